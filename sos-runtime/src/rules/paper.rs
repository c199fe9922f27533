//! The paper's procedure, with the corrections that the algorithm's documentation lists.
//!
//! It assumes nothing about the axioms but the confluence that `=>` promises.

use sos_kernel::{Cause, Head, OpId, TermId};

use super::decompose::decompose;
use super::pattern::eliminate_as_it_stands;
use crate::rewrite::{Match, Matcher};
use crate::step::{Choice, Price, RuleView, Step, Transition};
use crate::store::{Args, Decomposed, Goal, Priority, Res, if_fuelled};
use crate::theory::{MutationId, Rule};

/// How many times dearer the paper's rules are where they run beside the shortcuts.
const MARKUP: u16 = 3;

/// One use of (mutate), kept so that an answer can say why it unifies.
#[derive(Clone, Debug)]
pub(crate) struct Mutation {
    pub(crate) goal: Goal,
    pub(crate) rule: MutationId,
    pub(crate) slots: Args,
}

/// One step by the paper's rules. They run `beside_shortcuts` under the default strategy.
pub(crate) fn paper_step(
    view: &mut RuleView,
    beside_shortcuts: bool,
    goal: Goal,
    decomposed: &mut Decomposed,
) -> Res<Step> {
    let (left, right) = (view.head(goal.left)?, view.head(goal.right)?);
    // (eliminate*) gives a value that is right only up to the theory, so it may have another root.
    let direct = goal.direct && (left, right) == (goal.left, goal.right);
    let mut goal = Goal { left, right, direct, holes: None, ..goal };
    let theory = view.theory;
    // Normal forms would undo a mutation by an equation, so they need a theory of rules alone.
    if theory.has_rules_only && theory.oriented && !goal.direct {
        let normal =
            Goal { left: view.normalize(goal.left)?, right: view.normalize(goal.right)?, ..goal };
        if view.is_logging()
            && !view.scratch(|view| {
                Ok(view.same(normal.left, goal.left)? && view.same(normal.right, goal.right)?)
            })?
        {
            view.note("normalize", goal);
        }
        goal = normal;
    }
    view.tick()?;
    let (head, other) = (view.terms.head(goal.left), view.terms.head(goal.right));
    let has_no_root_step = goal.direct
        || (is_immutable(view, goal, goal.left) && is_immutable(view, goal, goal.right));
    if has_no_root_step && view.flex(goal.left).is_none() && view.flex(goal.right).is_none() {
        if head != other {
            return view.fail(Cause::Clash, goal);
        }
        view.note("decompose", goal);
        let is_done =
            goal.left == goal.right || decomposed.repeats(goal.left, goal.right, view.terms);
        if !is_done {
            decompose(view, goal)?;
        }
        return Ok(Step::Done);
    }
    if view.same(goal.left, goal.right)? {
        view.note("delete", goal);
        return Ok(Step::Done);
    }
    if eliminate_as_it_stands(view, goal) {
        return Ok(Step::Done);
    }
    if view.flex(goal.left).is_none() && view.flex(goal.right).is_some() {
        goal = goal.swapped();
    }
    let resolved = Goal { right: view.resolve(goal.right)?, ..goal };
    if view.flex(goal.left).is_some() && eliminate_as_it_stands(view, resolved) {
        return Ok(Step::Done);
    }
    if beside_shortcuts {
        refute_along_immutable_path(view, resolved)?;
    }
    offer_bindings(view, goal);
    let is_flexible = view.flex(goal.right).is_some();
    if view.terms.head(goal.left) == view.terms.head(goal.right) {
        view.offer(Choice::Decompose, Price::OPERATOR.unless(!is_flexible));
    }
    if !goal.direct {
        // The first step at the root can be sought from either end, unless rules run one way only.
        let near = view.flex(goal.left).is_some() && !is_flexible;
        offer_mutations(view, goal, near, true)?;
        if theory.oriented {
            offer_mutations(view, goal, !near, false)?;
        }
    }
    // These rules branch far more than the shortcuts, and at equal prices would take all the steps.
    if beside_shortcuts {
        view.mark_up(MARKUP);
    }
    Ok(Step::wait(goal, if is_flexible { Priority::Flexible } else { Priority::Open }))
}

