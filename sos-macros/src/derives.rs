//! Takes a signature's `#[enum_attr]` to its enums.
//!
//! A plain `#[derive]` is for the unit struct alone, as a program may implement the same trait for
//! the enums by hand.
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
/// The traits that are implemented here for terms and types.
const OURS: [&str; 4] = ["PartialOrd", "Ord", "Serialize", "Deserialize"];
/// Every unit struct has these already.
const GIVEN: [&str; 7] = ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "Hash"];

#[derive(Default)]
pub struct Derives {
    /// The attributes of the unit struct.
    pub unit: TokenStream,
    /// Those of the enums of terms, types and operators.
    pub enums: [TokenStream; 3],
    /// Those of `OURS` that are asked for, each with the place of its enum.
    traits: Vec<(usize, String)>,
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
                    let new: Vec<_> =
                        paths.iter().filter(|path| among(path, &GIVEN).is_none()).collect();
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
        for place in (0..ENUMS.len()).filter(|place| named.is_empty() || named.contains(place)) {
            for attribute in inner {
                let attribute = match call(attribute.clone()) {
                    Some((name, paths)) if name == "derive" => self.derive(place, &paths),
                    _ => attribute.clone(),
                };
                self.enums[place].extend(quote!(#[#attribute]));
            }
        }
    }

    /// Notes the traits to implement for the enum at `place`, and leaves the others to rustc.
    fn derive(&mut self, place: usize, paths: &[TokenStream]) -> TokenStream {
        let mut rest = Vec::new();
        for path in paths {
            match among(path, &OURS).filter(|_| ENUMS[place] != "Op") {
                Some(name) => self.traits.push((place, name)),
                None if among(path, &["Clone", "Debug", "PartialEq", "Eq", "Hash"]).is_some() => {}
                None => rest.push(path),
            }
        }
        quote!(derive(#(#rest),*))
    }

    pub fn impls(&self, enums: &Enums<'_>) -> TokenStream {
        let Enums { name, runtime, data, .. } = enums;
        let ([term, ty, _], private) = (enums.names(), quote!(#runtime::__private));
        let sorts = (0u32..).zip(&data.sorts).zip(&enums.carried);
        let (ids, carried): (Vec<u32>, Vec<&TokenStream>) = sorts
            .filter(|((_, sort), _)| {
                sort.carries.as_deref().map(literal_kind) == Some(LiteralKind::Other)
            })
            .filter_map(|((id, _), carried)| Some((id, carried.as_ref()?)))
            .unzip();
        let values =
            carried.iter().rfold(quote!(()), |rest, ty| quote!((::std::vec::Vec<#ty>, #rest)));
        let implement = |(place, derived): &(usize, String)| match (ENUMS[*place], &**derived) {
            ("Term", "PartialOrd") => quote!(#private::partial_order!(#term #(, #ids: #carried)*);),
            (_, "PartialOrd") => quote!(#private::partial_order!(#ty);),
            ("Term", "Ord") => quote!(#private::total_order!(#term #(, #carried)*);),
            (_, "Ord") => quote!(#private::total_order!(#ty);),
            ("Term", "Serialize") => quote!(#private::serde_traits!(save #term, #values);),
            (_, "Serialize") => quote!(#private::serde_traits!(save #ty, ());),
            ("Term", _) => quote! {
                #private::serde_traits!(load #name, #term, #values, load_term::<_, #values, _>);
            },
            _ => quote!(#private::serde_traits!(load #name, #ty, (), load_type);),
        };
        self.traits.iter().map(implement).collect()
    }
}

/// The one of `names` that `path` stands for, in the standard library or in serde.
fn among(path: &TokenStream, names: &[&str]) -> Option<String> {
    let path = path.to_string().replace(':', " ");
    match path.split_whitespace().collect::<Vec<_>>()[..] {
        [name] | ["std" | "core" | "serde" | "serde_derive", .., name] => {
            names.contains(&name).then(|| name.to_owned())
        }
        _ => None,
    }
}
