//! Expands `signature!`.

use std::sync::Arc;

use proc_macro2::TokenStream;
use quote::quote;
use sos_kernel::SignatureData;
use sos_syntax::carried::{LiteralKind, literal_kind};
use sos_syntax::check;
use sos_syntax::parse::{Attribute, SignatureDecl};

use crate::crates;
use crate::derives::Derives;
use crate::enums::Enums;
use crate::job::{Item, Job, Reference};
use crate::record::Record;
use crate::sorted::Sorted;

pub fn expand(mut job: Job<'_, SignatureDecl>) -> TokenStream {
    let references = job.references.take();
    let parents: Vec<_> = references.iter().flatten().map(|it| it.record.signature()).collect();
    let parents: Vec<&SignatureData> = parents.iter().map(Arc::as_ref).collect();
    let mut data = None;
    if references.is_some() && job.errors.is_empty() {
        match check::signature(&job.ast, &job.declared, &parents) {
            Ok(checked) => data = Some(checked),
            Err(errors) => job.errors = errors,
        }
    }
    let derives = Derives::new(job.input, &job.declared.header.attributes);
    let (Some(data), Some(references)) = (data, references) else {
        let mut stub = job
            .item(&job.declared.header, &derives.unit, "signature", &Record::default())
            .definition;
        stub.extend(job.input.errors(&job.errors));
        return stub;
    };
    let (input, declared) = (job.input, &job.declared);
    let record = Record::of_signature(&data);
    let Item { name, visibility, definition } =
        job.item(&declared.header, &derives.unit, "signature", &record);

    // The own declarations come last, and only they have their doc comments here.
    let docs = |count: usize, own: Vec<&Vec<Attribute>>| -> Vec<TokenStream> {
        let inherited = std::iter::repeat_n(TokenStream::new(), count - own.len());
        inherited.chain(own.iter().map(|all| input.attributes(all, |name| name == "doc"))).collect()
    };
    let runtime = crates::runtime();
    let enums = Enums {
        name: &name,
        visibility: &visibility,
        runtime: &runtime,
        data: &data,
        attributes: &derives.enums,
        sort_docs: docs(data.sorts.len(), declared.types.iter().map(|it| &it.attributes).collect()),
        op_docs: docs(data.ops.len(), declared.ops.iter().map(|it| &it.attributes).collect()),
        carried: carried(&job, &data, &references, &parents, &runtime),
    };
    let variants = enums.variants();
    let (sorted, (items, impls)) = (Sorted::new(&enums, &variants), enums.expand(&variants));
    let (sorted_items, sorted_impls) = (sorted.items(), sorted.impls());
    let (errors, derived) = (input.errors(&derives.errors), derives.impls(&enums));
    let members = declared.types.iter().map(|it| &it.attributes);
    let members = members.chain(declared.ops.iter().map(|it| &it.attributes));
    let warnings = Attribute::warnings(members.flatten());
    let warnings =
        warnings.iter().map(|it| input.warning(it, input.allowed(&declared.header.attributes)));
    let table = record.signature_table();
    quote! {
        #errors
        #(#warnings)*
        #definition
        #items
        #sorted_items

        const _: () = {
            static __SOS_DATA: #runtime::__private::Lazy<
                ::std::sync::Arc<#runtime::__private::SignatureData>,
            > = #runtime::__private::Lazy::new(|| #runtime::__private::signature(#table));

            impl #runtime::__private::Declared for #name {
                type Signature = Self;

                fn signature() -> Self {
                    Self
                }
            }

            #impls
            #sorted_impls
            #derived
        };
    }
}

/// For each sort, the Rust type of its literals. An inherited one is named through its parent, as
/// its path may mean nothing here.
fn carried(
    job: &Job<'_, SignatureDecl>,
    data: &SignatureData,
    references: &[Reference],
    parents: &[&SignatureData],
    runtime: &TokenStream,
) -> Vec<Option<TokenStream>> {
    let carried = data.sorts.iter().map(|sort| {
        let written = sort.carries.as_deref()?;
        if literal_kind(written) == LiteralKind::Text && written.starts_with('&') {
            return Some(quote!(::std::string::String));
        }
        let is_own =
            |own: &&sos_syntax::parse::TypeDecl| job.ast.text(own.name.symbol) == sort.name;
        if let Some(own) = job.declared.types.iter().find(is_own) {
            return own.carries.as_ref().map(|(_, span)| job.input.stream(*span));
        }
        references.iter().zip(parents).find_map(|(Reference { path, .. }, parent)| {
            let id = parent.sorts.iter().position(|own| own.name == sort.name)? as u32;
            Some(quote!(<#path as #runtime::__private::Carries<#id>>::Value))
        })
    });
    carried.collect()
}
