//! Expands `problem!` and `term!`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use sos_syntax::check::Checker;
use sos_syntax::parse::{Ast, Diagnostic, MetaDecl, Name, Node, NodeId, ProblemDecl, TermDecl};

use crate::crates;
use crate::relay::{Job, Reference};

/// What differs between the two macros.
struct Form {
    /// The roots of its terms and types, each with whether it is a type.
    roots: Vec<(NodeId, bool)>,
    /// Its type, given the runtime's path and the type of the signature.
    result: fn(&TokenStream, &TokenStream) -> TokenStream,
    /// The function that builds it, with its first argument.
    builder: fn(&Reference) -> (TokenStream, TokenStream),
}

pub fn problem(job: Job<'_, ProblemDecl>) -> TokenStream {
    let mut roots = types(&job.declared.metas, &[]);
    for constraint in &job.declared.constraints {
        roots.extend(types(&[], &constraint.vars));
        roots.extend([(constraint.left, false), (constraint.right, false)]);
    }
    let form = Form {
        roots,
        result: |runtime, signature| quote!(#runtime::Problem<#signature>),
        builder: |theory| (quote!(problem), theory.theory_value()),
    };
    expand(&job, form, |checker| checker.problem(&job.ast, &job.declared).err())
}

pub fn term(job: Job<'_, TermDecl>) -> TokenStream {
    let mut roots = types(&job.declared.metas, &job.declared.vars);
    roots.push((job.declared.root, false));
    let form = Form {
        roots,
        result: |runtime, signature| quote!(<#signature as #runtime::Signature>::Term),
        builder: |reference| {
            let signature = reference.signature_value();
            (quote!(term), quote!(&#signature))
        },
    };
    expand(&job, form, |checker| checker.term(&job.ast, &job.declared).err())
}

fn types(metas: &[MetaDecl], vars: &[(Name, NodeId)]) -> Vec<(NodeId, bool)> {
    let metas = metas.iter().flat_map(|meta| meta.params.iter().chain([&meta.result]));
    metas.chain(vars.iter().map(|(_, ty)| ty)).map(|&ty| (ty, true)).collect()
}

fn expand<T>(
    job: &Job<'_, T>,
    form: Form,
    check: impl FnOnce(&Checker<'_>) -> Option<Diagnostic>,
) -> TokenStream {
    let runtime = crates::runtime();
    let (input, private) = (job.input, quote!(#runtime::__private));
    let reference = job.references.as_ref().map(|references| &references[0]);
    let signature = reference.map_or(quote!(#runtime::DynSignature), Reference::signature_type);
    let has_splices = !job.ast.splices().is_empty();
    let fault = reference.filter(|_| job.errors.is_empty());
    let fault = fault.and_then(|reference| check(&Checker::new(&reference.record.signature())));
    let Some(reference) = reference.filter(|_| job.errors.is_empty() && fault.is_none()) else {
        // A value of the right type, so that one mistake gives one error.
        let (errors, mut result) =
            (input.errors(job.errors.iter().chain(&fault)), (form.result)(&runtime, &signature));
        if has_splices {
            result = quote!(::core::result::Result<#result, #runtime::Error>);
        }
        return quote!({ #errors #private::failed::<#result>() });
    };
    let are_types = type_splices(&job.ast, form.roots);
    let splices = job.ast.splices().iter().zip(are_types).map(|(&span, is_type)| {
        let variant = if is_type { quote!(Type) } else { quote!(Term) };
        let value = input.expression(span);
        let is_name = span.end - span.start == 1;
        let value = match is_name {
            true => quote!(::core::clone::Clone::clone(&#value)),
            false => value,
        };
        let value = quote_spanned!(input.span(span.start)=> ::core::convert::Into::into(#value));
        quote!(#private::Splice::<#signature>::#variant(#value))
    });
    let source = input.text(input.all(), job.ast.splices(), "splice ");
    let (builder, first) = (form.builder)(reference);
    let built = quote!(#private::#builder(#first, #source, &[#(#splices),*]));
    if has_splices { built } else { quote!(#private::checked(#built)) }
}

/// For each splice, whether it stands where a type does.
fn type_splices(ast: &Ast, mut pending: Vec<(NodeId, bool)>) -> Vec<bool> {
    let mut are_types = vec![false; ast.splices().len()];
    while let Some((node, is_type)) = pending.pop() {
        match (ast.node(node), ast.children(node)) {
            (Node::Splice(number), _) => are_types[number as usize] = is_type,
            (Node::Typed, &[term, ty]) => pending.extend([(term, false), (ty, true)]),
            (_, children) => pending.extend(children.iter().map(|&child| (child, is_type))),
        }
    }
    are_types
}
