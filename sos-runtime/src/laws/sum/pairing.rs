//! Rigid operands first: each is one summand in every instance, so against a side that is all
//! rigid it needs a partner there. Counting and bipartite matching refute most wrong ways at once.

use std::sync::Arc;

use sos_kernel::{Cause, OpId, TermId};

use crate::laws::associative::{Operands, cancel_sorted, normal_operands};
use crate::laws::index::Index;
use crate::rewrite::Relation;
use crate::step::{Guess, Price, RuleView, Step, Subsets};
use crate::store::{Goal, Priority, Res};
use crate::theory::Finite;

/// With this many pairs, the subsets of a basis take long to reach the one that has them all.
const MANY: usize = 8;

/// Two lists of operands. The rigid ones of the first seek partners in the second.
#[derive(Debug)]
struct Sides {
    op: OpId,
    model: TermId,
    lists: [Vec<TermId>; 2],
}

/// Equates the operands at these places, and what is left of the two sides.
#[derive(Debug)]
struct Pairs(Arc<Sides>, Vec<[usize; 2]>);

/// The places of the rigid operands of one list, each with those of its possible partners.
type Graph = Vec<(usize, Vec<u32>)>;

/// Solves the rigid operands of a sum without rules, if the other side has none but those.
pub(super) fn offer(view: &mut RuleView, _: Finite, operands: &Operands) -> Res<Option<Step>> {
    let Operands { goal, op, model, ref left, ref right } = *operands;
    let counts = [left, right].map(|list| count_rigid(view, list));
    let (own, others) = match counts {
        [0, _] | [_, 0] => return Ok(None),
        [_, count] if count == right.len() => (left, right),
        [count, _] if count == left.len() => (right, left),
        _ => {
            if counts[0].min(counts[1]) >= MANY {
                offer_most_pairs(view, operands)?;
            }
            return Ok(None);
        }
    };
    let graph =
        if has_room(view, op, own, others) { graph(view, own, others)? } else { Vec::new() };
    let partners = assign(view, &graph, others.len(), true)?;
    if graph.is_empty() || partners.len() < graph.len() {
        return view.fail(Cause::Clash, goal);
    }
    // Equal operands are side by side, and one of them is as good as another.
    let (mut forced, mut fewest) = (Vec::new(), None::<(usize, Vec<u32>)>);
    for ((place, mut candidates), pair) in graph.into_iter().zip(partners) {
        candidates.dedup_by(|a, b| view.equal(others[*a as usize], others[*b as usize]));
        if candidates.len() == 1 {
            forced.push(pair);
        } else if fewest.as_ref().is_none_or(|best| candidates.len() < best.1.len()) {
            fewest = Some((place, candidates));
        }
    }
    let sides = Arc::new(Sides { op, model, lists: [own.clone(), others.clone()] });
    let Some((place, candidates)) = fewest.filter(|_| forced.is_empty()) else {
        view.note("decompose", goal);
        return Pairs(sides, forced).take(view, goal).map(|_| Some(Step::Done));
    };
    view.count_bytes(size_of_val(&own[..]) + size_of_val(&others[..]));
    for other in candidates {
        view.offer_guess(Pairs(Arc::clone(&sides), vec![[place, other as usize]]), Price::FREE);
    }
    Ok(Some(Step::wait(goal, Priority::Open)))
}

/// With a rest on both sides, the unifier that is wanted first pairs all that it can.
fn offer_most_pairs(view: &mut RuleView, operands: &Operands) -> Res {
    let Operands { op, model, ref left, ref right, .. } = *operands;
    let graph = graph(view, left, right)?;
    let pairs = assign(view, &graph, right.len(), false)?;
    if pairs.len() >= MANY {
        let sides = Arc::new(Sides { op, model, lists: [left.clone(), right.clone()] });
        view.offer_optional_guess(Pairs(sides, pairs), Price::FREE);
    }
    Ok(())
}

fn count_rigid(view: &RuleView, list: &[TermId]) -> usize {
    list.iter().filter(|&&operand| view.is_rigid(operand)).count()
}

/// Whether an instance of `own` can have as many summands as the rigid `others`.
fn has_room(view: &RuleView, op: OpId, own: &[TermId], others: &[TermId]) -> bool {
    let rigid = count_rigid(view, own);
    let least = if view.theory.op(op).unit.is_some() { rigid } else { own.len() };
    least <= others.len() && (rigid < own.len() || rigid == others.len())
}