/// Whether no axiom applies at the root of a term that is no metavariable.
fn is_immutable(view: &mut RuleView, goal: Goal, term: TermId) -> bool {
    let theory = view.theory;
    if let Head::Op(op) = view.terms.head(term) {
        return theory.op(op).immutable;
    }
    let collapses =
        theory.mutations.iter().filter(|rule| !matches!(theory.base.head(rule.left), Head::Op(_)));
    collapses.clone().all(|rule| {
        let ty = view.type_of(goal.context, term);
        !view.may_unify(rule.ty, true, ty)
            && !matches!(theory.base.head(rule.left), Head::Literal(_))
    })
}

/// The fixpoint oracle for any theory: a pattern cannot equal a term that has it, or a variable
/// out of its reach, under operators that no axiom changes or produces.
fn refute_along_immutable_path(view: &mut RuleView, goal: Goal) -> Res {
    let Some(pattern) = view.pattern(goal.left) else { return Ok(()) };
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(goal.right, goal.context, 0, true)];
    while let Some((term, context, binders, mut is_finite)) = pending.pop() {
        view.tick()?;
        let here = Goal { context, ..goal };
        if view.flex(term) == Some(pattern.meta)
            && term != goal.right
            && is_finite
            && view.pattern(term).is_some()
        {
            return view.fail(Cause::Cycle, goal);
        }
        if view.flex(term).is_some()
            || !seen.insert((term, binders))
            || !is_immutable(view, here, term)
        {
            continue;
        }
        if let Head::Var(var) = view.terms.head(term)
            && var >= binders
            && pattern.place(var - binders).is_none()
        {
            return view.fail(Cause::Escape(var - binders), goal);
        }
        let (theory, ty) = (view.theory, view.type_of(context, term));
        // A rule that runs one way only can produce this root without changing it.
        is_finite &= !theory.oriented
            || theory.mutations.iter().all(|rule| !view.may_unify(rule.ty, true, ty));
        for position in view.generics(term)..view.terms.arity(term) {
            let (count, body) = view.terms.open(view.terms.arg(term, position));
            pending.push((
                body,
                view.context_of_arg(context, term, position),
                binders + count,
                is_finite,
            ));
        }
    }
    Ok(())
}

fn offer_bindings(view: &mut RuleView, goal: Goal) {
    let Some(left) = view.flex(goal.left) else { return };
    let right = view.flex(goal.right);
    for (side, meta) in [(false, Some(left)), (true, right.filter(|&right| right != left))] {
        let Some(meta) = meta else { continue };
        for (param, ty) in (0..).zip(view.params(meta)) {
            if view.may_unify(ty, false, view.meta(meta).result) {
                view.offer(Choice::Project { side, param }, Price::OPERATOR);
            }
            if right == Some(left) {
                view.offer(Choice::Eliminate { side, param }, Price::METAVARIABLE);
            }
        }
        // Without parameters there is nothing to combine.
        let iterates = right.is_some() && view.meta(meta).arity > 0;
        for op in OpId::below(if iterates { view.theory.ops.len() } else { 0 }) {
            view.offer(
                Choice::Iterate { side, op },
                Price::operator(1 + view.theory.decl(op).args.len()).with_rewrites(1),
            );
        }
    }
    match right {
        Some(right) if right != left => {
            view.offer(Choice::Identify, Price::OPERATOR);
            for (side, meta) in [(false, left), (true, right)] {
                for param in 0..view.meta(meta).arity {
                    view.offer(Choice::Eliminate { side, param }, Price::METAVARIABLE);
                }
            }
        }
        None if !matches!(view.terms.head(goal.right), Head::Var(_)) => {
            view.offer(
                Choice::Imitate,
                Price::operator(view.terms.arity(goal.right) - view.generics(goal.right)),
            );
        }
        _ => {}
    }
}

