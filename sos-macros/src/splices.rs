//! The Rust values in a `term!` or a `problem!`, each with the sort of its place for rustc to check.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use sos_kernel::{Head, MetaDecl, MetaId, TermId, Terms};
use sos_syntax::check::spliced_terms;

use crate::crates;
use crate::job::{Job, Reference};
use crate::sorted::is_small;

pub struct Splices {
    values: Vec<TokenStream>,
    /// The type variables in the sorts of the places.
    open: BTreeSet<MetaId>,
}

impl Splices {
    /// `terms` and `metas` are those of the checked term or problem.
    pub fn new<T>(job: &Job<'_, T>, of: &Reference, terms: &Terms, metas: &[MetaDecl]) -> Splices {
        let (runtime, signature) = (crates::runtime(), of.signature_type());
        let private = quote!(#runtime::__private);
        let term = quote!(<#signature as #runtime::Signature>::Term);
        let mut sorts = vec![None; job.ast.splices().len()];
        spliced_terms(metas).for_each(|(number, ty)| sorts[number] = Some(ty));
        let mut places = Places { private: &private, signature, terms, open: BTreeSet::new() };
        let values = job.ast.splices().iter().zip(sorts).map(|(&span, sort)| {
            let (value, here) = (job.input.expression(span), job.input.span(span.start));
            let value = match span.end - span.start {
                1 => quote_spanned!(here=> ::core::clone::Clone::clone(&#value)),
                _ => value,
            };
            match sort {
                None => {
                    let value = quote_spanned!(here=> ::core::convert::Into::into(#value));
                    quote!(#private::Splice::<#term>::Type(#value))
                }
                // A ready-made signature has no Rust types for its sorts.
                Some(sort) if of.is_ready_made || !is_small(terms, sort) => {
                    quote!(#private::unsorted_splice::<#term, _>(#value))
                }
                Some(sort) => {
                    let place = places.of(sort);
                    let private = private.clone().into_iter().map(|mut token| {
                        token.set_span(token.span().located_at(here));
                        token
                    });
                    quote_spanned!(here=> #(#private)*::splice::<#term, _, _, _>(#place, #value))
                }
            }
        });
        Splices { values: values.collect(), open: places.open }
    }

    /// The expression that `call` makes of the slice of all values.
    pub fn pass(self, call: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (values, runtime) = (self.values, crates::runtime());
        let call = call(quote!(&mut [#(#values),*]));
        if self.open.is_empty() {
            return call;
        }
        let (names, never) = (self.open.iter().map(|&id| variable(id)), hygienic("__never"));
        let open = quote!(#runtime::__private::open_place(|#never| match #never {}));
        let places = self.open.iter().map(|_| &open);
        quote!(::core::convert::identity(match (#(#places,)*) { (#(#names,)*) => #call }))
    }
}

struct Places<'a> {
    private: &'a TokenStream,
    signature: TokenStream,
    terms: &'a Terms,
    open: BTreeSet<MetaId>,
}

impl Places<'_> {
    /// An expression whose type is `PhantomData` of the sort `ty`.
    fn of(&mut self, ty: TermId) -> TokenStream {
        match self.terms.head(ty) {
            Head::Sort(sort) => {
                let args: Vec<_> = self.terms.args(ty).iter().map(|&arg| self.of(arg)).collect();
                let (private, signature, sort) = (self.private, &self.signature, sort.0);
                quote!(#private::place::<#signature, #sort, _>((#(#args,)*)))
            }
            Head::Meta(id) => {
                self.open.insert(id);
                let name = variable(id);
                quote!(#name)
            }
            _ => unreachable!("a type is a sort or a variable"),
        }
    }
}

fn variable(id: MetaId) -> Ident {
    hygienic(&format!("__sort{}", id.0))
}

fn hygienic(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
