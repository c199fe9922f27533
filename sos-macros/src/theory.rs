//! Expands `theory!`.

use std::sync::Arc;

use proc_macro2::TokenStream;
use quote::quote;
use sos_kernel::{AxiomKind, TheoryData};
use sos_runtime::confluence;
use sos_syntax::check;
use sos_syntax::parse::{Diagnostic, Span, TheoryDecl};

use crate::crates;
use crate::record::{Record, Role};
use crate::relay::{Item, Job, Reference};

pub fn expand(mut job: Job<'_, TheoryDecl>) -> TokenStream {
    let Some(references) = job.references.take() else {
        let mut stub = job.item(&job.declared.header, "theory", &Record::default()).definition;
        stub.extend(job.input.errors(&job.errors));
        return stub;
    };
    let (errors, warnings) = check(&job, &references);
    job.errors.extend(errors);
    // With errors, the theory stands without axioms, so that its uses are still checked.
    let is_sound = job.errors.is_empty();
    let references = &references[..if is_sound { references.len() } else { 1 }];
    let (input, declared) = (job.input, &job.declared);
    let axioms = declared.axioms.iter().filter(|_| is_sound).map(|axiom| {
        let attribute = if axiom.kind == AxiomKind::DivergingRule { "#[may_diverge] " } else { "" };
        format!("{attribute}{}; ", input.text(axiom.span, &[], ""))
    });
    let axioms: Vec<String> = axioms.collect();
    let last_path = declared.extends.last().filter(|_| is_sound).unwrap_or(&declared.signature);
    let header = input.text(declared.header.name.span.to(last_path.span), &[], "");
    let header = if declared.not_confluent { format!("#[not_confluent] {header}") } else { header };
    let records: Vec<&Record> = references.iter().map(|it| &it.record).collect();
    let record = Record::new(Role::Theory, format!("{header} {{ {} }}", axioms.concat()), &records);

    let Item { name, definition, .. } = job.item(&declared.header, "theory", &record);
    let listing = is_sound.then(|| listing(&job));
    let (signature, value) = (references[0].signature_type(), references[0].signature_value());
    let parents = references[1..].iter().map(Reference::theory_value);
    let errors = input.errors(&job.errors);
    let (warnings, runtime) = (warn(&job, &warnings), crates::runtime());
    quote! {
        #errors
        #warnings
        #definition

        const _: () = {
            static __SOS_AXIOMS: &[#runtime::__private::Axiom] =
                &[#(#runtime::__private::Axiom { source: #axioms }),*];

            static __SOS_THEORY: #runtime::__private::Lazy<#runtime::Theory<#signature>> =
                #runtime::__private::Lazy::new(|| {
                    #runtime::__private::theory(#value, #header, __SOS_AXIOMS, &[#(&**#parents.data()),*])
                });

            #listing
            #[allow(clippy::all)]
            impl ::core::ops::Deref for #name {
                type Target = #runtime::Theory<#signature>;

                fn deref(&self) -> &Self::Target {
                    &__SOS_THEORY
                }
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
        let allowed = attributes.map(|all| job.input.attributes(all, |name| name == "allow"));
        allowed.chain([job.input.warning(warning)]).collect::<TokenStream>()
    };
    warnings.iter().map(warn).collect()
}

/// The errors and the warnings.
fn check(
    job: &Job<'_, TheoryDecl>,
    references: &[Reference],
) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
    let parents: Vec<_> = references[1..].iter().map(|it| it.record.theory()).collect();
    let parents: Vec<&TheoryData> = parents.iter().map(Arc::as_ref).collect();
    let declared = &job.declared;
    let theory = match check::theory(&job.ast, declared, references[0].record.signature(), &parents)
    {
        Ok(theory) if job.errors.is_empty() => Arc::new(theory),
        // An axiom that a syntax error swallowed might have joined a pair.
        Ok(_) => return (Vec::new(), Vec::new()),
        Err(errors) => return (errors, Vec::new()),
    };
    let inherited = theory.axioms.len() - declared.axioms.len();
    let own = |axiom: usize| Some(declared.axioms[axiom.checked_sub(inherited)?].span);
    let faults = confluence::check(&theory).faults.into_iter().map(|fault| {
        let span: Option<Span> = own(fault.axiom).or(fault.other.and_then(own));
        let error = Diagnostic::new(span.unwrap_or(declared.header.name.span), fault.message);
        Diagnostic { notes: fault.notes, ..error.with_help(fault.help) }
    });
    (faults.collect(), check::warnings(&job.ast, declared, &theory))
}
