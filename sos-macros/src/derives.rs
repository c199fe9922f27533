//! Takes a signature's `#[derive]` and `#[enum_attr]` to its enums.
//!
//! A derived order or serial form would tell apart terms that `==` does not, and recurse without a
//! limit, so those traits are implemented here. Each holds only if the carried types have it too.

use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use sos_syntax::carried::{LiteralKind, literal_kind};
use sos_syntax::parse::{Attribute, Diagnostic};

use crate::conditions::call;
use crate::enums::Enums;
use crate::input::Input;

/// The attribute that stands for another on the enums.
const ENUM_ATTR: &str = "enum_attr";
const ENUMS: [&str; 3] = ["Term", "Type", "Op"];
/// Every unit struct has these already.
const GIVEN: [&str; 7] = ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "Hash"];

#[derive(Default)]
pub struct Derives {
    /// The attributes of the unit struct.
    pub unit: TokenStream,
    /// Those of the enums of terms, types and operators.
    pub enums: [TokenStream; 3],
    /// The traits of the standard library and of serde that are asked for.
    traits: Vec<String>,
    pub errors: Vec<Diagnostic>,
}

impl Derives {
    pub fn new(input: &Input, attributes: &[Attribute]) -> Derives {
        let mut derives = Derives::default();
        for attribute in attributes {
            let tokens = input.stream(attribute.span);
            let arguments = match tokens.clone().into_iter().last() {
                Some(TokenTree::Group(brackets)) => call(brackets.stream()).map(|call| call.1),
                _ => None,
            };
            match (&*attribute.name, arguments) {
                ("derive", Some(paths)) => {
                    let new: Vec<_> = paths.iter().filter(|path| derives.is_new(path)).collect();
                    let span = input.span(attribute.span.start);
                    derives.unit.extend(quote_spanned!(span=> #[derive(#(#new),*)]));
                }
                (ENUM_ATTR, arguments) => {
                    derives.forward(attribute, &arguments.unwrap_or_default())
                }
                _ => derives.unit.extend(tokens),
            }
        }
        derives
    }

    /// The attributes of a theory's unit struct. It has no enums, so rustc refuses `#[enum_attr]`.
    pub fn of_theory(input: &Input, attributes: &[Attribute]) -> TokenStream {
        let refused = input.attributes(attributes, |name| name == ENUM_ATTR);
        Derives::new(input, attributes).unit.into_iter().chain(refused).collect()
    }

    /// Notes a derived trait, and tells whether the unit struct still lacks it.
    fn is_new(&mut self, path: &TokenStream) -> bool {
        let path = path.to_string().replace(':', " ");
        let name = match path.split_whitespace().collect::<Vec<_>>()[..] {
            [name] | ["std" | "core" | "serde" | "serde_derive", .., name] => name,
            _ => return true,
        };
        self.traits.push(name.to_owned());
        !GIVEN.contains(&name)
    }

    /// `#[enum_attr(Term, Op, attribute, ..)]`. With no enum named, it holds for all.
    fn forward(&mut self, attribute: &Attribute, arguments: &[TokenStream]) {
        let which =
            |argument: &TokenStream| ENUMS.iter().position(|it| argument.to_string() == *it);
        let named: Vec<usize> = arguments.iter().map_while(which).collect();
        let inner = &arguments[named.len()..];
        if inner.is_empty() {
            let help = "name any of `Term`, `Type` and `Op`, and then attributes: `#[enum_attr(Op, derive(EnumIter))]`";
            let error =
                Diagnostic::new(attribute.span, "`#[enum_attr]` has no attribute to pass on");
            self.errors.push(error.with_help(help));
        }
        for (place, attributes) in self.enums.iter_mut().enumerate() {
            if named.is_empty() || named.contains(&place) {
                attributes.extend(quote!(#(#[#inner])*));
            }
        }
    }

    pub fn impls(&self, enums: &Enums<'_>) -> TokenStream {
        let Enums { name, runtime, data, .. } = enums;
        let ([term, ty, op], private) = (enums.names(), quote!(#runtime::__private));
        let sorts = (0u32..).zip(&data.sorts).zip(&enums.carried);
        let (ids, carried): (Vec<u32>, Vec<&TokenStream>) = sorts
            .filter(|((_, sort), _)| {
                sort.carries.as_deref().map(literal_kind) == Some(LiteralKind::Other)
            })
            .filter_map(|((id, _), carried)| Some((id, carried.as_ref()?)))
            .unzip();
        let values =
            carried.iter().rfold(quote!(()), |rest, ty| quote!((::std::vec::Vec<#ty>, #rest)));
        let implement = |derived: &String| match &**derived {
            "PartialOrd" => quote! {
                #private::partial_order!(#term #(, #ids: #carried)*);
                #private::partial_order!(#ty);
                #private::order_of_ops!(PartialOrd, #name, #op);
            },
            "Ord" => quote! {
                #private::total_order!(#term #(, #carried)*);
                #private::total_order!(#ty);
                #private::order_of_ops!(Ord, #name, #op);
            },
            "Serialize" => {
                quote!(#private::serde_traits!(Serialize, #name, #term, #ty, #op, #values);)
            }
            "Deserialize" => {
                quote!(#private::serde_traits!(Deserialize, #name, #term, #ty, #op, #values);)
            }
            _ => TokenStream::new(),
        };
        self.traits.iter().map(implement).collect()
    }
}