fn offer_mutations(view: &mut RuleView, goal: Goal, side: bool, is_near: bool) -> Res {
    let (theory, term) = (view.theory, if side { goal.right } else { goal.left });
    let (head, ty) = (view.terms.head(term), view.type_of(goal.context, term));
    let is_flex = view.flex(term).is_some();
    // A pattern's normal value stays normal.
    let is_normal = theory.has_rules_only && view.pattern(term).is_some();
    for (mutation, rule) in MutationId::all().zip(&theory.mutations) {
        let root = theory.base.head(rule.left);
        let collapses = matches!(root, Head::Meta(_));
        if !is_normal && (root == head || collapses || is_flex) && view.may_unify(rule.ty, true, ty)
        {
            let template = theory.templates[rule.left.index()];
            let price = Price {
                rewrites: 1 + u16::from(collapses) + u16::from(is_flex && !is_near),
                operators: 0,
                metavariables: template.slots / 2,
            };
            match rule.guarded {
                Some(_) => {
                    offer_instance(view, if side { goal.swapped() } else { goal }, rule, price)?
                }
                None => view.offer(Choice::Mutate { side, mutation }, price),
            }
        }
    }
    Ok(())
}

/// (mutate) cannot guess the literals of a schema. It takes an instance that the left side shows,
/// and waits for the others.
fn offer_instance(view: &mut RuleView, goal: Goal, rule: &Rule, price: Price) -> Res {
    let (mut matcher, mut found) = (Matcher::default(), None);
    if view.terms.op(goal.left).is_some() && view.terms.have_same_head(goal.left, rule.left) {
        found = if_fuelled(view.match_rule(rule, goal.left, &mut matcher))?;
    }
    if found == Some(Match::Yes) {
        let far = view.expand(rule.right, &matcher.slots, 0);
        view.offer_guess(Transition::new("mutate", [goal.child(far, goal.right)]), price);
    }
    if found != Some(Match::No) || !view.theory.is_exact() {
        view.offer_to_wait();
    }
    Ok(())
}

/// (mutate) at the left side, as the first step at the root.
pub(super) fn mutate(view: &mut RuleView, goal: Goal, number: MutationId) -> Res<Mutation> {
    let rule = &view.theory.mutations[number.index()];
    let ty = view.type_of(goal.context, goal.left);
    let Some(slots) = view.fresh_slots(rule, goal.context, ty) else {
        return view.fail(Cause::NoRule, goal);
    };
    let (near, far) = (view.expand(rule.left, &slots, 0), view.expand(rule.right, &slots, 0));
    view.push(goal.child(far, goal.right));
    view.push(Goal { direct: true, ..goal.child(goal.left, near) });
    view.count_bytes(size_of::<Mutation>() + size_of_val(&slots[..]));
    Ok(Mutation { goal, rule: number, slots })
}

/// The identification binding, and then (decompose).
pub(super) fn identify(view: &mut RuleView, goal: Goal) -> Res {
    let (Some(left), Some(right)) = (view.flex(goal.left), view.flex(goal.right)) else {
        return Ok(());
    };
    let (own, others) = (view.params(left), view.params(right));
    let common = Head::Meta(view.fresh(&[&own[..], &others].concat(), view.meta(left).result));
    let mut args = view.identity(own.len());
    args.extend(others.iter().map(|&ty| view.fresh_value(&own, ty)));
    let value = view.terms.add(common, &args);
    view.bind(left, value);
    let mut args: Args = own.iter().map(|&ty| view.fresh_value(&others, ty)).collect();
    args.extend(view.identity(others.len()));
    let value = view.terms.add(common, &args);
    view.bind(right, value);
    let goal = goal.child(view.head(goal.left)?, view.head(goal.right)?);
    decompose(view, goal)
}

/// The iteration binding, for the left side.
pub(super) fn iterate(view: &mut RuleView, goal: Goal, op: OpId) {
    let Some(meta) = view.flex(goal.left) else { return };
    let mut params = view.params(meta);
    let (extra, ty) = view.any_op(op, &params);
    let mut args = view.identity(params.len());
    args.push(extra);
    params.push(ty);
    let longer = view.fresh(&params, view.meta(meta).result);
    let value = view.terms.add(Head::Meta(longer), &args);
    view.bind(meta, value);
    view.push(goal);
}
