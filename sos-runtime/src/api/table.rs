//! The static tables that the macros emit: checked data as bytes, which rustc passes on unread.
//!
//! The macros write them with the very version that reads them, so reading checks nothing.

#![allow(missing_docs)]

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::proof::{Fresh, Id, Node, Proof, Symbol};
use sos_kernel::{
    Argument, Associativity, AxiomData, AxiomId, AxiomKind, Binary, Completion, Conditions,
    ConstraintData, Expression, Head, Infix, Instruction, Literal, LiteralKind, MetaDecl, MetaId,
    Native, OpDecl, OpId, ProblemData, Schema, SignatureData, SortDecl, SortId, TermId, Terms,
    TheoryData, Value,
};
use sos_syntax::check::{Hole, Part, PartId, Statement, Template};

use crate::analysis::{Report, Verdict};
use crate::theory::Analysis;

/// The rest of a table.
pub struct Reader<'a> {
    bytes: &'a [u8],
    /// That of the theories in the table, which do not repeat it.
    signature: Option<&'a Arc<SignatureData>>,
}

/// What a table can hold.
pub trait Entry: Sized {
    fn write(&self, table: &mut Vec<u8>);
    fn read(reader: &mut Reader<'_>) -> Self;
}

pub fn write(entry: &impl Entry) -> Vec<u8> {
    let mut table = Vec::new();
    entry.write(&mut table);
    table
}

/// Reads what holds no theory.
pub fn read<T: Entry>(bytes: &[u8]) -> T {
    T::read(&mut Reader { bytes, signature: None })
}

/// Reads what holds theories for `signature`.
pub fn read_for<T: Entry>(signature: &Arc<SignatureData>, bytes: &[u8]) -> T {
    T::read(&mut Reader { bytes, signature: Some(signature) })
}

impl<'a> Reader<'a> {
    #[inline]
    fn take(&mut self, count: usize) -> &'a [u8] {
        let taken;
        (taken, self.bytes) = self.bytes.split_at(count);
        taken
    }

    #[inline]
    fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    #[inline]
    fn count(&mut self) -> usize {
        u32::read(self) as usize
    }

    fn text(&mut self) -> &'a str {
        let length = self.count();
        std::str::from_utf8(self.take(length)).expect("a text was written here")
    }
}

/// Seven bits in a byte, the lowest first.
impl Entry for u32 {
    fn write(&self, table: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            table.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        table.push(rest as u8);
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> u32 {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = reader.byte();
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }
}

impl Entry for bool {
    fn write(&self, table: &mut Vec<u8>) {
        table.push(u8::from(*self));
    }

    fn read(reader: &mut Reader<'_>) -> bool {
        reader.byte() != 0
    }
}

fn write_text(text: &str, table: &mut Vec<u8>) {
    (text.len() as u32).write(table);
    table.extend(text.as_bytes());
}

macro_rules! texts {
    ($($text:ty),*) => {$(
        impl Entry for $text {
            fn write(&self, table: &mut Vec<u8>) {
                write_text(self, table);
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                reader.text().into()
            }
        }
    )*};
}

texts!(String, Arc<str>);

/// A table is read once, into a static.
impl Entry for &'static str {
    fn write(&self, table: &mut Vec<u8>) {
        write_text(self, table);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        String::read(reader).leak()
    }
}

impl<T: Entry> Entry for Vec<T> {
    fn write(&self, table: &mut Vec<u8>) {
        (self.len() as u32).write(table);
        self.iter().for_each(|item| item.write(table));
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        (0..reader.count()).map(|_| T::read(reader)).collect()
    }
}

impl<T: Entry> Entry for Option<T> {
    fn write(&self, table: &mut Vec<u8>) {
        self.is_some().write(table);
        self.iter().for_each(|item| item.write(table));
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        bool::read(reader).then(|| T::read(reader))
    }
}

impl<A: Entry, B: Entry> Entry for (A, B) {
    fn write(&self, table: &mut Vec<u8>) {
        self.0.write(table);
        self.1.write(table);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        (A::read(reader), B::read(reader))
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<T: Entry> Entry for $pointer<T> {
            fn write(&self, table: &mut Vec<u8>) {
                T::write(self, table);
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                $pointer::new(T::read(reader))
            }
        }
    )*};
}

pointers!(Arc, Box);

macro_rules! ids {
    ($($id:ident),*) => {$(
        // Shifted by one, which makes `TermId::KIND` a single byte.
        impl Entry for $id {
            fn write(&self, table: &mut Vec<u8>) {
                self.0.wrapping_add(1).write(table);
            }

            #[inline]
            fn read(reader: &mut Reader<'_>) -> Self {
                $id(u32::read(reader).wrapping_sub(1))
            }
        }
    )*};
}

ids!(AxiomId, Id, MetaId, OpId, PartId, SortId, TermId);

/// Each list must be complete, so a new field is an error here until it is added.
macro_rules! structs {
    ($($name:ident { $($field:ident),* $(; $omitted:ident: $value:expr)? })*) => {$(
        impl Entry for $name {
            fn write(&self, table: &mut Vec<u8>) {
                $(self.$field.write(table);)*
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                $name { $($field: Entry::read(reader),)* $($omitted: $value(reader))? }
            }
        }
    )*};
}

