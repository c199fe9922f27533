//! Expands `theory!`.

use std::sync::Arc;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sos_kernel::{AxiomId, TheoryData};
use sos_runtime::__private::judge;
use sos_syntax::check;
use sos_syntax::parse::{Attribute, Diagnostic, Span, TheoryDecl};

use crate::derives::Derives;
use crate::job::{Item, Job, Reference};
use crate::record::Record;
use crate::{crates, natives};

pub fn expand(mut job: Job<'_, TheoryDecl>) -> TokenStream {
    let attributes = Derives::of_theory(job.input, &job.declared.header.attributes);
    let Some(references) = job.references.take() else {
        let Item { mut definition, .. } =
            job.item(&job.declared.header, &attributes, "theory", &Record::default());
        definition.extend(job.input.errors(&job.errors));
        return definition;
    };
    let mut warnings =
        Attribute::warnings(job.declared.axioms.iter().flat_map(|it| &it.attributes));
    let (theory, results, closures) =
        check(&job, &references, &mut warnings).unwrap_or_else(|errors| {
            job.errors.extend(errors);
            without_axioms(&job, &references[0])
        });
    let record = references[0].record.with_theory(&theory);
    let Item { name, definition, .. } =
        job.item(&job.declared.header, &attributes, "theory", &record);
    let listing = job.errors.is_empty().then(|| listing(&job));
    let (signature, value) = (references[0].signature_type(), references[0].signature_value());
    let (axioms, results) = (record.axiom_table(), Literal::byte_string(&results));
    let errors = job.input.errors(&job.errors);
    let (warnings, runtime) = (warn(&job, &warnings), crates::runtime());
    let ty = quote!(#runtime::Theory<#signature>);
    let private = quote!(#runtime::__private);
    let theory = if natives::are_in(&theory) {
        let parents = references[1..].iter().map(Reference::theory_value);
        let parents = quote!(&[#(#private::theory_data(#parents)),*]);
        quote!(#private::linked_theory(#value, #axioms, #results, &[#(#closures),*], #parents))
    } else {
        quote!(#private::theory(#value, #axioms, #results))
    };
    let theory = crates::lazy(&ty, &theory);
    quote! {
        #errors
        #warnings
        #definition

        const _: () = {
            #listing
            #[allow(clippy::all)]
            impl ::core::ops::Deref for #name {
                type Target = #ty;

                fn deref(&self) -> &Self::Target #theory
            }

            impl #runtime::__private::Declared for #name {
                type Signature = #signature;

                fn signature() -> Self::Signature {
                    #value
                }
            }
        };
    }
}

/// The axioms' doc comments, each under its name.
fn listing(job: &Job<'_, TheoryDecl>) -> TokenStream {
    let documented = job.declared.axioms.iter().filter_map(|axiom| {
        let docs = job.input.attributes(&axiom.attributes, |name| name == "doc");
        let title = format!("\n `{}`:", job.ast.text(axiom.name.symbol));
        (!docs.is_empty()).then(|| quote!(#[doc = #title] #docs))
    });
    documented.collect()
}

/// Each warning under the `allow`s of its axiom and of the theory.
fn warn(job: &Job<'_, TheoryDecl>, warnings: &[Diagnostic]) -> TokenStream {
    let warn = |warning: &Diagnostic| {
        let axiom = job.declared.axioms.iter().filter(|axiom| axiom.span.contains(warning.span));
        let attributes =
            axiom.map(|axiom| &axiom.attributes).chain([&job.declared.header.attributes]);
        job.input.warning(warning, attributes.map(|all| job.input.allowed(all)).collect())
    };
    warnings.iter().map(warn).collect()
}

/// A theory, the table of what its check and its completion found, and its Rust expressions.
type Judged = (Arc<TheoryData>, Vec<u8>, Vec<TokenStream>);

fn check(
    job: &Job<'_, TheoryDecl>,
    references: &[Reference],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Judged, Vec<Diagnostic>> {
    let parents: Vec<_> = references[1..].iter().map(|it| it.record.theory()).collect();
    let parents: Vec<&TheoryData> = parents.iter().map(Arc::as_ref).collect();
    let (declared, signature) = (&job.declared, references[0].record.signature());
    let mut theory = check::theory(&job.ast, declared, signature, &parents)?;
    let closures = natives::compile(job, &references[0], &mut theory);
    let theory = Arc::new(theory);
    if !job.errors.is_empty() {
        // An axiom that a syntax error swallowed might have joined a pair.
        return Err(Vec::new());
    }
    warnings.extend(check::warnings(&job.ast, declared, &theory));
    let inherited = theory.axioms.len() - declared.axioms.len();
    let own = |axiom: AxiomId| Some(declared.axioms[axiom.index().checked_sub(inherited)?].span);
    let results = judge(&theory).map_err(|faults| {
        let errors = faults.into_iter().map(|fault| {
            let span: Option<Span> = own(fault.axiom).or(fault.other.and_then(own));
            let error = Diagnostic::new(span.unwrap_or(declared.header.name.span), fault.message);
            Diagnostic { notes: fault.notes, ..error.with_help(fault.help) }
        });
        errors.collect::<Vec<_>>()
    })?;
    Ok((theory, results, closures))
}

/// Stands for a theory with errors, so that its uses are still checked.
fn without_axioms(job: &Job<'_, TheoryDecl>, signature: &Reference) -> Judged {
    let name = job.ast.text(job.declared.header.name.symbol).to_owned();
    let (signature, not_confluent) = (signature.record.signature(), job.declared.not_confluent);
    (
        Arc::new(TheoryData { name, signature, axioms: Vec::new(), not_confluent }),
        Vec::new(),
        Vec::new(),
    )
}
