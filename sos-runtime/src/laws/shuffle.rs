//! Equations that permute the holes of a skeleton: the arguments are equal as they stand, or both
//! sides have the skeleton and one permutation makes the holes equal.

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::{Cause, TermId};

use super::shared::takes_goal;
use crate::rewrite::{Matcher, Proved, Relation, Task};
use crate::step::{Justifier, Law, Laws, Price, Reply, RuleView, Step, Transition};
use crate::store::{Args, Goal, Priority, Res, UNSET};
use crate::theory::families::shuffles::Shuffles;
use crate::theory::{Direction, Draft, Properties, Rule};

#[derive(Debug)]
struct Shuffle {
    family: Shuffles,
    /// Its left side is the skeleton.
    rule: Rule,
    /// The slot of each hole.
    holes: Vec<usize>,
}

/// A term as an instance of the skeleton: the slots, and the parts that are not rigid where the
/// skeleton has an operator, each with that part of the skeleton.
type Fit = (Args, Vec<(TermId, TermId)>);

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for family in draft.families.shuffles.clone() {
        let (theory, op) = (draft.tables.data().clone(), family.op);
        let rule = draft.tables.import_axiom(&theory.axioms[family.axioms[0]], family.axioms[0]);
        let (tables, mut holes, mut pending) = (&draft.tables, Vec::new(), vec![rule.left]);
        while let Some(part) = pending.pop() {
            holes.extend(tables.base.meta(part).map(|slot| slot.index()));
            let generics = tables.info(tables.base.head(part)).map_or(0, |info| info.generics);
            pending.extend(tables.base.args(part)[generics..].iter().rev());
        }
        draft
            .describe(op, Properties { commutative: false, associative: false, permutative: true });
        draft.tables.has_commutative = true;
        laws[op.index()] = Some(Box::new(Shuffle { family, rule, holes }));
    }
}

impl Shuffle {
    /// `None` if no instance of `term` has the skeleton.
    fn fit(&self, view: &mut RuleView, term: TermId) -> Res<Option<Fit>> {
        let (mut slots, mut open) = (Args::from_elem(UNSET, self.rule.slots.len()), Vec::new());
        let mut pending = vec![(self.rule.left, term)];
        while let Some((pattern, mut part)) = pending.pop() {
            view.tick()?;
            if let Some(slot) = view.terms.meta(pattern) {
                // The root's types come first, and the inner operators only repeat them.
                if slots[slot.index()] == UNSET {
                    slots[slot.index()] = part;
                } else if view.compare(slots[slot.index()], part)? != Relation::Equal {
                    open.push((pattern, part));
                }
                continue;
            }
            if pattern != self.rule.left {
                part = view.whnf(part)?;
                if !view.is_rigid(part) || view.is_constructed(part) {
                    open.push((pattern, part));
                    continue;
                }
            }
            if view.terms.head(part) != view.terms.head(pattern) {
                return Ok(None);
            }
            let args = view.terms.args(pattern).iter().zip(view.terms.args(part));
            pending.extend(args.rev().map(|(&pattern, &part)| (pattern, part)));
        }
        Ok(Some((slots, open)))
    }

    /// The terms that one step at the root or several make of `term`.
    fn others(&self, view: &mut RuleView, term: TermId) -> Res<Vec<TermId>> {
        let Some((slots, _)) = self.fit(view, term)?.filter(|fit| fit.1.is_empty()) else {
            return Ok(Vec::new());
        };
        view.spend(self.family.permutations.len())?;
        let permuted = |permutation: &Vec<usize>| {
            let mut moved = slots.clone();
            for (&hole, &from) in self.holes.iter().zip(permutation) {
                moved[hole] = slots[self.holes[from]];
            }
            view.expand(self.rule.left, &moved, 0)
        };
        Ok(self.family.permutations[1..].iter().map(permuted).collect())
    }

