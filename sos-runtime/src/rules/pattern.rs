//! (eliminate*), with the pattern and fixpoint oracles: one pass inverts the parameters, checks
//! scope and occurrences, and prunes.
//!
//! A variable or a cycle refutes only along a path that no instance can erase.

use rustc_hash::FxHashMap;
use sos_kernel::{Cause, Head, MetaId, TermId, Terms};

use crate::rewrite::{Form, Inert};
use crate::step::RuleView;
use crate::store::{Args, Context, Goal, Pattern, Res, UNSET};
use crate::theory::Confluent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Elimination {
    Solved,
    NotPattern,
    /// Some flexible or stuck subterms have a variable or an occurrence that a binding may remove.
    Partial,
    /// The metavariable occurs for good, but sizes prove nothing here.
    Cyclic,
}

struct Inversion {
    pattern: Pattern,
    goal: Goal,
    result: Elimination,
    /// Replace each doubtful subterm by a new metavariable, and add a goal for it.
    abstracts: bool,
    known: FxHashMap<(TermId, Above), TermId>,
}

/// What stands between the root and a subterm.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Above {
    context: Context,
    binders: u32,
    guarded: bool,
    finite: bool,
}

/// (eliminate*) on either side of a goal that is in solved form. It is right in every theory.
pub(super) fn eliminate_as_it_stands(view: &mut RuleView, goal: Goal) -> bool {
    let (left, right) = (view.flex(goal.left), view.flex(goal.right));
    let first = if left < right { goal.swapped() } else { goal };
    [first, first.swapped()].into_iter().any(|goal| {
        let Some(pattern) = view.pattern(goal.left) else { return false };
        let Some(value) = view.rename(&pattern, goal.right, 0) else { return false };
        view.note("eliminate*", goal);
        let is_bound = view.bind_checked(pattern.meta, value);
        if !is_bound {
            view.retract_note();
        }
        is_bound
    })
}

/// Solves or refutes a goal whose left side is a pattern, where that loses nothing.
pub(super) fn eliminate(view: &mut RuleView, _: Confluent, goal: Goal) -> Res<Elimination> {
    invert_goal(view, goal, false)
}

/// Binds a pattern to the rigid part of the other side: many imitations at once.
pub(super) fn bind_rigid_part(view: &mut RuleView, goal: Goal) -> Res {
    if invert_goal(view, goal, true)? != Elimination::Solved {
        view.push(goal);
    }
    Ok(())
}

fn invert_goal(view: &mut RuleView, goal: Goal, abstracts: bool) -> Res<Elimination> {
    let Some(pattern) = view.pattern(goal.left) else { return Ok(Elimination::NotPattern) };
    let result = Elimination::Solved;
    let mut inversion = Inversion { pattern, goal, result, abstracts, known: FxHashMap::default() };
    let above = Above { context: goal.context, binders: 0, guarded: false, finite: true };
    let value = invert(view, goal.right, above, &mut inversion)?;
    if inversion.result == Elimination::Solved {
        view.note("eliminate*", goal);
        view.bind(inversion.pattern.meta, value);
    }
    Ok(inversion.result)
}

fn invert(
    view: &mut RuleView,
    term: TermId,
    above: Above,
    inversion: &mut Inversion,
) -> Res<TermId> {
    if !view.terms.has_metas(term) && view.terms.loose(term) <= above.binders {
        return Ok(term);
    }
    view.tick()?;
    let resolved = view.head(term)?;
    let is_shared = resolved != term || view.terms.size(term) >= Terms::LARGE;
    if is_shared && let Some(&known) = inversion.known.get(&(resolved, above)) {
        return Ok(known);
    }
    let value = match view.with_fuel(0, |view| view.whnf(resolved))? {
        Some(reduct) => invert_form(view, reduct, above, inversion)?,
        None => match view.clean_value(&inversion.pattern, resolved, above.binders) {
            Some(value) => value,
            None => view
                .whnf(resolved)
                .and_then(|reduct| invert_form(view, reduct, above, inversion))?,
        },
    };
    if is_shared {
        inversion.known.insert((resolved, above), value);
    }
    Ok(value)
}