macro_rules! enums {
    ($($name:ident { $($tag:literal $variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl Entry for $name {
            fn write(&self, table: &mut Vec<u8>) {
                match self {
                    $($name::$variant $(($($field),*))? => {
                        table.push($tag);
                        $($($field.write(table);)*)?
                    })*
                }
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                match reader.byte() {
                    $($tag => {
                        $($(let $field = Entry::read(reader);)*)?
                        $name::$variant $(($($field),*))?
                    })*
                    _ => unreachable!("a variant was written here"),
                }
            }
        }
    )*};
}

fn signature(reader: &Reader<'_>) -> Arc<SignatureData> {
    Arc::clone(reader.signature.expect("a theory is read for its signature"))
}

structs! {
    SignatureData { name, terms, sorts, ops }
    SortDecl { name, generics, infix, carries }
    OpDecl { name, generics, args, result, infix, brackets }
    Argument { binders, body }
    Infix { symbol, precedence, associativity }
    Literal { sort, value }
    MetaDecl { name, params, result, rigid }
    AxiomData { name, docs, kind, terms, metas, ty, left, right, binders, is_at_particular_types, schema }
    Schema { kind, right, conditions }
    Conditions { operands, guard, computed }
    Expression { text, code, native }
    // A program links its own functions.
    Native { key; function: |_| None }
    TheoryData { name, axioms, not_confluent; signature: signature }
    ProblemData { name, terms, metas, constraints, binders }
    ConstraintData { vars, ty, left, right }
    Template { name, parts, metas, statements, holes, names }
    Statement { forall, sides }
    // Only a theory without faults has a table.
    Report { confluence, termination; faults: |_| Vec::new() }
    Analysis { completion, is_guide }
    Completion { theory, derivations }
    // A derivation cites axioms only.
    Proof { nodes, fresh, bindings, constraints; lemmas: |_| Vec::new() }
    Node { symbol, children }
    Fresh { params, result }
}

enums! {
    Associativity { 0 Left, 1 Right, 2 None }
    AxiomKind { 0 Equation, 1 Rule, 2 DivergingRule }
    Verdict { 0 Established(why), 1 IfTerminating(why), 2 Trusted(why), 3 NotPromised(mark) }
    Symbol {
        0 Var(index), 1 Op(op), 2 Literal(literal), 3 Meta(meta), 4 Bind(count), 5 Sort(sort),
        6 Axiom(axiom), 7 Symmetry, 8 Transitivity, 9 Lemma(number)
    }
    Part {
        0 Var(name, ty), 1 Meta(name, params), 2 Typed(term, ty), 3 Op(op, args),
        4 Literal(literal), 5 Sort(sort, args), 6 Unknown, 7 Splice(number)
    }
    Instruction { 0 Operand(place), 1 Constant(value), 2 Not, 3 Binary(operator, kind) }
    Binary { 0 Add, 1 Sub, 2 Mul, 3 Div, 4 Rem, 5 Eq, 6 Ne, 7 Lt, 8 Le, 9 Gt, 10 Ge, 11 And, 12 Or }
    Hole { 0 Type, 1 Term(sort) }
}

impl Entry for Value {
    fn write(&self, table: &mut Vec<u8>) {
        matches!(self, Value::Text(_)).write(table);
        match self {
            Value::Integer(number) => table.extend(number.to_le_bytes()),
            Value::Text(text) => text.write(table),
            Value::Other(_) => unreachable!("no text has such a literal"),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Value {
        match bool::read(reader) {
            true => Value::Text(Entry::read(reader)),
            false => Value::Integer(i128::from_le_bytes(std::array::from_fn(|_| reader.byte()))),
        }
    }
}

impl Entry for LiteralKind {
    fn write(&self, table: &mut Vec<u8>) {
        match *self {
            LiteralKind::Integer { min, max } => {
                Some((Value::Integer(min), Value::Integer(max))).write(table)
            }
            kind => (None::<bool>, kind == LiteralKind::Text).write(table),
        }
    }

    fn read(reader: &mut Reader<'_>) -> LiteralKind {
        match Entry::read(reader) {
            Some((Value::Integer(min), Value::Integer(max))) => LiteralKind::Integer { min, max },
            _ if bool::read(reader) => LiteralKind::Text,
            _ => LiteralKind::Other,
        }
    }
}

/// Each node keeps its id.
impl Entry for Terms {
    fn write(&self, table: &mut Vec<u8>) {
        let children: usize = TermId::below(self.len()).map(|term| self.arity(term)).sum();
        (self.len() as u32, children.max(self.len()) as u32).write(table);
        for term in TermId::below(self.len()) {
            let (tag, number) = match self.head(term) {
                Head::Var(index) => (0, index),
                Head::Op(op) => (1, op.0),
                Head::Meta(meta) => (2, meta.0),
                Head::Bind(count) => (3, count),
                Head::Sort(sort) => (4, sort.0),
                Head::Literal(id) => {
                    table.push(5);
                    self.literal(id).write(table);
                    continue;
                }
            };
            table.push(tag);
            (number, self.args(term).to_vec()).write(table);
        }
    }

    fn read(reader: &mut Reader<'_>) -> Terms {
        let (count, mut terms) = (reader.count(), Terms::with_capacity(reader.count()));
        let mut args = SmallVec::<[TermId; 8]>::new();
        for _ in 0..count {
            let head = match reader.byte() {
                0 => Head::Var(u32::read(reader)),
                1 => Head::Op(OpId(u32::read(reader))),
                2 => Head::Meta(MetaId(u32::read(reader))),
                3 => Head::Bind(u32::read(reader)),
                4 => Head::Sort(SortId(u32::read(reader))),
                _ => {
                    terms.add_literal(&Literal::read(reader));
                    continue;
                }
            };
            args.clear();
            (0..reader.count()).for_each(|_| args.push(TermId::read(reader)));
            terms.add(head, &args);
        }
        terms
    }
}
