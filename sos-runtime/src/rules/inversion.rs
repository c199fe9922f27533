//! Solves for an unknown under operators that can be undone, as `a * X = c` gives `X = inv(a) * c`.
//!
//! The inverses are found by rewriting, and the new goal has just the unifiers of the old one.

use sos_kernel::{Head, MetaId, OpId, TermId};

use crate::rewrite::Relation;
use crate::step::RuleView;
use crate::store::{Args, Goal, Res};
use crate::theory::{Confluent, Inverse, Tables};

/// The steps for finding the inverses of one operator.
const STEPS: u64 = 200;
/// The subterms of one side that are looked at.
const MOST_NODES: usize = 4096;
/// The values that are normalised to rid them of their unknown.
const MOST_RETRIES: u32 = 8;

/// Binds an unknown that occurs once in a goal, or cancels a common argument. False if it cannot.
pub(super) fn invert(view: &mut RuleView, _: Confluent, goal: Goal) -> Res<bool> {
    if !view.theory.is_exact() {
        return Ok(false);
    }
    if let Some(simpler) = cancel(view, goal)? {
        view.note("cancel", goal);
        view.push(simpler);
        return Ok(true);
    }
    // An inverse is a new term to narrow, so once narrowing has begun it could go on for ever.
    if !view.assumed_normal().is_empty() {
        return Ok(false);
    }
    Ok(isolate(view, goal)? || isolate(view, goal.swapped())?)
}

/// The argument beside the one at `position`.
fn other(view: &RuleView, term: TermId, position: usize) -> Option<TermId> {
    (view.generics(term)..view.terms.arity(term))
        .find(|&other| other != position)
        .map(|other| view.terms.arg(term, other))
}

fn cancel(view: &mut RuleView, goal: Goal) -> Res<Option<Goal>> {
    let Goal { left, right, .. } = goal;
    if view.terms.head(left) != view.terms.head(right) {
        return Ok(None);
    }
    for &Inverse { position, .. } in inverses(view, left) {
        let mut is_common = true;
        for other in (0..view.terms.arity(left)).filter(|&other| other != position) {
            let [a, b] = [left, right].map(|side| view.terms.arg(side, other));
            is_common = is_common && view.compare(a, b)? == Relation::Equal;
        }
        if is_common {
            let [a, b] = [left, right].map(|side| view.terms.arg(side, position));
            return Ok(Some(goal.child(a, b)));
        }
    }
    Ok(None)
}

/// Moves the operators above an unknown of the left side to the right side.
fn isolate(view: &mut RuleView, goal: Goal) -> Res<bool> {
    if !inverses(view, goal.left).iter().any(|inverse| inverse.is_onto) {
        return Ok(false);
    }
    // Each subterm, with what it must equal.
    let (mut pending, mut count, mut retries) = (vec![(goal.left, goal.right)], 0, 0);
    while let Some((term, value)) = pending.pop().filter(|_| count < MOST_NODES) {
        count += 1;
        view.tick()?;
        let term = view.whnf(term)?;
        if let Some(pattern) = view.pattern(term) {
            let mut clean = view.clean_value(&pattern, value, 0);
            // Its other occurrences may cancel.
            if clean.is_none() && retries < MOST_RETRIES {
                retries += 1;
                let normal = view.with_fuel(0, |view| view.normalize(value))?;
                clean = normal.and_then(|normal| view.clean_value(&pattern, normal, 0));
            }
            if let Some(value) = clean {
                view.note("invert", goal);
                view.bind(pattern.meta, value);
                return Ok(true);
            }
            continue;
        }
        for inverse in inverses(view, term).iter().filter(|inverse| inverse.is_onto).rev() {
            let arg = view.terms.arg(term, inverse.position);
            if view.terms.has_metas(arg) {
                pending.push((arg, undo(view, inverse, term, value)));
            }
        }
    }
    Ok(false)
}

/// The argument that gives `term` the value `result`.
fn undo(view: &mut RuleView, inverse: &Inverse, term: TermId, result: TermId) -> TermId {
    let types = view.type_args(term);
    let other = other(view, term, inverse.position).map(|other| match inverse.wrapper {
        Some(wrapper) => view.terms.add(Head::Op(wrapper), &[&types[..], &[other]].concat()),
        None => other,
    });
    let mut args: Args = types.iter().copied().chain([result]).chain(other).collect();
    if inverse.is_swapped {
        args[types.len()..].reverse();
    }
    view.terms.add(Head::Op(inverse.op), &args)
}