fn invert_form(
    view: &mut RuleView,
    term: TermId,
    above: Above,
    inversion: &mut Inversion,
) -> Res<TermId> {
    let head = view.terms.head(term);
    if let Head::Var(var) = head {
        return match view.rename(&inversion.pattern, term, above.binders) {
            Some(renamed) => Ok(renamed),
            None => view.fail(Cause::Escape(var - above.binders), inversion.goal),
        };
    }
    if view.keeps_args(term) {
        let finite = above.finite
            && match head {
                Head::Op(op) => view.theory.finite(op).is_some(),
                _ => view.theory.terminating().is_some(),
            };
        let guarded = above.guarded || view.guards_args(term);
        let mut args = Args::from_slice(view.terms.args(term));
        for position in view.generics(term)..args.len() {
            let (count, body) = view.terms.open(args[position]);
            let context = view.context_of_arg(above.context, term, position);
            let inner = Above { context, binders: above.binders + count, guarded, finite };
            let value = view.deeper(|view| invert(view, body, inner, inversion))?;
            if value != body {
                args[position] = view.terms.bind(count, value);
            }
        }
        return Ok(if args[..] == *view.terms.args(term) {
            term
        } else {
            let copy = view.terms.add(head, &args);
            view.inherit(copy, term);
            copy
        });
    }
    if let Some(value) = view.clean_value(&inversion.pattern, term, above.binders) {
        return Ok(value);
    }
    if view.form(term) == Form::Flex(inversion.pattern.meta) && above.guarded {
        // With inert arguments, an instance is at least as large as the value itself.
        if above.finite && view.inert(term)?.is_some() {
            return view.fail(Cause::Cycle, inversion.goal);
        }
        inversion.result = Elimination::Cyclic;
        return Ok(term);
    }
    // Reducing inside may remove what is in the way.
    let fuel = view.fuel();
    let term = view.with_fuel(fuel, |view| view.normalize(term))?.unwrap_or(term);
    if let Some(value) = view.clean_value(&inversion.pattern, term, above.binders) {
        return Ok(value);
    }
    if let Some(meta) = view.flex(term).filter(|&meta| meta != inversion.pattern.meta)
        && let Some(inert) = view.inert(term)?
        && prune_for(view, inert, meta, term, above, inversion)?
    {
        return view.deeper(|view| invert(view, term, above, inversion));
    }
    if inversion.abstracts && above.guarded {
        return Ok(abstract_part(view, term, above, inversion));
    }
    if inversion.result == Elimination::Solved {
        inversion.result = Elimination::Partial;
    }
    Ok(term)
}

/// Prunes the parameters that a metavariable cannot use.
fn prune_for(
    view: &mut RuleView,
    _: Inert,
    meta: MetaId,
    term: TermId,
    above: Above,
    inversion: &Inversion,
) -> Res<bool> {
    let pattern = &inversion.pattern;

    let is_forbidden =
        |var: u32| var >= above.binders && pattern.place(var - above.binders).is_none();
    let mut keep = Vec::new();
    for position in 0..view.terms.arity(term) {
        let arg = view.terms.arg(term, position);
        let is_too_large = match view.theory.terminating() {
            Some(terminating) => view.outgrows(terminating, arg, pattern.meta, above.guarded)?,
            None => false,
        };
        keep.push(!is_too_large && !view.has_rigid_var(arg, &is_forbidden)?);
    }
    if keep.contains(&false) {
        view.note("prune", inversion.goal);
        view.prune(meta, |position| keep[position]);
    }
    Ok(view.meta(meta).value != UNSET)
}

fn abstract_part(view: &mut RuleView, term: TermId, above: Above, inversion: &Inversion) -> TermId {
    let pattern = &inversion.pattern;
    let mut vars = view.free_vars(term);
    vars.retain(|var| *var < above.binders || pattern.place(*var - above.binders).is_some());
    let ty = view.type_of(above.context, term);
    let part = view.fresh_over(above.context, &vars, &[], ty);
    view.push(Goal::new(part, term, above.context, inversion.goal.origin));
    view.rename(pattern, part, above.binders).unwrap_or(part)
}
