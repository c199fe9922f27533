//! Gives each literal its sort.

use sos_kernel::{Head, Literal, SortDecl, SortId, TermId, Value};

use super::Check;
use super::inference::{Code, Inference, PendingLiteral};
use crate::carried::{LiteralKind, literal_kind};
use crate::classes::Classes;
use crate::parse::{Diagnostic, Node, NodeId};

fn kind_of(sort: &SortDecl) -> Option<LiteralKind> {
    sort.carries.as_deref().map(literal_kind)
}

fn admits(sort: &SortDecl, value: &Value) -> bool {
    matches!(
        (kind_of(sort), value),
        (Some(LiteralKind::Integer { .. }), Value::Integer(_))
            | (Some(LiteralKind::Text), Value::Text(_))
    )
}

fn noun(value: &Value) -> &'static str {
    if matches!(value, Value::Integer(_)) { "integer" } else { "string" }
}

impl Inference<'_> {
    pub(super) fn literal(&mut self, node: NodeId, expected: TermId) -> Check<()> {
        let (sorts, span) = (&self.checker.signature.sorts, self.ast.span(node));
        let malformed = || Diagnostic::new(span, "expected a literal of this signature");
        let (value, given) = match self.ast.node(node) {
            Node::Integer(text) => {
                (Value::Integer(self.ast.text(text).parse().map_err(|_| malformed())?), None)
            }
            Node::Text(text) => (Value::Text(self.ast.text(text).into()), None),
            Node::Value(index) => {
                let Literal { sort, value } = self.ast.value(index);
                sorts.get(sort.index()).and_then(kind_of).ok_or_else(malformed)?;
                (value.clone(), Some(*sort))
            }
            _ => return Err(malformed()),
        };
        let mut fitting = SortId::all().zip(sorts).filter(|(_, sort)| admits(sort, &value));
        let Some(sort) = given.or_else(|| Some(fitting.next()?.0)) else {
            let (noun, example) = match value {
                Value::Integer(_) => (noun(&value), "Int = i64"),
                _ => (noun(&value), "Str = String"),
            };
            let message = format!("no type of this signature has {noun} literals");
            return Err(
                Diagnostic::new(span, message).with_help(format!("declare `type {example};`"))
            );
        };
        let ty = self.types.arena.add(Head::Sort(sort), &[]);
        if given.is_some() || fitting.next().is_none() {
            self.equate(expected, ty, span);
        }
        self.code.push(Code::Literal(self.literals.len() as u32));
        let (default, given) = ((sort, ty), given.is_some());
        self.literals.push(PendingLiteral { value, ty: expected, default, given, span });
        Ok(())
    }

    /// Where inference left a literal's type open, it takes the first sort that fits.
    pub(super) fn settle_literals(&mut self, classes: &mut Classes) -> Check<Vec<Literal>> {
        let (types, sorts) = (&self.types.arena.terms, &self.checker.signature.sorts);
        let settle = |literal: PendingLiteral| {
            let PendingLiteral { value, ty, default, given, span } = literal;
            let ty = classes.find(ty);
            let sort = match types.head(ty) {
                Head::Sort(sort) if given || admits(&sorts[sort.index()], &value) => sort,
                _ if self.types.is_unknown(ty) => {
                    let sort = classes.find(default.1);
                    classes.link(ty, sort);
                    default.0
                }
                head => {
                    let expected = match head {
                        Head::Sort(sort) => &sorts[sort.index()].name,
                        Head::Meta(id) => self.ast.text(self.types.generics[id.index()].symbol),
                        _ => unreachable!("a type is a sort or a variable"),
                    };
                    let message =
                        format!("type mismatch: `{expected}` has no {} literals", noun(&value));
                    return Err(Diagnostic::new(span, message));
                }
            };
            let declared = &sorts[sort.index()];
            if let (Some(LiteralKind::Integer { min, max }), Value::Integer(number)) =
                (kind_of(declared), &value)
                && !(min..=max).contains(number)
            {
                let message = format!("`{number}` is out of range for `{}`", declared.name);
                let help = format!("its values run from {min} to {max}");
                return Err(Diagnostic::new(span, message).with_help(help));
            }
            Ok(Literal { sort, value })
        };
        std::mem::take(&mut self.literals).into_iter().map(settle).collect()
    }
}
