//! Rust names for operators and sorts, which may be keywords or collide once they are capitalised.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

/// The variants of one enum, or its constructor functions.
pub struct Namespace(HashSet<String>);

impl Namespace {
    pub fn new(reserved: &[&str]) -> Namespace {
        // These cannot be identifiers, even raw ones.
        let forbidden = ["Self", "self", "super", "crate", "_", ""];
        Namespace(reserved.iter().chain(&forbidden).map(|&name| name.to_owned()).collect())
    }

    /// `name`, with `suffix` as often as is needed to make it new.
    pub fn claim(&mut self, mut name: String, suffix: &str) -> Ident {
        if name.starts_with(|first: char| !first.is_alphabetic() && first != '_') {
            name.insert_str(0, suffix);
        }
        while !self.0.insert(name.clone()) {
            name.push_str(suffix);
        }
        // Raw, so that no edition takes it for a keyword.
        Ident::new_raw(&name, Span::call_site())
    }
}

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
