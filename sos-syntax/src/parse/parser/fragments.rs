//! Keeps together what one `$name` of a `macro_rules!` stands for.
//!
//! A fragment may also be a name, a path or a Rust type, where parentheses would be wrong. So the
//! parser reads through it, and it counts only in an infix chain and after `#`.

use super::{Parse, Parser};
use crate::parse::{Diagnostic, Node, NodeId, Span};

impl Parser {
    /// Makes one operand of each fragment that holds some of a chain's symbols.
    pub(super) fn group_fragments(&mut self, parts: &mut Vec<NodeId>, chain: Span) -> Parse<()> {
        for &fragment in self.fragments.iter().filter(|fragment| !fragment.contains(chain)) {
            let span = |place: usize| self.ast.span(parts[place]);
            let mut symbols = (1..parts.len()).step_by(2).filter(|&at| fragment.contains(span(at)));
            let Some(first) = symbols.next() else { continue };
            let (start, end) = (first - 1, symbols.next_back().unwrap_or(first) + 1);
            if span(start).to(span(end)) != fragment {
                let message = "this macro argument cannot stay in one piece where it is used";
                return Err(Diagnostic::new(fragment, message)
                    .with_help("use it as a whole operand, or pass its tokens as `$($name:tt)*`"));
            }
            let operand = self.ast.add(Node::Chain, &parts[start..=end], fragment);
            parts.splice(start..=end, [operand]);
        }
        Ok(())
    }

    /// The number of tokens in the longest fragment that starts here.
    pub(super) fn fragment_length(&self) -> Option<usize> {
        let rest = &self.tokens[self.at..];
        let start = rest.first()?.1.start;
        let fragment = self.fragments.iter().rfind(|fragment| fragment.start == start)?;
        Some(rest.iter().take_while(|(_, span)| fragment.contains(*span)).count())
    }
}