fn inverses<'a>(view: &RuleView<'a>, term: TermId) -> &'a [Inverse] {
    let (theory, Some(op)) = (view.theory, view.terms.op(term)) else { return &[] };
    theory.op(op).inverses.get_or_init(|| {
        let (candidates, mut found) = (candidates(theory, op), Vec::<Inverse>::new());
        if !candidates.is_empty() {
            view.apart(STEPS, |view| {
                for candidate in candidates {
                    if !found.iter().any(|it| it.position == candidate.position && it.is_onto) {
                        found.extend(confirm(view, op, candidate)?);
                    }
                }
                Ok(())
            });
        }
        found
    })
}

/// What may undo `op`: the operators that stand with it in a left side, if one such rule gives back a
/// slot. All are taken at the type arguments of `op`.
fn candidates(theory: &Tables, op: OpId) -> Vec<Inverse> {
    let (info, decl, types) = (theory.op(op), theory.decl(op), &theory.data().signature.terms);
    let rules = theory.rules.iter().filter(|rule| theory.mentions(rule.left, op));
    if info.binds
        || decl.args.len() > 2
        || rules.clone().all(|rule| theory.base.meta(rule.right).is_none())
    {
        return Vec::new();
    }
    let parts = rules.flat_map(|rule| theory.base.reachable(&[rule.left]));
    let mut ops: Vec<OpId> = parts.filter_map(|part| theory.base.op(part)).collect();
    // The inverse of a group has no rules.
    ops.extend(theory.wild.iter().filter(|&&it| !theory.op(it).is_permutative()));
    ops.sort_unstable();
    ops.dedup();
    let has_type = |op: OpId, args: &[TermId], result: TermId| {
        let (own, theirs) = (theory.op(op), theory.decl(op));
        (own.generics == info.generics && !own.binds && theirs.args.len() == args.len())
            && theirs.args.iter().zip(args).all(|(arg, &ty)| types.equal(arg.body, ty))
            && types.equal(theirs.result, result)
    };
    let mut found = Vec::new();
    for (place, arg) in decl.args.iter().enumerate() {
        let other = decl.args.get(1 - place).map(|other| other.body);
        let wraps = |&&op: &&OpId| other.is_some_and(|ty| has_type(op, &[ty], ty));
        for wrapper in [None].into_iter().chain(ops.iter().filter(wraps).copied().map(Some)) {
            for is_swapped in [false, true].into_iter().take(decl.args.len()) {
                let mut args: Args = [decl.result].into_iter().chain(other).collect();
                if is_swapped {
                    args.reverse();
                }
                let position = info.generics + place;
                found.extend(
                    ops.iter().filter(|&&op| has_type(op, &args, arg.body)).map(|&op| Inverse {
                        position,
                        op,
                        is_swapped,
                        wrapper,
                        is_onto: false,
                    }),
                );
            }
        }
    }
    found
}

/// Tries a candidate on new constants of new types.
fn confirm(view: &mut RuleView, op: OpId, inverse: Inverse) -> Res<Option<Inverse>> {
    let constant = |view: &mut RuleView, ty| {
        let meta: MetaId = view.fresh_rigid(&[], ty);
        view.terms.add(Head::Meta(meta), &[])
    };
    let decl = view.theory.decl(op);
    let mut args: Args = decl.generics.iter().map(|_| constant(view, TermId::KIND)).collect();
    let types = args.clone();
    for ty in decl.args.iter().map(|arg| arg.body).chain([decl.result]) {
        let ty = view.expand(ty, &types, 0);
        args.push(constant(view, ty));
    }
    let Some((&result, args)) = args.split_last() else { return Ok(None) };
    let term = view.terms.add(Head::Op(op), args);
    let back = undo(view, &inverse, term, term);
    if view.compare(back, args[inverse.position])? != Relation::Equal {
        return Ok(None);
    }
    let source = undo(view, &inverse, term, result);
    let forth = view.with_arg(term, inverse.position, source);
    Ok(Some(Inverse { is_onto: view.compare(forth, result)? == Relation::Equal, ..inverse }))
}
