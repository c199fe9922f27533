//! Gives a flat chain `a + b * c` its structure.

use std::cmp::Ordering;

use sos_kernel::{Associativity, Infix};

use super::Check;
use crate::parse::{Ast, Diagnostic, Node, NodeId, Span};

/// A term or a type: a node as parsed, or part of a chain.
#[derive(Clone, Copy)]
pub(super) enum Tree {
    Node(NodeId),
    Infix(usize),
}

/// An operator or a sort between its two arguments.
#[derive(Clone, Copy)]
pub(super) struct Application {
    pub(super) id: u32,
    pub(super) args: [Tree; 2],
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct Chains {
    pub(super) applications: Vec<Application>,
}

impl Chains {
    pub(super) fn span(&self, ast: &Ast, tree: Tree) -> Span {
        match tree {
            Tree::Node(node) => ast.span(node),
            Tree::Infix(index) => self.applications[index].span,
        }
    }

    /// The shunting-yard algorithm. `find` gives the declaration of a symbol, which is a `what`.
    pub(super) fn resolve<'s>(
        &mut self,
        ast: &Ast,
        chain: NodeId,
        what: &str,
        find: impl Fn(&str) -> Option<(u32, &'s Infix)>,
    ) -> Check<Tree> {
        let malformed = || Diagnostic::new(ast.span(chain), "this infix chain is malformed");
        let (&first, rest) = ast.children(chain).split_first().ok_or_else(malformed)?;
        let mut right = Tree::Node(first);
        let mut waiting: Vec<(Tree, u32, &Infix)> = Vec::new();
        for pair in rest.chunks(2) {
            let (Node::Infix(symbol), &[_, operand]) = (ast.node(pair[0]), pair) else {
                return Err(malformed());
            };
            let (symbol, span) = (ast.text(symbol), ast.span(pair[0]));
            let (id, next) = find(symbol).ok_or_else(|| {
                Diagnostic::new(span, format!("unknown infix {what} `{symbol}`")).with_help(
                    format!(
                        "put `#[infix({symbol}, left, 6)]` before the {what} that it stands for"
                    ),
                )
            })?;
            while let Some(&(left, id, previous)) = waiting.last()
                && groups_first(previous, next, span)?
            {
                waiting.pop();
                right = self.apply(ast, id, [left, right]);
            }
            waiting.push((right, id, next));
            right = Tree::Node(operand);
        }
        while let Some((left, id, _)) = waiting.pop() {
            right = self.apply(ast, id, [left, right]);
        }
        Ok(right)
    }

    fn apply(&mut self, ast: &Ast, id: u32, args: [Tree; 2]) -> Tree {
        let span = self.span(ast, args[0]).to(self.span(ast, args[1]));
        self.applications.push(Application { id, args, span });
        Tree::Infix(self.applications.len() - 1)
    }
}

/// Whether `a first b second c` is `(a first b) second c`.
fn groups_first(first: &Infix, second: &Infix, span: Span) -> Check<bool> {
    match (first.precedence.cmp(&second.precedence), first.associativity, second.associativity) {
        (Ordering::Greater, ..) | (Ordering::Equal, Associativity::Left, Associativity::Left) => {
            Ok(true)
        }
        (Ordering::Less, ..) | (Ordering::Equal, Associativity::Right, Associativity::Right) => {
            Ok(false)
        }
        _ => {
            let (first, second) = (&first.symbol, &second.symbol);
            let message = format!("`{second}` after `{first}` can be read in two ways");
            Err(Diagnostic::new(span, message).with_help("add parentheses"))
        }
    }
}
