//! The guards and computed literals of a `theory!` that only rustc can read.

use std::sync::Arc;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use sos_kernel::{AxiomData, Head, LiteralKind, MetaId, SignatureData, TheoryData};
use sos_syntax::carried::literal_kind;
use sos_syntax::parse::{ExpressionDecl, TheoryDecl};

use crate::job::{Job, Reference};
use crate::{arithmetic, crates};

/// Names each such expression among the theory's own axioms, and gives each name with a closure.
pub fn compile(
    job: &Job<'_, TheoryDecl>,
    of: &Reference,
    theory: &mut TheoryData,
) -> Vec<TokenStream> {
    let (mut closures, inherited) = (Vec::new(), theory.axioms.len() - job.declared.axioms.len());
    for (declared, axiom) in job.declared.axioms.iter().zip(&mut theory.axioms[inherited..]) {
        let Some(mut schema) = axiom.schema.take() else { continue };
        let conditions = &mut Arc::make_mut(&mut schema).conditions;
        let operands = conditions.operands.iter().map(|it| it.0).collect();
        let writer = Writer { job, of, signature: &theory.signature, axiom, operands };
        let computed = conditions.computed.iter_mut().map(|(meta, it)| (Some(*meta), it));
        let checked = conditions.guard.iter_mut().map(|guard| (None, guard)).chain(computed);
        let written = declared.guard.iter().chain(declared.computed.iter().map(|it| &it.1));
        for ((result, expression), written) in checked.zip(written) {
            let Some(native) = &mut expression.native else { continue };
            let tokens = job.input.grouped(written.span, &arithmetic::has_operator);
            native.key = format!("{} {:x} {}", theory.name, job.site, closures.len());
            expression.text = text(tokens.clone());
            let (key, closure) = (&native.key, writer.closure(written, tokens, result));
            closures.push(quote!((#key, #closure)));
        }
        axiom.schema = Some(schema);
    }
    closures
}

/// Whether a theory has such an expression, of its own or inherited.
pub fn are_in(theory: &TheoryData) -> bool {
    theory.schemas().flat_map(|it| it.2.conditions.expressions()).any(|it| it.native.is_some())
}

/// An expression on one line, with the usual spaces. What rustc prints changes with its version.
fn text(tokens: TokenStream) -> String {
    let (mut text, mut follows_operand, mut is_attached) = (String::new(), false, true);
    let mut trees = tokens.into_iter().peekable();
    while let Some(tree) = trees.next() {
        let (mut part, is_operand) = (tree.to_string(), !matches!(tree, TokenTree::Punct(_)));
        let mut is_call = false;
        match tree {
            TokenTree::Group(group) => {
                let inside = self::text(group.stream());
                is_call = group.delimiter() != Delimiter::Brace && follows_operand;
                part = match group.delimiter() {
                    Delimiter::Parenthesis => format!("({inside})"),
                    Delimiter::Bracket => format!("[{inside}]"),
                    Delimiter::Brace => format!("{{ {inside} }}"),
                    Delimiter::None => inside,
                };
            }
            TokenTree::Punct(mut mark) => {
                while mark.spacing() == Spacing::Joint
                    && !"?;,".contains(mark.as_char())
                    && let Some(TokenTree::Punct(next)) =
                        trees.next_if(|it| matches!(it, TokenTree::Punct(_)))
                {
                    part.push(next.as_char());
                    mark = next;
                }
            }
            _ => {}
        }
        let joins = [".", "::", "!", "..", "..="].contains(&&*part);
        let is_postfix = is_call || follows_operand && joins || ["?", ",", ";"].contains(&&*part);
        text.extend([if is_attached || is_postfix { "" } else { " " }, &part]);
        is_attached = joins || !follows_operand && ["-", "&", "*"].contains(&&*part);
        follows_operand = part == "?" || is_operand && !["if", "match", "in"].contains(&&*part);
    }
    text
}

struct Writer<'a> {
    job: &'a Job<'a, TheoryDecl>,
    of: &'a Reference,
    signature: &'a SignatureData,
    axiom: &'a AxiomData,
    operands: Vec<MetaId>,
}

impl Writer<'_> {
    /// The Rust type that a metavariable's sort carries.
    fn carried(&self, meta: MetaId) -> (TokenStream, LiteralKind) {
        let Head::Sort(sort) = self.axiom.terms.head(self.axiom.metas[meta.index()].result) else {
            unreachable!("its type carries a value")
        };
        let written = self.signature.sorts[sort.index()].carries.as_deref().unwrap_or_default();
        let (runtime, signature, sort) = (crates::runtime(), self.of.signature_type(), sort.0);
        let ty = match self.of.is_ready_made {
            true => written.parse().unwrap_or_default(),
            false => quote!(<#signature as #runtime::__private::Carries<#sort>>::Value),
        };
        (ty, literal_kind(written))
    }

    /// A guard has no metavariable for its `result`.
    fn closure(
        &self,
        written: &ExpressionDecl,
        tokens: TokenStream,
        result: Option<MetaId>,
    ) -> TokenStream {
        let runtime = crates::runtime();
        let private = quote!(#runtime::__private);
        let [all, value] = ["__operands", "__value"].map(|it| Ident::new(it, Span::mixed_site()));
        // A name is bound as each of its uses sees it, since those may come from different macros.
        let bindings = written.mentions.iter().filter_map(|mention| {
            let text = self.job.ast.text(mention.symbol);
            let place =
                self.operands.iter().position(|it| self.axiom.metas[it.index()].name == text)?;
            let (ty, kind) = self.carried(self.operands[place]);
            let value = match kind {
                LiteralKind::Integer { .. } => quote!(#private::integer(#all[#place]) as #ty),
                LiteralKind::Text => {
                    quote!(::core::convert::From::from(#private::text(#all[#place])))
                }
                LiteralKind::Other => {
                    quote!(::core::clone::Clone::clone(#private::other::<#ty>(#all[#place])))
                }
            };
            let name = Ident::new(text, self.job.input.span(mention.span.start));
            Some(quote!(let #name: #ty = #value;))
        });
        let integer = quote!(Integer(#value as ::core::primitive::i128));
        let (ty, literal) = match result.map(|meta| self.carried(meta)) {
            None => (quote!(::core::primitive::bool), integer),
            Some((ty, LiteralKind::Integer { .. })) => (ty, integer),
            Some((_, LiteralKind::Text)) => {
                let here = self.job.input.span(written.span.start);
                let text = quote_spanned!(here=> ::core::convert::AsRef::<::core::primitive::str>::as_ref(&#value));
                (quote!(_), quote!(Text(::core::convert::From::from(#text))))
            }
            Some((ty, LiteralKind::Other)) => (ty, quote!(Other(::std::sync::Arc::new(#value)))),
        };
        let tokens = arithmetic::checked(tokens);
        quote! {
            {
                #[allow(non_snake_case, unused_variables, unused_imports, unused_parens, unused_braces)]
                let function: #private::Function = |#all| {
                    use #private::{Checked as _, Unchecked as _};
                    #(#bindings)*
                    let #value: #ty = { #tokens };
                    ::core::option::Option::Some(#private::Value::#literal)
                };
                function
            }
        }
    }
}
