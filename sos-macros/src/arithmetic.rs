//! Makes the arithmetic of a Rust expression checked, so that it does not wrap in an optimised build.
//!
//! It reads only operands with operators between them, in a list or in a statement. In any other
//! form it looks for those inside the brackets.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::crates;

/// The operators of a sum, then those of a product, each with its method.
const LEVELS: [&[(&str, &str)]; 2] =
    [&[("+", "add"), ("-", "sub")], &[("*", "mul"), ("/", "div"), ("%", "rem")]];

/// What binds less tightly than those, or ends an expression. No symbol comes before one that it begins.
const LOOSER: [&str; 12] = ["==", "!=", "<=", ">=", "&&", "||", "=>", "<", ">", ",", ";", "="];

/// The words that start something other than an operand.
const KEYWORDS: &str = "async break const continue else fn for if impl let loop match move mut return static type unsafe use while";

pub fn checked(stream: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = stream.into_iter().collect();
    let (mut rest, mut output) = (&trees[..], TokenStream::new());
    while !rest.is_empty() {
        let mut after = rest;
        let sum = operations(&mut after, 0);
        let end = LOOSER.into_iter().find(|symbol| sees(after, symbol));
        let taken = match sum.filter(|_| after.is_empty() || end.is_some()) {
            Some(sum) => {
                output.extend(sum);
                rest = after;
                end.map_or(0, str::len)
            }
            // The next operand that is certain follows a `;`, or the `=` of a `let`.
            None => {
                let is_let = matches!(&rest[0], TokenTree::Ident(word) if word == "let");
                let ends =
                    |at: &usize| sees(&rest[*at..], ";") || is_let && sees(&rest[*at..], "=");
                (0..rest.len()).find(ends).map_or(rest.len(), |at| at + 1)
            }
        };
        output.extend(rest[..taken].iter().map(inside));
        rest = &rest[taken..];
    }
    output
}

/// Whether these tokens are operands with an operator between them.
pub fn has_operator(stream: &TokenStream) -> bool {
    let trees: Vec<TokenTree> = stream.clone().into_iter().collect();
    let mut rest = &trees[..];
    operand(&mut rest).is_some() && matches!(rest, [TokenTree::Punct(_), _, ..]) && !sees(rest, "<")
        || rest.len() > 1 && sees(rest, "<") && !sees(&trees[trees.len() - 1..], ">")
}

fn sees(trees: &[TokenTree], symbol: &str) -> bool {
    symbol.chars().enumerate().all(|(at, mark)| {
        matches!(trees.get(at), Some(TokenTree::Punct(it)) if it.as_char() == mark
            && (at + 1 == symbol.len() || it.spacing() == Spacing::Joint))
    })
}

/// Square brackets may hold a length, which must stay constant.
fn inside(tree: &TokenTree) -> TokenTree {
    let TokenTree::Group(group) = tree else { return tree.clone() };
    let (delimiter, stream) = match group.delimiter() {
        Delimiter::Bracket => return tree.clone(),
        // rustc forgets the grouping of a fragment that a macro has rebuilt.
        Delimiter::None if has_operator(&group.stream()) => {
            (Delimiter::Parenthesis, group.stream())
        }
        delimiter => (delimiter, group.stream()),
    };
    let mut rebuilt = Group::new(delimiter, checked(stream));
    rebuilt.set_span(group.span());
    rebuilt.into()
}

fn operations(rest: &mut &[TokenTree], level: usize) -> Option<TokenStream> {
    let Some(operators) = LEVELS.get(level) else { return operand(rest) };
    let mut left = operations(rest, level + 1)?;
    while let Some((_, name)) = operators.iter().find(|it| sees(rest, it.0)) {
        let method = format_ident!("sos_{name}", span = rest[0].span());
        *rest = &rest[1..];
        let (right, runtime) = (operations(rest, level + 1)?, crates::runtime());
        left = quote!(#runtime::__private::Operands(::core::option::Option::Some((#left, #right))).#method());
    }
    Some(left)
}

/// A name, a literal or a group, with its prefixes, calls, fields and casts.
fn operand(rest: &mut &[TokenTree]) -> Option<TokenStream> {
    let is_prefix = |at: &usize| ["-", "!", "&", "*"].iter().any(|it| sees(&rest[*at..], it));
    let mut end = (0..rest.len()).take_while(is_prefix).count();
    match rest.get(end)? {
        TokenTree::Punct(_) => return None,
        TokenTree::Ident(word) if KEYWORDS.split(' ').any(|it| word == it) => return None,
        // It may be a statement, which the next token does not continue.
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => return None,
        _ => end += 1,
    }
    let mut output: TokenStream = rest[..end].iter().map(inside).collect();
    loop {
        let next = &rest[end..];
        let length = match next {
            [TokenTree::Group(group), ..] if group.delimiter() != Delimiter::Brace => 1,
            [TokenTree::Ident(word), TokenTree::Ident(_), ..] if word == "as" => 2,
            [_, TokenTree::Ident(_) | TokenTree::Literal(_), ..] if sees(next, ".") => 2,
            [_, _, TokenTree::Ident(_), ..] if sees(next, "::") => 3,
            [_, TokenTree::Group(_), ..] if sees(next, "!") => 2,
            _ if sees(next, "::") && sees(&next[2..], "<") => generics(next)?,
            _ if sees(next, "?") => 1,
            _ => break,
        };
        // A macro's arguments need not be expressions.
        let is_macro = sees(next, "!");
        output
            .extend(next[..length].iter().map(|it| if is_macro { it.clone() } else { inside(it) }));
        end += length;
    }
    *rest = &rest[end..];
    Some(output)
}

/// The length of `::<...>`.
fn generics(trees: &[TokenTree]) -> Option<usize> {
    let mut depth = 0;
    let closes = |at: &usize| {
        depth += i32::from(sees(&trees[*at..], "<")) - i32::from(sees(&trees[*at..], ">"));
        depth == 0
    };
    (2..trees.len()).find(closes).map(|at| at + 1)
}
