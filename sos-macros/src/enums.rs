//! The enums of a signature's terms, types and operators, with their trait implementations.
//!
//! Every path is absolute and every local name starts with `__`, as the user's items are in scope.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sos_kernel::{MetaDecl, OpDecl, SignatureData, SortDecl, TermId};
use sos_syntax::carried::{LiteralKind, literal_kind};
use sos_syntax::print::Printer;

use crate::names::{Namespace, camel_case, snake_case};

pub struct Enums<'a> {
    pub name: &'a Ident,
    pub visibility: &'a TokenStream,
    pub runtime: &'a TokenStream,
    pub data: &'a SignatureData,
    /// The user's attributes for the enums of terms, types and operators.
    pub attributes: &'a [TokenStream; 3],
    pub sort_docs: Vec<TokenStream>,
    pub op_docs: Vec<TokenStream>,
    /// For each sort, the Rust type of its literals.
    pub carried: Vec<Option<TokenStream>>,
}

/// An operator or a sort, as a variant.
pub struct Node {
    pub variant: Ident,
    pub constructor: Ident,
    pub declaration: String,
    /// The user's doc comments.
    docs: TokenStream,
    /// For each field, whether it is a binder.
    fields: Vec<bool>,
}

pub struct Variants {
    pub ops: Vec<Node>,
    pub sorts: Vec<Node>,
    /// For each sort, the variant of its literals.
    pub literals: Vec<Option<Ident>>,
}

/// The pieces of one enum and its implementations, with an entry for each variant.
#[derive(Default)]
struct Pieces {
    variants: TokenStream,
    constructors: TokenStream,
    roots: TokenStream,
    /// The arms for `Parts::Node`, and for `Parts::Literal`.
    nodes: TokenStream,
    literals: TokenStream,
    impls: TokenStream,
}

