//! Axioms and constraints as a model reads them: without binders, and with equal subterms merged.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Fuel;
use crate::stack::grow;
use crate::{
    AxiomData, Head, Literal, MetaId, OpId, ProblemData, SignatureData, SortId, TermId, Terms,
};

/// What it costs to read one node.
const READING: usize = 12;

/// What a model can give a meaning to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An operator, at all types.
    Op(OpId),
    /// A constant that carries a value.
    Literal(Literal),
    /// A rigid metavariable.
    Rigid(MetaId),
    /// The `forall` variable at this place in each constraint, from the outermost.
    Variable(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Root {
    Symbol(Symbol),
    Unknown(MetaId),
    Bound(u32),
    Sort(SortId),
}

type Children = SmallVec<[usize; 3]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    root: Root,
    /// They have no value, but tell subterms apart.
    types: Children,
    args: Children,
}

/// `left = right` under `depth` variables.
#[derive(Clone, Copy, Debug)]
pub struct Sides {
    /// The number of variables in scope.
    pub depth: u32,
    /// One side.
    pub left: TermId,
    /// The other side.
    pub right: TermId,
}

/// How the value of a subterm comes about.
#[derive(Clone, Debug)]
pub enum Part<M> {
    /// It is a bound variable, or nothing depends on it.
    Zero,
    /// It may be anything: its root is a metavariable, or a symbol without a meaning.
    Unknown(u32),
    /// A meaning is applied to earlier parts.
    Apply(M, SmallVec<[usize; 3]>),
}

/// Equations that share their unknowns.
#[derive(Clone, Debug, Default)]
pub struct Equations {
    nodes: Vec<Node>,
    /// The sides of each, as places in [`Equations::parts`].
    pub pairs: Vec<(usize, usize)>,
}

struct Reader<'a> {
    signature: &'a SignatureData,
    terms: &'a Terms,
    is_rigid: &'a dyn Fn(MetaId) -> bool,
    nodes: Vec<Node>,
    places: FxHashMap<Node, usize>,
    known: FxHashMap<(TermId, u32, u32), usize>,
}

impl Reader<'_> {
    /// `term` stands under `depth` variables of its constraint, and then `binders` bound ones.
    fn read(&mut self, term: TermId, depth: u32, binders: u32, fuel: &mut Fuel) -> Option<usize> {
        let terms = self.terms;
        let key = if terms.loose(term) == 0 { (term, 0, 0) } else { (term, depth, binders) };
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        fuel.spend(READING + terms.arity(term))?;
        let root = match terms.head(term) {
            Head::Bind(count) => {
                return self.read(terms.arg(term, 0), depth, binders + count, fuel);
            }
            Head::Var(index) if index < binders => Root::Bound(index),
            Head::Var(index) => {
                Root::Symbol(Symbol::Variable(depth.checked_sub(index - binders + 1)?))
            }
            Head::Op(op) => Root::Symbol(Symbol::Op(op)),
            Head::Literal(id) => Root::Symbol(Symbol::Literal(terms.literal(id).clone())),
            Head::Meta(meta) if (self.is_rigid)(meta) => Root::Symbol(Symbol::Rigid(meta)),
            Head::Meta(meta) => Root::Unknown(meta),
            Head::Sort(sort) => Root::Sort(sort),
        };
        let children = terms.args(term).iter();
        let children = children.map(|&arg| grow(|| self.read(arg, depth, binders, fuel)));
        let children = children.collect::<Option<Children>>()?;
        let generics = terms.op(term).map_or(0, |op| self.signature.ops[op.index()].generics.len());
        let (types, args) = children.split_at(generics);
        let node = Node { root, types: types.into(), args: args.into() };
        let place = *self.places.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        });
        self.known.insert(key, place);
        Some(place)
    }
}

impl Equations {
    /// Reads terms in which no metavariable is bound.
    pub fn read(
        signature: &SignatureData,
        terms: &Terms,
        sides: impl IntoIterator<Item = Sides>,
        is_rigid: &dyn Fn(MetaId) -> bool,
        fuel: &mut Fuel,
    ) -> Option<Equations> {
        let (nodes, places, known) = Default::default();
        let mut reader = Reader { signature, terms, is_rigid, nodes, places, known };
        let pair = |Sides { depth, left, right }| {
            Some((reader.read(left, depth, 0, fuel)?, reader.read(right, depth, 0, fuel)?))
        };
        let pairs = sides.into_iter().map(pair).collect::<Option<_>>()?;
        Some(Equations { nodes: reader.nodes, pairs })
    }

    /// The one equation of an axiom.
    pub fn of_axiom(
        signature: &SignatureData,
        axiom: &AxiomData,
        fuel: &mut Fuel,
    ) -> Option<Equations> {
        let sides = Sides { depth: 0, left: axiom.left, right: axiom.right };
        Equations::read(signature, &axiom.terms, [sides], &|_| false, fuel)
    }

    /// The constraints of a problem.
    pub fn of_problem(
        signature: &SignatureData,
        problem: &ProblemData,
        fuel: &mut Fuel,
    ) -> Option<Equations> {
        let sides = problem.constraints.iter();
        let sides =
            sides.map(|it| Sides { depth: it.vars.len() as u32, left: it.left, right: it.right });
        let is_rigid = |meta: MetaId| problem.metas[meta.index()].rigid;
        Equations::read(signature, &problem.terms, sides, &is_rigid, fuel)
    }

    /// The subterms, children first, and the number of unknowns among them. Two unknowns are taken
    /// to be independent, which only adds cases.
    pub fn parts<'e, M>(
        &'e self,
        mut meaning: impl FnMut(&'e Symbol) -> Option<M>,
        fuel: &mut Fuel,
    ) -> Option<(Vec<Part<M>>, u32)> {
        fuel.spend(2 * self.nodes.len())?;
        let mut is_used = vec![false; self.nodes.len()];
        self.pairs.iter().for_each(|&(a, b)| (is_used[a], is_used[b]) = (true, true));
        let (mut parts, mut unknowns) = (Vec::with_capacity(self.nodes.len()), 0);
        for (place, node) in self.nodes.iter().enumerate().rev() {
            let found = match &node.root {
                Root::Symbol(symbol) if is_used[place] => meaning(symbol),
                _ => None,
            };
            parts.push(match found {
                Some(meaning) => {
                    node.args.iter().for_each(|&arg| is_used[arg] = true);
                    Part::Apply(meaning, node.args.clone())
                }
                None if !is_used[place] || matches!(node.root, Root::Bound(_)) => Part::Zero,
                None => {
                    unknowns += 1;
                    Part::Unknown(unknowns - 1)
                }
            });
        }
        parts.reverse();
        Some((parts, unknowns))
    }

    /// Each symbol that a value may depend on, with its number of arguments. Some come twice.
    pub fn symbols(&self) -> Vec<(Symbol, usize)> {
        let parts = self.parts(Some, &mut Fuel(u64::MAX)).unwrap_or_default().0;
        let symbol = |part: Part<&Symbol>| match part {
            Part::Apply(symbol, args) => Some((symbol.clone(), args.len())),
            _ => None,
        };
        parts.into_iter().filter_map(symbol).collect()
    }
}
