//! Equations that only move things about: layers that commute, and permuted variables.

use super::laws::Laws;
use super::matching::{Binding, Matcher};
use super::term::{Head, Term, ops_of};
use super::theory::{Axiom, Kind};
use super::vocabulary::Op;

#[derive(Clone, Debug, Default)]
pub struct Permutations {
    /// `f(.., g(.., R)) = g(.., f(.., R))`
    pub swaps: Vec<Axiom>,
    /// Equations whose sides differ by a permutation of the metavariables.
    pub shuffles: Vec<Axiom>,
    /// The operators of the swaps, each with the argument that holds the rest.
    tails: Vec<(Op, usize)>,
}

/// Whether two linear terms have a common instance, if they share no metavariable.
fn overlap(left: &Term, right: &Term) -> bool {
    let args = || left.args.iter().zip(&right.args).all(|(left, right)| overlap(left, right));
    left.meta().or(right.meta()).is_some() || (left.head == right.head && args())
}

/// The two operators of a swap, with their tails.
fn swapped(Axiom { left, right, .. }: &Axiom) -> Option<[(Op, usize); 2]> {
    let mut rests = left.positions(&[]).into_iter().filter(|at| at.path.len() == 2);
    rests.find_map(|at| {
        let (rest, [outer, inner]) = (at.term.meta()?, [at.path[0], at.path[1]]);
        let next = &left.args[outer];
        let is_once = left.occurrences().iter().filter(|&&it| it == rest).count() == 1;
        let is_typed = at.term.ty == left.ty && next.ty == left.ty;
        let turned = next.replace(&[inner], left.replace(&[outer], at.term));
        (is_once && is_typed && *right == turned)
            .then_some([(left.op()?, outer), (next.op()?, inner)])
    })
}

fn is_shuffle(Axiom { left, right, .. }: &Axiom) -> bool {
    fn is_alike(left: &Term, right: &Term) -> bool {
        let args = || left.args.iter().zip(&right.args).all(|(left, right)| is_alike(left, right));
        left.meta().and(right.meta()).is_some() || (left.head == right.head && args())
    }
    left.is_linear() && left.occurrences() == right.occurrences() && is_alike(left, right)
}

/// The result of a step at the root, by plain matching.
fn step(from: &Term, to: &Term, term: &Term) -> Option<Term> {
    (from.head == term.head).then_some(())?;
    let (matcher, mut result) = (Matcher::new(Laws::default()), None);
    matcher.refuel(usize::MAX);
    matcher.each((from, term), 0, &mut Binding::default(), &mut |binding| {
        result.replace(binding.apply(to)).is_none()
    });
    result
}

fn steps<'a>(axioms: &'a [Axiom], term: &'a Term) -> impl Iterator<Item = Term> + 'a {
    let ways = axioms.iter().flat_map(|it| [(&it.left, &it.right), (&it.right, &it.left)]);
    ways.filter_map(|(from, to)| step(from, to, term))
}

impl Permutations {
    pub fn axioms(&self) -> impl Iterator<Item = &Axiom> {
        self.swaps.iter().chain(&self.shuffles)
    }

    pub fn ops(&self) -> Vec<Op> {
        ops_of(self.axioms().map(|axiom| &axiom.left))
    }

    /// Takes an axiom, unless it is of neither kind or overlaps in a way that no form here follows.
    pub fn take(&mut self, axiom: &Axiom) -> bool {
        let binds = |it: &Term| it.head == Head::Bind || (it.meta().is_some() && it.size > 1);
        if axiom.kind != Kind::Equation || axiom.left.op().is_none() || axiom.left.any(&binds) {
            return false;
        }
        let ops = ops_of([&axiom.left]);
        let meets = |others: &[Axiom]| {
            ops_of(others.iter().map(|it| &it.left)).iter().any(|op| ops.contains(op))
        };
        if let Some(tails) = swapped(axiom) {
            let known = || self.tails.iter().chain(&tails);
            let is_one = tails.iter().all(|new| known().all(|it| it.0 != new.0 || it == new));
            if is_one && !meets(&self.shuffles) {
                self.tails.extend(tails);
                self.swaps.push(axiom.clone());
                return true;
            }
        }
        let lefts: Vec<_> = self.shuffles.iter().chain([axiom]).map(|it| &it.left).collect();
        let parts = lefts.iter().flat_map(|left| left.positions(&[]).split_off(1));
        let mut parts = parts.filter(|at| at.term.op().is_some());
        let nests = parts.any(|at| lefts.iter().any(|left| overlap(left, &at.term)));
        let is_taken = is_shuffle(axiom) && !nests && !meets(&self.swaps);
        self.shuffles.extend(is_taken.then(|| axiom.clone()));
        is_taken
    }

    fn tail(&self, term: &Term) -> Option<usize> {
        self.tails.iter().find(|(op, _)| term.op() == Some(*op)).map(|(_, tail)| *tail)
    }

    pub fn moves(&self, term: &Term) -> bool {
        self.tail(term).is_some() || self.shuffles.iter().any(|it| it.left.head == term.head)
    }

    /// The layers of a chain, outermost first, each around the chain's end. Then that end.
    fn layers(&self, mut term: &Term) -> (Vec<Term>, Term) {
        let mut layers = Vec::new();
        while let Some(tail) = self.tail(term) {
            layers.push(term);
            term = &term.args[tail];
        }
        (layers.iter().map(|layer| self.wrap(layer, term)).collect(), term.clone())
    }

    fn wrap(&self, layer: &Term, rest: &Term) -> Term {
        layer.replace(&[self.tail(layer).expect("a layer")], rest.clone())
    }

    /// The layers that commute with all those outside them.
    fn free(&self, layers: &[Term]) -> Vec<usize> {
        let commute = |outer, inner| steps(&self.swaps, &self.wrap(outer, inner)).next().is_some();
        let is_free = |&place: &usize| layers[..place].iter().all(|it| commute(it, &layers[place]));
        (0..layers.len()).filter(is_free).collect()
    }

    /// The lexicographic normal form of a trace.
    fn least(&self, mut layers: Vec<Term>, end: &Term) -> Term {
        let mut sorted = Vec::new();
        while let Some(place) = self.free(&layers).into_iter().min_by_key(|&it| &layers[it]) {
            sorted.push(layers.remove(place));
        }
        sorted.iter().rfold(end.clone(), |rest, layer| self.wrap(layer, &rest))
    }

    /// Every way to write a canonical term as an operator over canonical arguments.
    pub fn forms(&self, term: &Term) -> Vec<Term> {
        let (layers, end) = self.layers(term);
        let lifted = |place| {
            let mut rest = layers.clone();
            self.wrap(&rest.remove(place), &self.least(rest, &end))
        };
        if !layers.is_empty() {
            return self.free(&layers).into_iter().map(lifted).collect();
        }
        let (mut orbit, mut place) = (vec![term.clone()], 0);
        while let Some(term) = orbit.get(place).cloned() {
            for next in steps(&self.shuffles, &term) {
                orbit.extend((!orbit.contains(&next)).then_some(next));
            }
            place += 1;
        }
        orbit
    }

    /// The canonical form of a term whose arguments are canonical.
    pub fn canonical_root(&self, term: Term) -> Term {
        if !self.moves(&term) {
            return term;
        }
        match self.layers(&term) {
            (layers, _) if layers.is_empty() => self.forms(&term).into_iter().fold(term, Term::min),
            (layers, end) => self.least(layers, &end),
        }
    }
}