    /// The goals that make the holes of the sides equal after a permutation, unless they clash.
    fn permuted(
        &self,
        view: &mut RuleView,
        goal: Goal,
        mut fits: [Fit; 2],
        permutation: &[usize],
    ) -> Res<Option<Vec<Goal>>> {
        let (mut goals, vars) = (Vec::new(), view.free_vars(goal.left));
        for (&hole, &from) in self.holes.iter().zip(permutation) {
            let (from, [left, right]) = (self.holes[from], &mut fits);
            match (left.0[from], right.0[hole]) {
                (UNSET, UNSET) => {
                    view.fill_slot(&self.rule, &mut left.0, from, goal.context, &vars);
                    right.0[hole] = left.0[from];
                }
                (UNSET, known) => left.0[from] = known,
                (known, UNSET) => right.0[hole] = known,
                (a, b) if view.compare(a, b)? == Relation::Apart => return Ok(None),
                (a, b) => goals.push(goal.child(a, b)),
            }
        }
        let mut conditions = Vec::new();
        for (slots, open) in &fits {
            for &(pattern, part) in open {
                conditions.push(goal.child(part, view.expand(pattern, slots, 0)));
            }
        }
        // Types come before the terms that need them.
        conditions.sort_by_key(|goal| !view.is_type(goal.left));
        Ok(Some([conditions, goals].concat()))
    }

    /// Whether a term of the prover has the skeleton.
    fn has_skeleton(proofs: &Justifier, side: Id, term: Id, types: &mut Vec<(Id, Id)>) -> bool {
        let (pattern, part) = (&proofs.table[side], &proofs.table[term]);
        if let Symbol::Meta(_) = pattern.symbol {
            types.push((side, term));
            return types.iter().all(|known| known.0 != side || known.1 == term);
        }
        let mut pairs = pattern.children.iter().zip(&part.children);
        pattern.symbol == part.symbol
            && pairs.all(|(&side, &term)| Self::has_skeleton(proofs, side, term, types))
    }
}

fn match_args(
    view: &mut RuleView,
    (pattern, term, depth): Task,
    position: usize,
    matcher: &mut Matcher,
) -> Res<bool> {
    if position == view.terms.arity(pattern) {
        return view.match_modulo(matcher);
    }
    let (part, arg) = (view.terms.arg(pattern, position), view.terms.arg(term, position));
    view.attempt(part, arg, depth, matcher, |view, matcher| {
        match_args(view, (pattern, term, depth), position + 1, matcher)
    })
}

impl Law for Shuffle {
    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        let term = view.map_args(term, RuleView::normalize)?;
        let others = self.others(view, term)?;
        Ok(others.into_iter().fold(term, |a, b| if view.order(a, b).is_gt() { b } else { a }))
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        let (pattern, term, depth) = task;
        for term in [vec![term], self.others(view, term)?].concat() {
            if match_args(view, (pattern, term, depth), view.generics(term), matcher)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        let start = proofs.canonical_args(term)?;
        let (side, _) = proofs.sides(Direction::forward(self.rule.axiom))?;
        if !Self::has_skeleton(proofs, side, start.to, &mut Vec::new()) {
            return Ok(start);
        }
        let (mut orbit, mut next) = (vec![start], 0);
        while let Some(&known) = orbit.get(next) {
            for &axiom in &self.family.axioms {
                let step = proofs.then(known, |it, term| it.apply_law(axiom, term, |_, _| true))?;
                orbit.extend(orbit.iter().all(|other| other.to != step.to).then_some(step));
            }
            next += 1;
        }
        Ok(orbit.into_iter().min_by_key(|step| step.to).unwrap_or(start))
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        if !takes_goal(view, self.family.op, goal, side)? {
            return Ok(Reply::Pass);
        }
        let (mut ways, mut straight, mut relation) = (Vec::new(), Vec::new(), Relation::Equal);
        for position in view.generics(side)..view.terms.arity(side) {
            let [a, b] = [goal.left, goal.right].map(|side| view.terms.arg(side, position));
            straight.push(goal.child(a, b));
            relation = match view.compare(a, b)? {
                Relation::Apart => Relation::Apart,
                Relation::Unknown if relation == Relation::Equal => Relation::Unknown,
                _ => relation,
            };
        }
        ways.extend((relation != Relation::Apart).then_some(straight));
        if relation != Relation::Equal
            && let Some(left) = self.fit(view, goal.left)?
            && let Some(right) = self.fit(view, goal.right)?
        {
            for permutation in &self.family.permutations[1..] {
                view.tick()?;
                ways.extend(self.permuted(
                    view,
                    goal,
                    [left.clone(), right.clone()],
                    permutation,
                )?);
            }
        }
        if ways.is_empty() {
            return view.fail(Cause::Clash, goal);
        }
        ways.into_iter()
            .for_each(|way| view.offer_guess(Transition::new("commute", way), Price::FREE));
        Ok(Reply::Step(Step::wait(goal, Priority::Open)))
    }
}
