//! The module of a signature's sorts as Rust types, and of its operators as functions on them.
//!
//! It is imported by a glob, so an item of the user's with its name takes precedence. A module
//! cannot name what a function body declares, so the implementations stand outside it.

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use sos_kernel::{Head, OpDecl, TermId, Terms};
use sos_syntax::carried::{LiteralKind, literal_kind};

use crate::enums::{Enums, Node, Variants};
use crate::names::Namespace;

/// Whether rustc can take `ty` as a Rust type within its default limits.
pub fn is_small(terms: &Terms, ty: TermId) -> bool {
    terms.size(ty) <= 64
}

pub struct Sorted<'a> {
    enums: &'a Enums<'a>,
    variants: &'a Variants,
    /// The Rust type of each sort.
    sorts: Vec<Ident>,
    outer: Ident,
    module: Ident,
    visibility: TokenStream,
}

impl<'a> Sorted<'a> {
    pub fn new(enums: &'a Enums<'a>, variants: &'a Variants) -> Self {
        let (name, mut sorts) = (&enums.data.name, Namespace::new(&[]));
        let sorts = enums.data.sorts.iter().map(|sort| sorts.claim(sort.name.clone(), "Type"));
        let module = Namespace::new(&[]).claim(format!("{name}_sorted").to_snake_case(), "_");
        let (outer, visibility) =
            (format_ident!("__sos_sorted_{name}"), deeper(enums.visibility, 2));
        Sorted { enums, variants, sorts: sorts.collect(), outer, module, visibility }
    }

    /// The module.
    pub fn items(&self) -> TokenStream {
        let Sorted { outer, module, visibility, .. } = self;
        let Enums { name, runtime, data, visibility: outside, .. } = self.enums;
        let (outside, visibility) = (generated(outside), generated(visibility));
        let sorts = data.sorts.iter().zip(&self.sorts).zip(&self.variants.sorts);
        let sorts = sorts.map(|((declared, sort), Node { declaration, .. })| {
            let (generics, docs) = (generics(&declared.generics), format!("`{declaration}`"));
            quote! {
                #[doc = #docs]
                #visibility struct #sort<#(#generics),*> {
                    __generics: ::core::marker::PhantomData<(#(#generics,)*)>,
                }
            }
        });
        let ops = (0..).zip(&data.ops).zip(&self.variants.ops);
        let recipes = ops.clone().map(|((id, op), node)| self.recipe(id, op, node));
        let ops = ops.filter_map(|((id, op), node)| self.constructor(id, op, node));
        let docs = format!("The sorts of `{name}`, and constructors whose sorts rustc checks.");
        // A crate may forbid any lint that the first release did not allow.
        quote! {
            #[allow(dead_code, non_camel_case_types, non_snake_case, clippy::all, clippy::pedantic)]
            mod #outer {
                #[doc = #docs]
                pub mod #module {
                    #[doc(hidden)]
                    #visibility enum __Home {}

                    type __Signature = <__Home as #runtime::__private::Declared>::Signature;

                    #(#sorts)*
                    #(#ops)*

                    /// Constructors that build in a `Solver`.
                    pub mod recipes {
                        #(#recipes)*
                    }
                }
            }

