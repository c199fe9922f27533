//! Reads nested binary nodes as lists, and builds them again.

use smallvec::SmallVec;
use sos_kernel::{OpId, TermId};

use crate::laws::shared::with_normal_types;
use crate::rewrite::{Match, Matcher};
use crate::step::RuleView;
use crate::store::{Res, Root, if_fuelled};
use crate::theory::Terminating;

/// The head normal operands of nested uses of an associative `op`, without units.
///
/// An [irreducible](RuleView::is_irreducible) sum is so only over the normal forms of its two
/// arguments. So an argument that is a stuck sum itself stays one operand.
pub(in crate::laws) fn operands(view: &mut RuleView, op: OpId, term: TermId) -> Res<Vec<TermId>> {
    flatten(view, op, term, |_| ())
}

/// [`operands`], which shows `meet` each use of `op` above them.
pub(super) fn flatten(
    view: &mut RuleView,
    op: OpId,
    term: TermId,
    mut meet: impl FnMut(TermId),
) -> Res<Vec<TermId>> {
    let (generics, unit) = (view.theory.op(op).generics, view.theory.op(op).neutral());
    let (mut operands, mut pending) = (Vec::with_capacity(8), SmallVec::<[_; 8]>::new());
    pending.push((term, false));
    while let Some((part, is_guarded)) = pending.pop() {
        view.hold(operands.len())?;
        let mut part = view.head(part)?;
        if view.terms.op(part) != Some(op) || (is_guarded && !view.is_irreducible(part)) {
            part = view.whnf(part)?;
        }
        let guards = view.is_irreducible(part);
        match view.terms.op(part) {
            Some(root) if root == op && (!is_guarded || guards || view.is_rigid(part)) => {
                meet(part);
                let args = view.terms.args(part)[generics..].iter();
                pending.extend(args.rev().map(|&arg| (arg, guards)));
            }
            root if root.is_some() && root == unit => {}
            _ => operands.push(part),
        }
    }
    Ok(operands)
}

/// The operands in normal form, and in order if `op` is commutative.
pub(in crate::laws) fn normal_operands(
    view: &mut RuleView,
    op: OpId,
    term: TermId,
) -> Res<Vec<TermId>> {
    let mut operands = operands(view, op, term)?;
    for operand in &mut operands {
        *operand = view.deeper(|view| view.normalize(*operand))?;
    }
    if view.theory.op(op).is_commutative() {
        operands.sort_by(|&a, &b| view.order(a, b));
    }
    Ok(operands)
}

/// Applies the unit of a sum or a word at its root, or says why not.
pub(in crate::laws) fn collapse(view: &mut RuleView, op: OpId, term: TermId) -> Res<Root> {
    if view.theory.op(op).unit.is_none() {
        return Ok(Root::Rigid);
    }
    let operands = operands(view, op, term)?;
    if operands.len() < 2 {
        return Ok(Root::Reduct(view.join(op, term, &operands)));
    }
    let rigid = operands.iter().filter(|&&operand| view.is_rigid(operand)).count();
    Ok(if rigid < 2 { Root::StuckAt(view.epoch()) } else { Root::Rigid })
}

/// The normal operands, nested to the right.
pub(in crate::laws) fn canonical(view: &mut RuleView, op: OpId, term: TermId) -> Res<TermId> {
    let model = with_normal_types(view, term)?;
    let operands = normal_operands(view, op, term)?;
    let first_new = view.terms.len();
    let canonical = match view.is_irreducible(term) {
        true => join_irreducible(view, op, model, &operands),
        false => view.join(op, model, &operands),
    };
    Ok(if view.rebuilds(canonical, term, first_new) { term } else { canonical })
}

/// `View::join` for operands to which no rule applies together.
pub(in crate::laws) fn join_irreducible(
    view: &mut RuleView,
    op: OpId,
    model: TermId,
    parts: &[TermId],
) -> TermId {
    let first_new = view.terms.len() as u32;
    let sum = view.join(op, model, parts);
    if view.theory.op(op).rewrites_parts() && parts.len() > 1 {
        (first_new..=sum.0).for_each(|node| view.assume_irreducible(op, TermId(node)));
    }
    sum
}

/// `View::join` for the operands of a normal form. `None` if they cannot be that, as a rule
/// applies to every instance.
pub(in crate::laws) fn join_normal(
    view: &mut RuleView,
    op: OpId,
    model: TermId,
    parts: &[TermId],
) -> Res<Option<TermId>> {
    let sum = view.join(op, model, parts);
    let has_rules = view.theory.op(op).rewrites_parts() && parts.len() > 1;
    let Some(terminating) = view.theory.terminating().filter(|_| has_rules) else {
        return Ok(Some(sum));
    };
    Ok(match redex(view, terminating, op, sum)? {
        Redex::Certain => None,
        Redex::AsItStands => Some(sum),
        Redex::None => Some(join_irreducible(view, op, model, parts)),
    })
}

/// Whether a rule applies to the operands of a sum.
#[derive(PartialEq, Eq)]
pub(super) enum Redex {
    None,
    /// Perhaps not to their normal forms.
    AsItStands,
    Certain,
}

pub(super) fn redex(view: &mut RuleView, _: Terminating, op: OpId, sum: TermId) -> Res<Redex> {
    let (theory, mut matcher) = (view.theory, Matcher::default());
    for rule in theory.rules_at(op) {
        match if_fuelled(view.match_rule(rule, sum, &mut matcher))? {
            Some(Match::No | Match::Blocked) => {}
            Some(Match::Yes) if !matcher.is_provisional => return Ok(Redex::Certain),
            _ => return Ok(Redex::AsItStands),
        }
    }
    Ok(Redex::None)
}
