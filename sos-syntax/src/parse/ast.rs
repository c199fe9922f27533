//! Terms and types as written, before names are resolved.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::{Literal, OpId, SortId};

use super::Span;

/// A name, or the text of a literal, in one [`Ast`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

/// A node of one [`Ast`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

/// What stands at the root of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// The variable of this name, or else the operator, with its arguments.
    Name(Symbol),
    /// A variable, and never an operator.
    Var(Symbol),
    /// An operator by its number, with its arguments and without its types.
    Op(OpId),
    /// A metavariable with its parameters.
    Meta(Symbol),
    /// An argument that binds. Its children are `Var` nodes, then the body.
    Bind,
    /// An integer literal. The text is its value in decimal.
    Integer(Symbol),
    /// A string literal. The text is its value.
    Text(Symbol),
    /// A literal whose sort is known, from [`Ast::add_value`].
    Value(u32),
    /// A Rust expression that gives a term or a type: an entry of [`Ast::splices`].
    Splice(u32),
    /// A term, then its type.
    Typed,
    /// The generic of this name, or else the sort, with its arguments.
    Type(Symbol),
    /// A sort by its number, with its arguments.
    Sort(SortId),
    /// The type `_`.
    Infer,
    /// Operands, with an `Infix` node between each two.
    Chain,
    /// An infix symbol in a `Chain`.
    Infix(Symbol),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: Node,
    start: u32,
    arity: u32,
    span: Span,
    head: Span,
}

/// An arena of syntax trees. Flat, so cloning and dropping never recurse.
#[derive(Clone, Debug, Default)]
pub struct Ast {
    entries: Vec<Entry>,
    children: Vec<NodeId>,
    texts: Vec<Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
    values: Vec<Literal>,
    splices: Vec<Span>,
}

impl Ast {
    /// An empty arena.
    pub fn new() -> Ast {
        Ast::default()
    }

    /// The same symbol for the same text.
    pub fn symbol(&mut self, text: &str) -> Symbol {
        if let Some(&known) = self.symbols.get(text) {
            return known;
        }
        let symbol = self.fresh_symbol(text);
        self.symbols.insert(Arc::clone(&self.texts[symbol.0 as usize]), symbol);
        symbol
    }

    /// A symbol that differs from all others, whatever their text.
    pub fn fresh_symbol(&mut self, text: &str) -> Symbol {
        self.texts.push(text.into());
        Symbol(self.texts.len() as u32 - 1)
    }

    /// What [`Ast::symbol`] gave for this text, if it was asked.
    pub(crate) fn find_symbol(&self, text: &str) -> Option<Symbol> {
        self.symbols.get(text).copied()
    }

    /// The text of a symbol.
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol.0 as usize]
    }

    pub(crate) fn shared_text(&self, symbol: Symbol) -> Arc<str> {
        Arc::clone(&self.texts[symbol.0 as usize])
    }

    /// A new node over these children.
    pub fn add(&mut self, node: Node, children: &[NodeId], span: Span) -> NodeId {
        let (start, arity) = (self.children.len() as u32, children.len() as u32);
        self.children.extend_from_slice(children);
        self.entries.push(Entry { node, start, arity, span, head: span });
        NodeId(self.entries.len() as u32 - 1)
    }

    /// A node for a literal that comes from Rust.
    pub fn add_value(&mut self, literal: Literal, span: Span) -> NodeId {
        self.values.push(literal);
        self.add(Node::Value(self.values.len() as u32 - 1), &[], span)
    }

    pub(super) fn add_splice(&mut self, expression: Span, span: Span) -> NodeId {
        self.splices.push(expression);
        self.add(Node::Splice(self.splices.len() as u32 - 1), &[], span)
    }

    /// Makes a node cover its arguments or its parentheses. Its head stays where it is.
    pub(super) fn widen(&mut self, id: NodeId, span: Span) -> NodeId {
        self.entries[id.0 as usize].span = span;
        id
    }

    /// What stands at its root.
    pub fn node(&self, id: NodeId) -> Node {
        self.entries[id.0 as usize].node
    }

    /// Its children, from left to right.
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        let entry = &self.entries[id.0 as usize];
        &self.children[entry.start as usize..][..entry.arity as usize]
    }

    /// Its place, with its arguments.
    pub fn span(&self, id: NodeId) -> Span {
        self.entries[id.0 as usize].span
    }

    /// The span of the name at the root, without the arguments.
    pub(crate) fn head_span(&self, id: NodeId) -> Span {
        self.entries[id.0 as usize].head
    }

    /// The literal of a [`Node::Value`].
    pub fn value(&self, index: u32) -> &Literal {
        &self.values[index as usize]
    }

    /// The tokens after each `#`, brackets included, in the order of the source.
    pub fn splices(&self) -> &[Span] {
        &self.splices
    }
}
