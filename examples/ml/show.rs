//! Types as a programmer reads them.

use std::collections::BTreeMap;

use sos_runtime::{Meta, Signature, Tree};

use super::types::{Types, TypesTerm as T};

/// A shared type may be exponentially long as a text, so the rest is left out.
const MOST_NODES: usize = 1_000;

/// It names the unknowns in the order in which it meets them.
#[derive(Default)]
pub struct Printer {
    metas: Vec<Meta>,
    nodes: usize,
}

impl Printer {
    pub fn show(&mut self, term: &T) -> String {
        self.nodes += 1;
        match term {
            // Leaves are never left out, as a unit counts its equal factors.
            T::Meta(meta, _) => self.name(meta),
            T::Label(label) => label.clone(),
            _ if self.nodes > MOST_NODES => "…".to_owned(),
            T::Num(unit) => match &*self.show(unit) {
                "1" => "num".to_owned(),
                unit => format!("num<{unit}>"),
            },
            T::Fun(from, effects, to) => {
                let from = self.operand(from, matches!(**from, T::Fun(..)));
                let arrow = if let T::Pure = **effects {
                    "->".to_owned()
                } else {
                    format!("-{{{}}}->", self.show(effects))
                };
                format!("{from} {arrow} {}", self.show(to))
            }
            T::Tuple(items) => self.show(items),
            T::Nil | T::Cons(..) => {
                let items = Types.items(term).unwrap_or_default();
                format!("({})", Vec::from_iter(items.iter().map(|it| self.show(it))).join(", "))
            }
            T::Array(size, item) => format!("[{}; {}]", self.show(item), self.show(size)),
            T::Record(row) => self.row(row),
            T::Empty | T::Field(..) => self.row(term),
            T::Union(left, right) => format!("{}, {}", self.show(left), self.show(right)),
            T::Effect(label) => self.show(label),
            T::One | T::Base(_) | T::Inverse(_) | T::Times(..) => self.unit(term),
            T::Plus(left, right) => format!("{} + {}", self.show(left), self.show(right)),
            T::Product(..) => {
                let factors = term
                    .children()
                    .into_iter()
                    .map(|it| self.operand(it, matches!(it, T::Plus(..))));
                Vec::from_iter(factors).join(" * ")
            }
            _ => term.to_string(),
        }
    }

    fn name(&mut self, meta: &Meta) -> String {
        let place = self.metas.iter().position(|it| it == meta).unwrap_or(self.metas.len());
        self.metas.extend((place == self.metas.len()).then(|| meta.clone()));
        let letter = char::from(b'a' + (place % 26) as u8);
        if place < 26 { format!("'{letter}") } else { format!("'{letter}{}", place / 26) }
    }

    fn operand(&mut self, term: &T, is_loose: bool) -> String {
        if is_loose { format!("({})", self.show(term)) } else { self.show(term) }
    }

    fn row(&mut self, mut row: &T) -> String {
        let mut fields = Vec::new();
        while let T::Field(label, ty, rest) = row {
            fields.push((self.show(label), ty));
            row = rest;
        }
        // The sort is stable, so fields with one label keep their order.
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let fields =
            Vec::from_iter(fields.iter().map(|(label, ty)| format!("{label}: {}", self.show(ty))));
        let rest =
            if let T::Empty = row { String::new() } else { format!(" | {}", self.show(row)) };
        format!("{{{}}}", (fields.join(", ") + &rest).trim_start())
    }

    fn unit(&mut self, unit: &T) -> String {
        let (mut powers, mut pending) = (BTreeMap::<String, i64>::new(), vec![(unit, 1)]);
        while let Some((part, sign)) = pending.pop() {
            match part {
                T::One => {}
                T::Times(left, right) => pending.extend([(&**right, sign), (&**left, sign)]),
                T::Inverse(inner) => pending.push((inner, -sign)),
                T::Base(label) => *powers.entry(self.show(label)).or_default() += sign,
                _ => *powers.entry(self.show(part)).or_default() += sign,
            }
        }
        let side = |sign: i64| {
            let own = powers.iter().filter(|it| it.1.signum() == sign);
            Vec::from_iter(own.map(|(name, power)| {
                if power.abs() == 1 { name.clone() } else { format!("{name}^{}", power.abs()) }
            }))
        };
        let above = Some(side(1).join("*")).filter(|it| !it.is_empty()).unwrap_or("1".to_owned());
        [vec![above], side(-1)].concat().join("/")
    }
}
