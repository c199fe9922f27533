//! Rust names for operators and sorts, which may be keywords or collide once they are capitalised.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};
use sos_syntax::parse::is_identifier;

/// These cannot be identifiers, even raw ones.
const FORBIDDEN: [&str; 6] = ["Self", "self", "super", "crate", "_", ""];

/// The variants of one enum, or its constructor functions.
pub struct Namespace(HashSet<String>);

impl Namespace {
    pub fn new(reserved: &[&str]) -> Namespace {
        Namespace(reserved.iter().map(|name| format!("r#{name}")).collect())
    }

    /// `name`, with `suffix` as often as is needed to make it new.
    pub fn claim(&mut self, mut name: String, suffix: &str) -> Ident {
        // A vowel sign is alphabetic, and yet starts no identifier.
        let is_start = |first: char| {
            first == '_' || (first.is_alphabetic() && is_identifier(&first.to_string()))
        };
        if name.starts_with(|first| !is_start(first)) {
            name.insert_str(0, suffix);
        }
        loop {
            if !FORBIDDEN.contains(&&*name) {
                // Raw, so that no edition takes it for a keyword. Rust composes its accents.
                let ident = Ident::new_raw(&name, Span::call_site());
                if self.0.insert(ident.to_string()) {
                    return ident;
                }
            }
            name.push_str(suffix);
        }
    }
}

// Programs spell the next names, so `heck` cannot give them: it respells `parseHTML` and
// `HTTPRequest`, and drops marks such as `·`.

/// `flat_map` gives `FlatMap`.
pub fn camel_case(name: &str) -> String {
    let word = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    name.split('_').map(word).collect()
}

/// `NonEmpty` gives `non_empty`.
pub fn snake_case(name: &str) -> String {
    let (mut snake, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        if letter.is_uppercase() && after_lower {
            snake.push('_');
        }
        after_lower = letter.is_lowercase();
        snake.extend(letter.to_lowercase());
    }
    snake
}
