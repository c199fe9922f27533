//! Expands `problem!` and `term!`.
//!
//! Each use has a static table. Without splices, it is read once and the result is cloned.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sos_runtime::__private::write;
use sos_syntax::check::Checker;
use sos_syntax::parse::{Diagnostic, ProblemDecl, TermDecl};

use crate::crates;
use crate::job::{Job, Reference};
use crate::splices::Splices;

pub fn problem(job: Job<'_, ProblemDecl>) -> TokenStream {
    let runtime = crates::runtime();
    let result = |signature: &TokenStream| quote!(#runtime::Problem<#signature>);
    expand(&job, result, |reference, checker| {
        let checked = checker.problem(&job.ast, &job.declared)?;
        let (private, theory) = (quote!(#runtime::__private), reference.theory_value());
        if job.ast.splices().is_empty() {
            let table = Literal::byte_string(&write(&checked));
            let problem = quote!(#private::problem(#theory, #table));
            return Ok(cloned(&result(&reference.signature_type()), &problem));
        }
        let template = checker.problem_template(&job.ast, &job.declared, &checked);
        let splices = Splices::new(&job, reference, &checked.terms, &checked.metas);
        let template = prepared(reference, &write(&template));
        Ok(splices.pass(|all| quote!(#private::spliced_problem(#theory, #template, #all))))
    })
}

pub fn term(job: Job<'_, TermDecl>) -> TokenStream {
    let runtime = crates::runtime();
    let result = |signature: &TokenStream| quote!(<#signature as #runtime::Signature>::Term);
    expand(&job, result, |reference, checker| {
        let checked = checker.term(&job.ast, &job.declared)?;
        let table = write(&checker.term_template(&job.ast, &job.declared, &checked));
        if job.ast.splices().is_empty() {
            let (signature, table) = (reference.signature_value(), Literal::byte_string(&table));
            let term = quote!(#runtime::__private::term(&#signature, #table));
            return Ok(cloned(&result(&reference.signature_type()), &term));
        }
        let splices = Splices::new(&job, reference, &checked.terms, &checked.metas);
        let template = prepared(reference, &table);
        Ok(splices.pass(|all| quote!(#runtime::__private::Prepared::term(#template, #all))))
    })
}

/// `result` gives the macro's type, from that of the signature.
fn expand<T>(
    job: &Job<'_, T>,
    result: impl Fn(&TokenStream) -> TokenStream,
    build: impl FnOnce(&Reference, &Checker<'_>) -> Result<TokenStream, Diagnostic>,
) -> TokenStream {
    let reference = job.references.as_ref().map(|references| &references[0]);
    let sound = reference.filter(|_| job.errors.is_empty());
    let fault = match sound.map(|it| build(it, &Checker::new(&it.record.signature()))) {
        Some(Ok(built)) => return built,
        failed => failed.and_then(Result::err),
    };
    // A value of the right type, so that one mistake gives one error.
    let (runtime, errors) = (crates::runtime(), job.input.errors(job.errors.iter().chain(&fault)));
    let signature = reference.map_or(quote!(#runtime::DynSignature), Reference::signature_type);
    let mut result = result(&signature);
    if !job.ast.splices().is_empty() {
        result = quote!(::core::result::Result<#result, #runtime::Error>);
    }
    quote!({ #errors #runtime::__private::failed::<#result>() })
}

fn cloned(ty: &TokenStream, value: &TokenStream) -> TokenStream {
    let (runtime, value) = (crates::runtime(), crates::lazy(ty, value));
    quote!(#runtime::__private::cloned(#value))
}

fn prepared(reference: &Reference, table: &[u8]) -> TokenStream {
    let (runtime, table) = (crates::runtime(), Literal::byte_string(table));
    let (ty, signature) = (reference.signature_type(), reference.signature_value());
    crates::lazy(
        &quote!(#runtime::__private::Prepared<<#ty as #runtime::Signature>::Term>),
        &quote!(#runtime::__private::template(&#signature, #table)),
    )
}
