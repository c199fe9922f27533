//! Every operator that a theory may declare.

use std::sync::LazyLock;

use super::parse;
use super::types::{Arity, Type};

const DECLARATIONS: &[(&str, &str)] = &[
    ("a b c d e one loop", " -> S"),
    ("f g k neg inv rep other", "(S) -> S"),
    ("h add mul ap beside", "(S, S) -> S"),
    ("all lam fix", "(S.S) -> S"),
    ("sub", "(S.S, S) -> S"),
    ("both", "((S, S).S) -> S"),
    ("s t", " -> T"),
    ("up", "(S) -> T"),
    ("down", "(T) -> S"),
    ("wrap", "<A>(A) -> T"),
    ("see", "<A>(A) -> S"),
    ("yes no", " -> Bool"),
    ("test", "(S, S) -> Bool"),
    ("eq", "<A>(A, A) -> Bool"),
    ("if", "<A>(Bool, A, A) -> A"),
    ("0 1", " -> Int"),
    ("num", "(Int) -> S"),
    ("point", "(S, S) -> P"),
    ("left right norm", "(P) -> S"),
    ("pair", "<A, B>(A, B) -> Prod<A, B>"),
    ("fst", "<A, B>(Prod<A, B>) -> A"),
    ("snd", "<A, B>(Prod<A, B>) -> B"),
    ("abs", "<A, B>(A.B) -> Fun<A, B>"),
    ("app", "<A, B>(Fun<A, B>, A) -> B"),
    ("id", "<A> -> Fun<A, A>"),
    ("compose", "<A, B, C>(Fun<B, C>, Fun<A, B>) -> Fun<A, C>"),
    ("let", "<A, B>(A, A.B) -> B"),
    ("cons", "<A>(A, Stream<A>) -> Stream<A>"),
    ("hd", "<A>(Stream<A>) -> A"),
    ("tl", "<A>(Stream<A>) -> Stream<A>"),
    ("blank", "<A> -> Stream<A>"),
    ("nil", "<A> -> List<A>"),
    ("single", "<A>(A) -> List<A>"),
    ("append", "<A>(List<A>, List<A>) -> List<A>"),
    ("len", "<A>(List<A>) -> S"),
];

#[derive(Debug)]
pub struct Declaration {
    pub name: &'static str,
    /// What follows the name in a signature.
    pub text: &'static str,
    pub generics: usize,
    pub args: Vec<Arity>,
    pub result: Type,
    /// The types of the arguments' bodies leave some generic open.
    pub needs_ascription: bool,
}

static VOCABULARY: LazyLock<Vec<Declaration>> = LazyLock::new(|| {
    let declare = |name, text| {
        let (generics, args, result) = parse::declaration(text).expect("a declaration");
        let mut fixed = Vec::new();
        args.iter().for_each(|arg| arg.result.collect_vars(&mut fixed));
        Declaration { name, text, generics, args, result, needs_ascription: fixed.len() < generics }
    };
    let group = |&(names, text): &(&'static str, &'static str)| {
        names.split(' ').map(move |name| declare(name, text))
    };
    DECLARATIONS.iter().flat_map(group).collect()
});

/// An operator. A literal is a constant that needs no declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Op(usize);

impl Op {
    pub fn find(name: &str) -> Option<Op> {
        VOCABULARY.iter().position(|declaration| declaration.name == name).map(Op)
    }

    pub fn named(name: &str) -> Op {
        Op::find(name).unwrap_or_else(|| panic!("no operator `{name}`"))
    }

    pub fn declaration(self) -> &'static Declaration {
        &VOCABULARY[self.0]
    }

    pub fn is_literal(self) -> bool {
        self.declaration().name.starts_with(|first: char| first.is_ascii_digit())
    }
}
