//! Applies `#[cfg]` and `#[cfg_attr]` to a declaration.
//!
//! Only rustc knows the crate's configuration. So for each condition the macro expands to two calls
//! of itself, of which rustc keeps the one with the true answer.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// A declaration under the answers that have come so far.
pub enum Configured {
    /// Its only conditions are `#[cfg(false)]`, for the parser to leave out what they stand on.
    Kept(TokenStream),
    Removed,
    /// It needs the answer to this condition.
    Asks(TokenStream),
}

/// `answers` has an entry for each distinct condition that was asked, in order.
pub fn configure(tokens: TokenStream, answers: &[bool]) -> Configured {
    let mut pass = Pass { answers: answers.iter(), known: HashMap::new(), is_removed: false };
    match pass.stream(tokens, true) {
        _ if pass.is_removed => Configured::Removed,
        Ok(tokens) => Configured::Kept(tokens),
        Err(Question(condition)) => Configured::Asks(condition),
    }
}

struct Question(TokenStream);

struct Pass<'a> {
    answers: std::slice::Iter<'a, bool>,
    known: HashMap<String, bool>,
    is_removed: bool,
}

impl Pass<'_> {
    fn holds(&mut self, condition: &TokenStream) -> Result<bool, Question> {
        let text = condition.to_string();
        let answer = self.known.get(&text).or_else(|| self.answers.next()).copied();
        let answer = answer.ok_or_else(|| Question(condition.clone()))?;
        self.known.insert(text, answer);
        Ok(answer)
    }

    fn stream(&mut self, tokens: TokenStream, is_header: bool) -> Result<TokenStream, Question> {
        let mut trees = Vec::new();
        for tree in tokens {
            let TokenTree::Group(group) = tree else {
                trees.push(tree);
                continue;
            };
            let is_hash = |tree: &mut TokenTree| is_mark(tree, '#');
            match group.delimiter() {
                Delimiter::Bracket => match trees.pop_if(is_hash) {
                    Some(hash) => trees.extend(self.attribute(&hash, group, is_header)?),
                    None => trees.push(group.into()),
                },
                Delimiter::Brace if is_header => {
                    trees.push(refill(&group, self.stream(group.stream(), false)?).into());
                }
                Delimiter::None => {
                    trees.push(refill(&group, self.stream(group.stream(), is_header)?).into());
                }
                _ => trees.push(group.into()),
            }
        }
        Ok(trees.into_iter().collect())
    }

    /// What stands in the place of one attribute. A malformed one stays, for the parser to refuse.
    fn attribute(
        &mut self,
        hash: &TokenTree,
        brackets: Group,
        is_header: bool,
    ) -> Result<TokenStream, Question> {
        let call = call(brackets.stream());
        match call.as_ref().map(|(name, arguments)| (&**name, &arguments[..])) {
            Some(("cfg", [condition])) if self.holds(condition)? => Ok(TokenStream::new()),
            Some(("cfg", [_])) => {
                self.is_removed |= is_header;
                Ok(quote_spanned!(brackets.span()=> #hash [cfg(false)]))
            }
            Some(("cfg_attr", [condition, attributes @ ..])) => {
                let kept = if self.holds(condition)? { attributes } else { &[] };
                let kept = kept.iter().map(|inner| refill(&brackets, inner.clone()));
                kept.map(|brackets| self.attribute(hash, brackets, is_header)).collect()
            }
            _ => Ok(quote!(#hash #brackets)),
        }
    }
}

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn refill(group: &Group, tokens: TokenStream) -> Group {
    let mut filled = Group::new(group.delimiter(), tokens);
    filled.set_span(group.span());
    filled
}

/// The parts of `name(argument, ..)`, which may have come as a `$attribute:meta`.
pub fn call(tokens: TokenStream) -> Option<(String, Vec<TokenStream>)> {
    match &tokens.into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => call(group.stream()),
        [name, TokenTree::Group(list)] if list.delimiter() == Delimiter::Parenthesis => {
            let trees: Vec<TokenTree> = list.stream().into_iter().collect();
            let arguments = trees.split(|tree| is_mark(tree, ',')).filter(|it| !it.is_empty());
            Some((name.to_string(), arguments.map(|it| it.iter().cloned().collect()).collect()))
        }
        _ => None,
    }
}