impl Enums<'_> {
    /// The enums of terms, types and operators.
    pub fn names(&self) -> [Ident; 3] {
        ["Term", "Type", "Op"].map(|suffix| format_ident!("{}{suffix}", self.name))
    }

    pub fn variants(&self) -> Variants {
        let mut taken = Namespace::new(&["Var", "Meta", "Typed"]);
        let ops = self.ops(&mut taken);
        let literal = |sort: &SortDecl| {
            sort.carries.is_some().then(|| taken.claim(sort.name.clone(), "Literal"))
        };
        Variants {
            ops,
            sorts: self.sorts(),
            literals: self.data.sorts.iter().map(literal).collect(),
        }
    }

    /// The items, and the implementations, which need `__SOS_DATA` in scope.
    pub fn expand(
        &self,
        Variants { ops, sorts, literals }: &Variants,
    ) -> (TokenStream, TokenStream) {
        let Enums { name, visibility, runtime, .. } = self;
        let ([term, ty, op], [term_attrs, type_attrs, op_attrs]) = (self.names(), self.attributes);
        let mut terms = pieces(ops, &term, &quote!(Op), self);
        self.add_literals(&mut terms, &term, literals);
        terms.impls.extend(self.data.list_ops().map(|_| {
            quote! {
                impl ::core::convert::From<::std::vec::Vec<#term>> for #term {
                    fn from(__items: ::std::vec::Vec<#term>) -> Self {
                        #runtime::Signature::list(&#name, __items).expect("the signature has lists")
                    }
                }
            }
        }));
        let types = pieces(sorts, &ty, &quote!(Sort), self);

        let Pieces { variants, constructors, roots, nodes, literals, impls } = terms;
        let Pieces {
            variants: sorts,
            constructors: sort_constructors,
            roots: sort_roots,
            nodes: sort_nodes,
            ..
        } = types;
        let op_variants: Vec<&Ident> = ops.iter().map(|op| &op.variant).collect();
        let (op_docs, op_count) = (ops.iter().map(Node::documented), ops.len());
        let op_id = match op_count {
            0 => quote!(match *__op {}),
            _ => quote!(::core::option::Option::Some(__OpId(*__op as ::core::primitive::u32))),
        };
        let [term_doc, type_doc, op_doc] =
            ["A term", "A type", "An operator"].map(|what| format!("{what} of `{name}`."));
        let lints = quote! {
            #[allow(dead_code, non_camel_case_types, non_snake_case, clippy::all, clippy::pedantic)]
        };
        let items = quote! {
            #[doc = #term_doc]
            #lints
            #[derive(::core::clone::Clone)]
            #term_attrs
            #visibility enum #term {
                /// A variable.
                Var(#runtime::Var),
                /// A metavariable with its parameters.
                Meta(#runtime::Meta, ::std::vec::Vec<#runtime::Sub<#term>>),
                /// A term with its type stated. No result of the solver has one.
                Typed(#runtime::Sub<#term>, #ty),
                #variants
            }

            #[doc = #type_doc]
            #lints
            #[derive(::core::clone::Clone)]
            #type_attrs
            #visibility enum #ty {
                /// A type that is left to inference. In a result, the number tells such types apart.
                Unknown(::core::primitive::u32),
                #sorts
            }

            #[doc = #op_doc]
            #lints
            #[derive(
                ::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug,
                ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash
            )]
            #op_attrs
            #visibility enum #op { #(#op_docs #op_variants,)* }
        };
        let impls = quote! {
            use #runtime::__private::{
                Field as __Field, OpId as __OpId, Parts as __Parts, Root as __Root,
                SortId as __SortId, fields as __fields_of,
            };

            #lints
            impl #term { #constructors }

            #lints
            impl #ty { #sort_constructors }

            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            impl #runtime::Signature for #name {
                type Term = #term;
                type Type = #ty;
                type Op = #op;

                fn data(&self) -> &::std::sync::Arc<#runtime::__private::SignatureData> {
                    &__SOS_DATA
                }

                #[inline]
                fn op_id(&self, __op: &#op) -> ::core::option::Option<__OpId> {
                    #op_id
                }

                #[inline]
                fn op_at(&self, __id: __OpId) -> #op {
                    static __ALL: [#op; #op_count] = [#(#op::#op_variants),*];
                    *__ALL.as_slice().get(__id.index()).expect("the operator exists")
                }
            }

            #[allow(unused_mut, clippy::all, clippy::pedantic)]
            impl #runtime::Tree for #term {
                type Type = #ty;

                #runtime::__private::tree_methods!();

                #[inline]
                fn disassemble(&self) -> __Root<'_, Self> {
                    match self {
                        Self::Var(__var) => __Root::Var(__var),
                        Self::Meta(__meta, __params) => __Root::Meta(__meta, __params),
                        Self::Typed(__term, __type) => __Root::Typed(__term, __type),
                        #roots
                    }
                }

                #[inline]
                fn assemble(__parts: __Parts<'_, Self>) -> Self {
                    match __parts {
                        __Parts::Var(__var) => Self::Var(__var),
                        __Parts::Meta(__meta, __params) => Self::Meta(__meta, __params),
                        __Parts::Typed(__term, __type) => Self::Typed(__term, __type),
                        __Parts::Node(_, __id, mut __fields) => match __id {
                            #nodes
                            _ => ::core::unreachable!(),
                        },
                        #literals
                        _ => ::core::unreachable!(),
                    }
                }
            }

            #[allow(unused_mut, clippy::all, clippy::pedantic)]
            impl #runtime::Tree for #ty {
                type Type = Self;

                #runtime::__private::tree_methods!();

                #[inline]
                fn disassemble(&self) -> __Root<'_, Self> {
                    match self {
                        Self::Unknown(__number) => __Root::Unknown(*__number),
                        #sort_roots
                    }
                }

                #[inline]
                fn assemble(__parts: __Parts<'_, Self>) -> Self {
                    match __parts {
                        __Parts::Unknown(__number) => Self::Unknown(__number),
                        __Parts::Node(_, __id, mut __fields) => match __id {
                            #sort_nodes
                            _ => ::core::unreachable!(),
                        },
                        _ => ::core::unreachable!(),
                    }
                }
            }

            #runtime::__private::tree_traits!(#ty);
            #runtime::__private::tree_traits!(#term);
            #runtime::__private::term_conversions!(#term);
            #impls
        };
        (items, impls)
    }

    fn ops(&self, variants: &mut Namespace) -> Vec<Node> {
        let (mut constructors, printer) = (Namespace::new(&[]), Printer::new(self.data));
        let node = |(op, docs): (&OpDecl, &TokenStream)| Node {
            variant: variants.claim(camel_case(&op.name), "Op"),
            constructor: constructors.claim(op.name.clone(), "_"),
            declaration: self.declaration(&printer, op),
            docs: docs.clone(),
            fields: op
                .args
                .iter()
                .flat_map(|arg| arg.binders.iter().map(|_| true).chain([false]))
                .collect(),
        };
        let mut nodes: Vec<Node> = self.data.ops.iter().zip(&self.op_docs).map(node).collect();
        // A name without case, such as a Chinese one, would be both a variant and a function.
        for node in nodes.iter_mut().filter(|node| node.variant == node.constructor) {
            let name = node.constructor.to_string();
            node.constructor = constructors.claim(name.trim_start_matches("r#").to_owned(), "_");
        }
        nodes
    }

    fn sorts(&self) -> Vec<Node> {
        let (mut variants, mut constructors) = (Namespace::new(&["Unknown"]), Namespace::new(&[]));
        let node = |(sort, docs): (&SortDecl, &TokenStream)| Node {
            variant: variants.claim(sort.name.clone(), "Type"),
            constructor: constructors.claim(snake_case(&sort.name), "_"),
            declaration: format!("type {}{}", sort.name, generics(&sort.generics)),
            docs: docs.clone(),
            fields: vec![false; sort.generics.len()],
        };
        self.data.sorts.iter().zip(&self.sort_docs).map(node).collect()
    }

    /// `op abs<A, B>(A.B) -> Fun<A, B>`
    fn declaration(&self, printer: &Printer<'_>, op: &OpDecl) -> String {
        let generic = |name: &String| MetaDecl {
            name: name.clone(),
            params: Vec::new(),
            result: TermId::KIND,
            rigid: true,
        };
        let metas: Vec<MetaDecl> = op.generics.iter().map(generic).collect();
        let ty = |ty: &TermId| printer.ty(&self.data.terms, &metas, *ty);
        let args = op.args.iter().map(|arg| match &arg.binders[..] {
            [] => ty(&arg.body),
            [binder] => format!("{}.{}", ty(binder), ty(&arg.body)),
            all => {
                format!("({}).{}", all.iter().map(ty).collect::<Vec<_>>().join(", "), ty(&arg.body))
            }
        });
        let args = args.collect::<Vec<_>>().join(", ");
        let args = if args.is_empty() { args } else { format!("({args})") };
        format!("op {}{}{args} -> {}", op.name, generics(&op.generics), ty(&op.result))
    }

    fn add_literals(&self, pieces: &mut Pieces, term: &Ident, variants: &[Option<Ident>]) {
        let Enums { name, runtime, .. } = self;
        let private = quote!(#runtime::__private);
        let kind_of = |sort: &SortDecl| sort.carries.as_deref().map(literal_kind);
        for (id, (sort, carried)) in (0u32..).zip(self.data.sorts.iter().zip(&self.carried)) {
            let (Some(kind), Some(carried)) = (kind_of(sort), carried) else { continue };
            let variant = &variants[id as usize];
            let (value, back) = match kind {
                LiteralKind::Integer { .. } => (
                    quote!(Integer(*__value as ::core::primitive::i128)),
                    quote!(#private::integer(__literal) as #carried),
                ),
                LiteralKind::Text => (
                    quote!(Text(::core::convert::From::from(&**__value))),
                    quote!(::core::convert::From::from(#private::text(__literal))),
                ),
                LiteralKind::Other => (
                    quote!(Other(::std::sync::Arc::new(<#carried as ::core::clone::Clone>::clone(__value)))),
                    quote!(::core::clone::Clone::clone(#private::other::<#carried>(__literal))),
                ),
            };
            let doc = format!("A literal of type `{}`.", sort.name);
            pieces.variants.extend(quote!(#[doc = #doc] #variant(#carried),));
            pieces.roots.extend(quote! {
                Self::#variant(__value) => __Root::Literal(
                    &__SOS_DATA,
                    #private::Literal { sort: __SortId(#id), value: #private::Value::#value },
                ),
            });
            pieces.literals.extend(quote! {
                __Parts::Literal(_, __literal) if __literal.sort.0 == #id => Self::#variant(#back),
            });
            pieces.impls.extend(quote! {
                impl #private::Carries<#id> for #name {
                    type Value = #carried;
                }
            });
            // A plain value converts only if it can mean one sort.
            let alike = self.data.sorts.iter().filter(|other| kind_of(other) == Some(kind)).count();
            let sources = match kind {
                LiteralKind::Integer { .. } if alike == 1 => {
                    sort.carries.as_deref().and_then(|it| it.parse().ok()).into_iter().collect()
                }
                LiteralKind::Text if alike == 1 => {
                    vec![quote!(&::core::primitive::str), quote!(::std::string::String)]
                }
                _ => Vec::new(),
            };
            pieces.impls.extend(sources.iter().map(|source: &TokenStream| {
                quote! {
                    #[allow(clippy::all)]
                    impl ::core::convert::From<#source> for #term {
                        fn from(__value: #source) -> Self {
                            Self::#variant(::core::convert::From::from(__value))
                        }
                    }
                }
            }));
        }
    }
}

fn generics(names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) }
}

impl Node {
    /// The user's doc comments, and then the declaration.
    fn documented(&self) -> TokenStream {
        let Node { docs, declaration, .. } = self;
        let separator = if docs.is_empty() { "" } else { "\n" };
        let declaration = format!("{separator} `{declaration}`");
        quote!(#docs #[doc = #declaration])
    }
}

fn pieces(nodes: &[Node], tree: &Ident, root: &TokenStream, enums: &Enums<'_>) -> Pieces {
    let Enums { visibility, runtime, .. } = enums;
    let mut pieces = Pieces::default();
    // For a field that is a child, and for one that is a binder.
    let types = [quote!(#runtime::Sub<#tree>), quote!(#runtime::Var)];
    let targets = [quote!(Self), quote!(#runtime::Var)];
    let wrappers = [quote!(#runtime::Sub::new), quote!(::core::convert::identity)];
    let tags = [quote!(__Field::Child), quote!(__Field::Binder)];
    let id_type = format_ident!("__{}Id", root.to_string());
    let takers = [quote!(__fields.child()), quote!(__fields.binder())];
    for (id, node) in (0u32..).zip(nodes) {
        let (Node { variant, constructor, fields, .. }, docs) = (node, node.documented());
        if fields.is_empty() {
            pieces.variants.extend(quote!(#docs #variant,));
            pieces.roots.extend(quote!(Self::#variant => __Root::#root(&__SOS_DATA, #id_type(#id), __fields_of(&[])),));
            pieces.nodes.extend(quote!(#id => Self::#variant,));
            continue;
        }
        let [types, targets, wrappers, tags, takers] =
            [&types, &targets, &wrappers, &tags, &takers].map(|choices| {
                fields.iter().map(|&is_binder| &choices[usize::from(is_binder)]).collect::<Vec<_>>()
            });
        let names: Vec<Ident> = (0..fields.len()).map(|place| format_ident!("__{place}")).collect();
        pieces.variants.extend(quote!(#docs #variant(#(#types),*),));
        pieces.roots.extend(quote! {
            Self::#variant(#(#names),*) => {
                __Root::#root(&__SOS_DATA, #id_type(#id), __fields_of(&[#(#tags(#names)),*]))
            }
        });
        pieces.nodes.extend(quote!(#id => Self::#variant(#(#takers),*),));
        pieces.constructors.extend(quote! {
            #docs
            #visibility fn #constructor(#(#names: impl ::core::convert::Into<#targets>),*) -> Self {
                Self::#variant(#(#wrappers(::core::convert::Into::into(#names))),*)
            }
        });
    }
    pieces
}
