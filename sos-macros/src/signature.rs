//! Expands `signature!`.

use std::sync::Arc;

use proc_macro2::TokenStream;
use quote::quote;
use sos_kernel::SignatureData;
use sos_syntax::carried::{LiteralKind, literal_kind};
use sos_syntax::check::{self};
use sos_syntax::parse::{Attribute, SignatureDecl, Span};

use crate::crates;
use crate::enums::Enums;
use crate::record::{Record, Role};
use crate::relay::{Item, Job, Reference};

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
    let (Some(data), Some(references)) = (data, references) else {
        let mut stub = job.item(&job.declared.header, "signature", &Record::default()).definition;
        stub.extend(job.input.errors(&job.errors));
        return stub;
    };
    let (input, declared) = (job.input, &job.declared);
    let attributes = declared.types.iter().map(|it| &it.attributes);
    let attributes = attributes.chain(declared.ops.iter().map(|it| &it.attributes));
    let attributes: Vec<Span> = attributes.flatten().map(|attribute| attribute.span).collect();
    let source =
        input.text(Span::new(declared.header.name.span.start, input.all().end), &attributes, "");
    let records: Vec<&Record> = references.iter().map(|it| &it.record).collect();
    let record = Record::new(Role::Signature, source.clone(), &records);
    let Item { name, visibility, definition } = job.item(&declared.header, "signature", &record);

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
        sort_docs: docs(data.sorts.len(), declared.types.iter().map(|it| &it.attributes).collect()),
        op_docs: docs(data.ops.len(), declared.ops.iter().map(|it| &it.attributes).collect()),
        carried: carried(&job, &data, &references, &parents, &runtime),
    };
    let (items, impls) = enums.expand();
    let parents = references.iter().map(Reference::signature_value);
    quote! {
        #definition
        #items

        const _: () = {
            static __SOS_DATA: #runtime::__private::Lazy<
                ::std::sync::Arc<#runtime::__private::SignatureData>,
            > = #runtime::__private::Lazy::new(|| {
                #runtime::__private::signature(
                    #source,
                    &[#(&**#runtime::Signature::data(&#parents)),*],
                )
            });

            impl #runtime::__private::Declared for #name {
                type Signature = Self;

                fn signature() -> Self {
                    Self
                }
            }

            #impls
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
