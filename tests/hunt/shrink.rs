//! Makes a finding small, by taking any simplification under which the fault still shows.

use crate::finding::Finding;
use crate::judge::{Case, EFFORT, Fault, Judge, caught};
use crate::reference::term::{Head, Term, Values, ops_of};
use crate::reference::theory::{Axiom, Problem, Theory};
use crate::reference::types::{Type, lookup};
use crate::reference::vocabulary::Op;

pub fn shrink(mut finding: Finding) -> Finding {
    // The searches that may be spent. Those of some faults are slow.
    let mut budget = match finding.fault {
        Fault::Time => 25,
        Fault::Memory | Fault::Unfair => 120,
        _ => 3000,
    };
    let (fault, style) = (finding.fault, finding.style);
    let mut shows = |judge: &Judge, case: &Case| {
        let unifies =
            |witness| judge.rewriter.unifies(&case.problem, witness, EFFORT) == Some(true);
        (budget > 0 && case.witness.iter().all(unifies)).then(|| budget -= 1)?;
        let detail = caught(|| judge.shows(fault, case)).ok()??;
        let needs_promise = !matches!(fault, Fault::Memory | Fault::Time | Fault::Panic);
        (!needs_promise || judge.is_owed(case)).then_some(detail)
    };
    let judge_of = |theory: Theory| caught(|| Judge::new(theory, style)).ok().flatten();
    let Some(mut judge) = judge_of(finding.theory.clone()) else { return finding };
    loop {
        let by_case = |case: Case| Some((shows(&judge, &case)?, case));
        if let Some(smaller) = smaller_cases(&judge, &finding.case).into_iter().find_map(by_case) {
            (finding.detail, finding.case) = smaller;
            continue;
        }
        let by_theory = |other: Judge| Some((shows(&other, &finding.case)?, other));
        let theories = smaller_theories(&judge.theory, &finding.case).into_iter();
        let Some(smaller) = theories.filter_map(judge_of).find_map(by_theory) else {
            return Finding { theory: judge.theory, ..finding };
        };
        (finding.detail, judge) = smaller;
    }
}

fn without<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|place| [&items[..place], &items[place + 1..]].concat())
}

fn smaller_theories(theory: &Theory, case: &Case) -> Vec<Theory> {
    let tidy = |axioms: Vec<Axiom>| {
        let values = case.witness.iter().flatten().map(|(_, value)| value);
        let used =
            ops_of(axioms.iter().flat_map(Axiom::sides).chain(case.problem.sides()).chain(values));
        let mut types = vec![Type::S];
        case.problem.sides().for_each(|side| side.visit(&mut |term| types.push(term.ty.clone())));
        types.extend(case.problem.constraints.iter().flat_map(|it| it.scope.clone()));
        types.sort();
        types.dedup();
        let ops = theory.ops.iter().copied().filter(|op| used.contains(op)).collect();
        Theory { ops, types, axioms }
    };
    let mut all: Vec<_> = without(&theory.axioms).map(tidy).collect();
    all.extend(without(&theory.axioms).map(|axioms| Theory { axioms, ..theory.clone() }));
    let least = tidy(theory.axioms.clone());
    let spare = without(&theory.ops).filter(|ops| least.ops.iter().all(|op| ops.contains(op)));
    let fewer_ops: Vec<_> = spare.map(|ops| Theory { ops, ..theory.clone() }).collect();
    all.extend((least != *theory).then_some(least));
    all.extend(fewer_ops);
    all
}

/// A case over the metavariables that occur.
fn rebuilt(case: &Case, problem: Problem, witness: Option<Values>) -> Case {
    let problem = Problem::new(problem.constraints);
    let occurs = |(meta, _): &(usize, Term)| lookup(&problem.metas, *meta).is_some();
    let witness = witness.map(|values| values.into_iter().filter(occurs).collect());
    Case { problem, witness, limits: case.limits }
}