            #[allow(unused_imports)]
            #outside use #outer::*;
        }
    }

    fn constructor(&self, id: u32, op: &OpDecl, node: &Node) -> Option<TokenStream> {
        let (Enums { runtime, data, .. }, visibility) = (self.enums, generated(&self.visibility));
        let bodies: Vec<TermId> = op.args.iter().map(|arg| arg.body).collect();
        let binders = op.args.iter().flat_map(|arg| arg.binders.iter().copied());
        let given: Vec<TermId> = bodies.into_iter().chain(binders).collect();
        if !given.iter().chain([&op.result]).all(|&ty| is_small(&data.terms, ty)) {
            return None;
        }
        let names = generics(&op.generics);
        let used = |types: &[TermId]| {
            let mut used = vec![false; names.len()];
            let generics =
                data.terms.reachable(types).into_iter().filter_map(|ty| data.terms.meta(ty));
            generics.for_each(|generic| used[generic.index()] = true);
            used
        };
        let (in_args, in_result) = (used(&given), used(&[op.result]));
        let generics =
            (0..names.len()).filter(|&at| in_args[at] || in_result[at]).map(|at| &names[at]);
        let (private, ty) = (quote!(#runtime::__private), |ty| self.ty(ty, &names, &quote!(self)));
        let (mut params, mut bindings, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        for (place, arg) in op.args.iter().enumerate() {
            let (param, body) = (format_ident!("__{place}"), ty(arg.body));
            if arg.binders.is_empty() {
                params.push(quote!(#param: impl #runtime::IntoSorted<#body>));
                fields.push(quote!(#private::child::<#body>(#param)));
                continue;
            }
            let sorts: Vec<_> = arg.binders.iter().copied().map(ty).collect();
            let vars: Vec<_> = (0..sorts.len()).map(|at| format_ident!("__{place}_{at}")).collect();
            params.push(quote! {
                #param: impl ::core::ops::FnOnce(#(#runtime::Sorted<#sorts>),*) -> #runtime::Sorted<#body>
            });
            bindings.push(quote!(#(let #vars = #private::bound::<#sorts>();)*));
            fields.push(quote!(#(#private::binder(&#vars),)* #private::child(#param(#(#vars),*))));
        }
        let (name, docs, result) =
            (&node.constructor, format!("`{}`", node.declaration), ty(op.result));
        let count = op.args.iter().map(|arg| arg.binders.len() + 1).sum::<usize>();
        let mut term = quote!(#private::apply::<#result, #count>(#id, [#(#fields),*]));
        if in_result.iter().zip(&in_args).any(|(in_result, in_args)| in_result > in_args) {
            term = quote!(#private::ascribe(#term));
        }
        Some(quote! {
            #[doc = #docs]
            #visibility fn #name<#(#generics: #runtime::Sort<Signature = __Signature>),*>(#(#params),*)
                -> #runtime::Sorted<#result>
            {
                #(#bindings)*
                #term
            }
        })
    }

    fn recipe(&self, id: u32, op: &OpDecl, node: &Node) -> TokenStream {
        let Enums { runtime, data, .. } = self.enums;
        let (visibility, signature) =
            (deeper(self.enums.visibility, 3), quote!(super::__Signature));
        let ty = |ty: TermId| match data.terms.has_metas(ty) || !is_small(&data.terms, ty) {
            true => quote!(#runtime::recipe::Inferred),
            false => self.ty(ty, &[], &quote!(super)),
        };
        let params = Vec::from_iter((0..op.args.len()).map(|place| format_ident!("__{place}")));
        let (sorts, result) = (Vec::from_iter(op.args.iter().map(|it| ty(it.body))), ty(op.result));
        let (name, docs) = (&node.constructor, format!("`{}`", node.declaration));
        let (visibility, solver) = (generated(&visibility), quote!(#runtime::Solver<#signature>));
        quote! {
            #[doc = #docs]
            #[inline]
            #visibility fn #name(#(#params: impl #runtime::recipe::Part<#signature, #sorts>),*)
                -> #runtime::recipe::Recipe<#result, impl ::core::ops::FnOnce(&mut #solver) -> #runtime::Handle>
            {
                #runtime::recipe::__node(#id, move |__solver: &mut #solver| [#(#params.make(__solver)),*])
            }
        }
    }

    /// `home` is the path to the module of the sorts.
    fn ty(&self, ty: TermId, generics: &[Ident], home: &TokenStream) -> TokenStream {
        let terms = &self.enums.data.terms;
        let args = terms.args(ty).iter().map(|&arg| self.ty(arg, generics, home));
        match terms.head(ty) {
            Head::Meta(id) => {
                let generic = &generics[id.index()];
                quote!(#generic)
            }
            Head::Sort(sort) => {
                let sort = &self.sorts[sort.index()];
                quote!(#home::#sort<#(#args),*>)
            }
            _ => unreachable!("a type is a sort or a generic"),
        }
    }

    /// What ties the module to the signature.
    pub fn impls(&self) -> TokenStream {
        let Sorted { outer, module, .. } = self;
        let Enums { name, runtime, data, carried, .. } = self.enums;
        let ([term, ty, _], private) = (self.enums.names(), quote!(#runtime::__private));
        let sorts = (0u32..).zip(&data.sorts).zip(&self.sorts).map(|((id, declared), sort)| {
            let generics: Vec<_> = (0..declared.generics.len()).map(|at| format_ident!("__T{at}")).collect();
            let sort = quote!(#outer::#module::#sort<#(#generics),*>);
            let variant = &self.variants.sorts[id as usize].variant;
            let args = quote!((#(#runtime::Sub::new(<#generics as #runtime::Sort>::ty())),*));
            let args = (!generics.is_empty()).then_some(args);
            let literal = &self.variants.literals[id as usize];
            let (value, build) = match &carried[id as usize] {
                Some(value) => (value.clone(), quote!(#term::#literal(__value))),
                None => (quote!(::core::convert::Infallible), quote!(match __value {})),
            };
            let sources = match declared.carries.as_deref().map(literal_kind) {
                Some(LiteralKind::Text) => {
                    vec![quote!(&::core::primitive::str), quote!(::std::string::String)]
                }
                Some(LiteralKind::Integer { .. }) => {
                    declared.carries.iter().filter_map(|it| it.parse().ok()).collect()
                }
                // Any other name may stand for a projection, which rustc fears is a `Sorted`.
                _ => match declared.carries.as_deref() {
                    Some("bool") => vec![quote!(::core::primitive::bool)],
                    Some("char") => vec![quote!(::core::primitive::char)],
                    _ => Vec::new(),
                },
            };
            let literals = sources.iter().map(|source| quote! {
                impl #runtime::IntoSorted<#sort> for #source {
                    fn into_sorted(self) -> #runtime::Sorted<#sort> {
                        #runtime::Sorted::<#sort>::literal(::core::convert::From::from(self))
                    }
                }
            });
            quote! {
                impl<#(#generics: #runtime::Sort<Signature = #name>),*> #runtime::Sort for #sort {
                    type Signature = #name;
                    type Value = #value;

                    fn literal(__value: Self::Value) -> #term {
                        #build
                    }

                    fn ty() -> #ty {
                        #ty::#variant #args
                    }
                }

                impl<#(#generics),*> #private::HasSort<#id, (#(::core::marker::PhantomData<#generics>,)*)>
                    for #name
                {
                    type Sort = #sort;
                }

                #(#literals)*
            }
        });
        quote! {
            impl #private::Declared for #outer::#module::__Home {
                type Signature = #name;

                fn signature() -> #name {
                    #name
                }
            }

            #[allow(clippy::all, clippy::pedantic)]
            const _: () = { #(#sorts)* };
        }
    }
}

fn generics(names: &[String]) -> Vec<Ident> {
    let mut taken = Namespace::new(&[]);
    names.iter().map(|name| taken.claim(name.clone(), "Type")).collect()
}

/// The user's tokens as the macro's own, so that no lint blames the user for them.
fn generated(tokens: &TokenStream) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(Span::call_site());
        token
    };
    tokens.clone().into_iter().map(relocate).collect()
}

/// The same visibility, as it is written `levels` modules further in.
fn deeper(visibility: &TokenStream, levels: usize) -> TokenStream {
    let text = visibility.to_string().replace(['(', ')', ':'], " ");
    let words: Vec<&str> = text.split_whitespace().filter(|&word| word != "in").collect();
    let path = match &words[..] {
        [] => &[],
        ["pub", "self", path @ ..] => path,
        ["pub", "super", ..] => &words[1..],
        _ => return visibility.clone(),
    };
    let path = path.iter().map(|word| match word.strip_prefix("r#") {
        Some(raw) => Ident::new_raw(raw, Span::call_site()),
        None => Ident::new(word, Span::call_site()),
    });
    let outward = vec![quote!(super); levels];
    quote!(pub(in #(#outward)::* #(::#path)*))
}
