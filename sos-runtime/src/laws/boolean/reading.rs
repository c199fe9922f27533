//! Reads terms as diagrams over their normal atoms.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::TermId;

use super::Boolean;
use super::diagram::{Diagrams, Node, ZERO};
use crate::rewrite::{Modulo, Record};
use crate::step::RuleView;
use crate::store::Res;

/// Each subterm once, after its arguments.
#[derive(Default)]
struct Parts {
    list: Vec<Part>,
    places: FxHashMap<TermId, usize>,
    /// The normal form of each atom, with its place in `list`.
    atoms: Vec<(TermId, usize)>,
    has_rewritten: bool,
}

enum Part {
    Atom,
    Operator { term: TermId, table: u64, args: SmallVec<[usize; 2]> },
}

impl Parts {
    fn visit(&mut self, view: &mut RuleView, law: &Boolean, start: TermId) -> Res<usize> {
        if let Some(&known) = self.places.get(&start) {
            return Ok(known);
        }
        view.hold(self.places.len())?;
        let term = view.head(start)?;
        let member = law.member(view.terms.op(term));
        let next = if member.is_some() { term } else { view.normalize(term)? };
        self.has_rewritten |= next != term;
        let place = if next != start && law.member(view.terms.op(next)).is_some() {
            view.deeper(|view| self.visit(view, law, next))?
        } else if let Some(member) = member {
            let mut args = SmallVec::new();
            for position in view.generics(term)..view.terms.arity(term) {
                let arg = view.terms.arg(term, position);
                args.push(view.deeper(|view| self.visit(view, law, arg))?);
            }
            self.list.push(Part::Operator { term, table: member.table, args });
            self.list.len() - 1
        } else {
            self.atoms.push((next, self.list.len()));
            self.list.push(Part::Atom);
            self.list.len() - 1
        };
        self.places.insert(start, place);
        Ok(place)
    }
}

impl<'v, 'a> Diagrams<'v, 'a> {
    /// The diagram of each term. `model` has an operator of the algebra at its root.
    pub(super) fn read(
        view: &'v mut RuleView<'a>,
        law: &'v Boolean,
        model: TermId,
        terms: &[TermId],
    ) -> Res<(Self, Vec<Node>)> {
        let (mut types, mut parts) = (view.type_args(model), Parts::default());
        types.iter_mut().try_for_each(|ty| view.normalize(*ty).map(|normal| *ty = normal))?;
        let roots =
            terms.iter().map(|&term| parts.visit(view, law, term)).collect::<Res<Vec<_>>>()?;
        // The prover follows the steps on an operand only if it has been told of its normal form.
        if let Some(records) = view.above.records().filter(|_| parts.has_rewritten) {
            records.extend(parts.list.iter().filter_map(|part| match *part {
                Part::Operator { term, .. } if term != model => Some(Record::Normal(term)),
                _ => None,
            }));
        }
        // Of equal atoms, one that is frozen stands for all.
        parts.atoms.sort_by(|a, b| {
            view.order(a.0, b.0).then_with(|| view.is_rigid(b.0).cmp(&view.is_rigid(a.0)))
        });
        let (mut this, mut nodes) = (Diagrams::new(view, law, types), vec![ZERO; parts.list.len()]);
        for (atom, place) in parts.atoms {
            if this.atoms.last().is_none_or(|&last| !this.view.equal(last, atom)) {
                this.atoms.push(atom);
            }
            nodes[place] = this.atom(this.atoms.len() - 1);
        }
        for (place, part) in parts.list.iter().enumerate() {
            if let Part::Operator { table, args, .. } = part {
                let args: SmallVec<[Node; 4]> = args.iter().map(|&arg| nodes[arg]).collect();
                nodes[place] = this.apply(*table, &args)?;
            }
        }
        Ok((this, roots.into_iter().map(|root| nodes[root]).collect()))
    }
}