fn graph(view: &mut RuleView, own: &[TermId], others: &[TermId]) -> Res<Graph> {
    let index = Index::of(view, others.as_chunks::<1>().0)?;
    let mut graph = Graph::new();
    for (place, &operand) in own.iter().enumerate() {
        if view.is_rigid(operand) {
            let mut partners = Vec::new();
            for candidate in index.candidates(view, &[operand])? {
                let other = others[candidate as usize];
                if view.is_rigid(other) && may_be_equal(view, operand, other)? {
                    partners.push(candidate);
                }
            }
            graph.push((place, partners));
        }
    }
    Ok(graph)
}

/// False only if two rigid terms have no equal instances. Products, too, are counted.
fn may_be_equal(view: &mut RuleView, a: TermId, b: TermId) -> Res<bool> {
    let (theory, relation) = (view.theory, view.compare(a, b)?);
    let is_counted = |&op: &OpId| {
        let info = theory.op(op);
        info.is_associative() && info.is_commutative() && info.is_permutative() && info.matched == 0
    };
    let op = view.terms.op(a).filter(|&op| view.terms.op(b) == Some(op)).filter(is_counted);
    let Some(op) = op.filter(|_| relation == Relation::Unknown && theory.terminating().is_some())
    else {
        return Ok(relation != Relation::Apart);
    };
    let (mut left, mut right) = (normal_operands(view, op, a)?, normal_operands(view, op, b)?);
    cancel_sorted(view, op, &mut left, &mut right);
    for (own, others) in [(&left, &right), (&right, &left)] {
        if count_rigid(view, others) < others.len() {
            continue;
        }
        let is_ground = others.iter().all(|&other| !view.has_unknowns(other));
        if !has_room(view, op, own, others)
            || is_ground && own.iter().any(|&it| !view.has_unknowns(it))
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A largest set of pairs that share no operand, in the order of `graph`, by augmenting paths.
/// If `needs_all`, it ends at the first operand that is left over.
fn assign(
    view: &mut RuleView,
    graph: &Graph,
    count: usize,
    needs_all: bool,
) -> Res<Vec<[usize; 2]>> {
    let (mut owners, mut visits) = (vec![None; count], vec![usize::MAX; count]);
    for seeker in 0..graph.len() {
        if !augment(view, graph, &mut owners, (&mut visits, seeker), seeker)? && needs_all {
            break;
        }
    }
    let taken = owners.into_iter().enumerate();
    let mut pairs = Vec::from_iter(taken.filter_map(|(other, it)| Some([graph[it?].0, other])));
    pairs.sort_unstable();
    Ok(pairs)
}

fn augment(
    view: &mut RuleView,
    graph: &Graph,
    owners: &mut [Option<usize>],
    (visits, round): (&mut [usize], usize),
    seeker: usize,
) -> Res<bool> {
    let candidates = || graph[seeker].1.iter().map(|&other| other as usize);
    view.spend(1 + candidates().len() / 16)?;
    if let Some(free) = candidates().find(|&other| owners[other].is_none()) {
        owners[free] = Some(seeker);
        return Ok(true);
    }
    for other in candidates() {
        if std::mem::replace(&mut visits[other], round) != round
            && let Some(owner) = owners[other]
            && view.deeper(|view| augment(view, graph, owners, (visits, round), owner))?
        {
            owners[other] = Some(seeker);
            return Ok(true);
        }
    }
    Ok(false)
}

impl Guess for Pairs {
    fn rule(&self) -> &'static str {
        "decompose"
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let Pairs(sides, pairs) = self;
        let Sides { op, model, ref lists } = **sides;
        let [left, right] = [0, 1].map(|side| {
            let mut rest = Vec::from_iter(lists[side].iter().copied().map(Some));
            pairs.iter().for_each(|pair| rest[pair[side]] = None);
            Vec::from_iter(rest.into_iter().flatten())
        });
        view.spend(left.len() + right.len())?;
        if !left.is_empty() || !right.is_empty() {
            let rest = goal.child(view.join(op, model, &left), view.join(op, model, &right));
            view.push(rest);
        }
        view.push_all(pairs.iter().map(|&[a, b]| goal.child(lists[0][a], lists[1][b])));
        Ok(None)
    }
}