/// The terms that might stand for `term`: its normal form, its parts, and constants.
fn simpler(judge: &Judge, term: &Term) -> Vec<Term> {
    let mut all: Vec<_> = judge.rewriter.normal(term).into_iter().collect();
    let parts = term.positions(&[]).into_iter();
    all.extend(parts.filter_map(|at| at.term.abstract_over(&[], at.scope.len())));
    let constants = judge.theory.ops.iter().filter(|op| op.declaration().args.is_empty());
    let constant = |&op: &Op| Term::new(Head::Op(op), op.declaration().result.clone(), Vec::new());
    all.extend(constants.map(constant).filter(|_| term.size > 1));
    all.retain(|other| other.ty == term.ty && other.size < term.size);
    all
}

fn replace_all(term: &Term, from: &Term, to: &Term) -> Term {
    if term == from { to.clone() } else { term.map_args(|arg| replace_all(arg, from, to)) }
}

fn smaller_cases(judge: &Judge, case: &Case) -> Vec<Case> {
    let Case { problem, witness, .. } = case;
    let mut all = Vec::new();
    let mut offer = |problem, witness| all.push(rebuilt(case, problem, witness));
    let mapped = |map: &dyn Fn(&Term) -> Term| {
        let mut problem = problem.clone();
        problem.constraints.iter_mut().for_each(|it| it.sides = it.sides.each_ref().map(map));
        problem
    };
    for constraints in without(&problem.constraints).filter(|rest| !rest.is_empty()) {
        offer(Problem::new(constraints), witness.clone());
    }
    for (number, constraint) in problem.constraints.iter().enumerate() {
        let mut offer_sides = |scope: &[Type], sides: [Term; 2]| {
            let mut problem = problem.clone();
            (problem.constraints[number].scope, problem.constraints[number].sides) =
                (scope.to_vec(), sides);
            offer(problem, witness.clone());
        };
        let [left, right] = &constraint.sides;
        for (left, right) in
            left.args.iter().flat_map(|it| right.args.iter().map(move |to| (it, to)))
        {
            if left.ty == right.ty && left.binds() + right.binds() == 0 {
                offer_sides(&constraint.scope, [left.clone(), right.clone()]);
            }
        }
        if let Some((_, inner)) = constraint.scope.split_first()
            && left.loose.max(right.loose) <= inner.len()
        {
            offer_sides(inner, constraint.sides.clone());
        }
        for side in 0..2 {
            for at in constraint.sides[side].positions(&[]) {
                for other in simpler(judge, &at.term) {
                    let mut sides = constraint.sides.clone();
                    sides[side] = sides[side].replace(&at.path, other);
                    offer_sides(&constraint.scope, sides);
                }
            }
        }
    }
    // The same change everywhere keeps more equalities than a change in one place.
    let values = witness.iter().flatten().map(|(_, value)| value);
    let mut parts: Vec<_> =
        problem.sides().chain(values).flat_map(|it| it.positions(&[])).map(|at| at.term).collect();
    parts.sort();
    parts.dedup();
    for part in parts.iter().filter(|part| !part.has_metas) {
        for other in simpler(judge, part) {
            let change = |term: &Term| replace_all(term, part, &other);
            let values = |values: &Values| values.iter().map(|it| (it.0, change(&it.1))).collect();
            offer(mapped(&change), witness.as_ref().map(values));
        }
    }
    for (place, (meta, value)) in witness.iter().flatten().enumerate() {
        offer(mapped(&|side| side.substitute(&vec![(*meta, value.clone())])), witness.clone());
        for at in value.positions(&[]) {
            for other in simpler(judge, &at.term) {
                let mut witness = witness.clone();
                witness
                    .iter_mut()
                    .for_each(|it| it[place].1 = value.replace(&at.path, other.clone()));
                offer(problem.clone(), witness);
            }
        }
    }
    all.retain(|other| weight(other) < weight(case));
    all.sort_by_key(weight);
    all
}

/// Falls with each accepted step, so shrinking ends.
fn weight(case: &Case) -> usize {
    let values: usize = case.witness.iter().flatten().map(|(_, value)| value.size + 2).sum();
    let scopes: usize = case.problem.constraints.iter().map(|it| it.scope.len()).sum();
    case.problem.size() + values + scopes
}
