//! Gives the variables of a unifier the names that the problem was written with.
//!
//! The search works on de Bruijn indices, so the names are recovered afterwards. A parameter is named
//! after a variable that the problem passes for it. A binder is named after the one that faces it
//! across a constraint, or else after the most similar one, or after an axiom's. A name in scope is never used again, so
//! a poor guess cannot capture.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;
use sos_kernel::{
    AxiomData, Head, MetaId, OpId, ProblemData, Scene, SignatureData, TermId, Terms, TheoryData,
};

use super::constants::constants_apart;
use super::sharing::shown;
use super::supply::Supply;
use super::verbatim::BinderNames;
use crate::parse::{composed, is_capitalized, is_identifier};

/// Binders are compared by this many of their first nodes, the closest likeness first.
const LIKENESS: [usize; 3] = [16, 3, 0];
/// How many names are tried for a binder, and how many metavariables are followed to find it.
const TRIES: usize = 8;

/// How many nodes of a constraint are searched for the origin of a term.
const SEARCHED: usize = 4096;

type Name = Arc<str>;
/// An operator, and the place of an argument that binds.
type Slot = (OpId, usize);

/// What a problem says about the names in its unifiers.
#[derive(Clone, Debug, Default)]
pub struct UserNames {
    /// Each name that is safe to print.
    usable: FxHashSet<Name>,
    binders: FxHashMap<TermId, Vec<Name>>,
    params: FxHashMap<(MetaId, usize), Name>,
    /// A term that faces each metavariable across a constraint.
    faces: FxHashMap<MetaId, TermId>,
    /// The first binder with each likeness.
    alike: FxHashMap<(Slot, u64), TermId>,
    /// A few names for each slot.
    spare: FxHashMap<Slot, Vec<Name>>,
}

/// A hash of the operators among the first `count` nodes.
fn likeness(signature: &SignatureData, terms: &Terms, root: TermId, count: usize) -> u64 {
    let mut hasher = FxHasher::default();
    count.hash(&mut hasher);
    let mut pending: SmallVec<[TermId; 16]> = SmallVec::from_slice(&[root]);
    for _ in 0..count {
        let Some(term) = pending.pop() else { break };
        match terms.head(term) {
            head @ (Head::Op(_) | Head::Bind(_)) => {
                head.hash(&mut hasher);
                pending.extend(shown(signature, terms, term).iter().take(count).rev().copied());
            }
            _ => 0u8.hash(&mut hasher),
        }
    }
    hasher.finish()
}

/// How many of its first nodes a written term shares with one of a scene.
fn agreement(
    signature: &SignatureData,
    (written, origin): (&Terms, TermId),
    (scene, term): (&Scene, TermId),
) -> usize {
    let (mut count, mut pending) = (0, SmallVec::<[_; 16]>::from_slice(&[(origin, term)]));
    while let Some((origin, term)) = pending.pop().filter(|_| count < LIKENESS[0]) {
        let agrees = match (written.head(origin), scene.terms.head(term)) {
            (Head::Meta(own), Head::Meta(place)) => own == scene.metas[place.index()].0,
            (Head::Literal(a), Head::Literal(b)) => written.literal(a) == scene.terms.literal(b),
            (a, b) => a == b,
        };
        if agrees {
            count += 1;
            let args = [(written, origin), (&scene.terms, term)]
                .map(|(terms, term)| shown(signature, terms, term).iter().copied());
            let [own, other] = args;
            pending.extend(own.zip(other).take(LIKENESS[0]));
        }
    }
    count
}

fn add_spare(spare: &mut Vec<Name>, names: &[Name]) {
    for name in names {
        if spare.len() < TRIES && !spare.contains(name) {
            spare.push(name.clone());
        }
    }
}

impl UserNames {
    /// Reads a problem, in time linear in its size as a graph.
    pub fn of(theory: &TheoryData, problem: &ProblemData) -> UserNames {
        let signature = &*theory.signature;
        let ops = signature.ops.iter().map(|op| &*op.name);
        let metas = constants_apart(signature, problem.metas.iter());
        let taken: FxHashSet<&str> = ops.chain(metas.iter().map(|it| &**it)).chain(["_"]).collect();
        let quantified = problem.constraints.iter().flat_map(|goal| &goal.vars);
        let in_axioms = theory.axioms.iter().flat_map(|axiom| &axiom.binders);
        let bound =
            problem.binders.iter().chain(in_axioms).flat_map(|(_, names)| names.iter().cloned());
        let mut usable: FxHashSet<Name> =
            quantified.map(|(name, _)| Name::from(&**name)).chain(bound).collect();
        usable.retain(|it| is_identifier(it) && !is_capitalized(it) && !taken.contains(&**it));
        // The parser composes accents, which could make two names one.
        usable.retain(|it| composed(it) == **it);
        let binders = problem.binders.iter().cloned().collect();
        let mut names = UserNames { usable, binders, ..UserNames::default() };
        names.survey(signature, problem);
        names.align(problem);
        theory.axioms.iter().for_each(|axiom| names.borrow_from(signature, axiom));
        names
    }

    /// The names of the parameters and the binders of a value, as the printer chooses them.
    pub fn of_value(
        &self,
        signature: &SignatureData,
        problem: &ProblemData,
        (terms, meta, value): (&Terms, MetaId, TermId),
    ) -> (Vec<Option<Name>>, BinderNames) {
        let mut params = vec![String::new(); problem.metas[meta.index()].params.len()];
        let ops = signature.ops.iter().map(|op| &*op.name);
        let supply = Supply::new('x', ops.chain(self.all()));
        let mut scope =
            Scope::new((self, signature, problem), (terms, meta, value), &mut params, &supply);
        let (mut binders, mut seen) = (BinderNames::new(), FxHashSet::default());
        let mut pending = vec![(value, 0)];
        while let Some((term, mut depth)) = pending.pop() {
            match terms.head(term) {
                _ if !seen.insert(term) => continue,
                Head::Op(op) => scope.enter(term, op),
                Head::Bind(count) => {
                    scope.bind(term, depth);
                    binders.insert(term, scope.stack[scope.arity + depth as usize..].to_vec());
                    depth += count;
                }
                _ => {}
            }
            pending.extend(shown(signature, terms, term).iter().rev().map(|&arg| (arg, depth)));
        }
        let params = (0..params.len()).map(|place| self.params.get(&(meta, place)).cloned());
        (params.collect(), binders)
    }

    /// Every name that a canonical one must differ from.
    pub(super) fn all(&self) -> impl Iterator<Item = &str> {
        self.usable.iter().map(|name| &**name)
    }

    /// The `given` names of a context. One that is unusable or repeated gives way to one of `supply`.
    pub(super) fn distinct<'n>(
        &self,
        given: impl Iterator<Item = &'n str>,
        supply: &Supply,
    ) -> Vec<String> {
        let (mut seen, mut places) = (FxHashSet::default(), 0..);
        let name = |name| match self.usable.contains(name) && seen.insert(name) {
            true => str::to_owned(name),
            false => supply.name(places.next().unwrap_or_default()),
        };
        given.map(name).collect()
    }

    /// The subterm of `sides` under at most `depth` binders that is most like `term`, with the names
    /// of those binders. The deepest wins, and then the first.
    pub(super) fn locate(
        &self,
        (signature, written): (&SignatureData, &Terms),
        sides: [TermId; 2],
        (scene, term): (&Scene, TermId),
        depth: usize,
    ) -> (TermId, Vec<Name>) {
        let (mut path, mut best) = (Vec::new(), (None, sides[0], Vec::new()));
        let mut pending = vec![(sides[1], 0), (sides[0], 0)];
        for _ in 0..SEARCHED {
            let Some((origin, level)) = pending.pop() else { break };
            path.truncate(level);
            if let Head::Bind(count) = written.head(origin) {
                path.extend(self.binders.get(&origin).into_iter().flatten().cloned());
                path.resize(level + count as usize, "".into());
            }
            let rating = Some((level, agreement(signature, (written, origin), (scene, term))));
            if rating > best.0 {
                best = (rating, origin, path[..level].to_vec());
            }
            if path.len() <= depth {
                let args = shown(signature, written, origin).iter().take(SEARCHED).rev();
                pending.extend(args.map(|&arg| (arg, path.len())));
            }
        }
        (best.1, best.2)
    }

    /// Fills `params`, `alike` and `spare`.
    fn survey(&mut self, signature: &SignatureData, problem: &ProblemData) {
        let (terms, mut seen, mut passed) =
            (&problem.terms, FxHashSet::default(), FxHashSet::default());
        for goal in &problem.constraints {
            let mut scope: Vec<Option<Name>> =
                goal.vars.iter().map(|(name, _)| self.usable.get(&**name).cloned()).collect();
            let mut pending = vec![(goal.right, scope.len()), (goal.left, scope.len())];
            while let Some((term, depth)) = pending.pop() {
                if !seen.insert(term) {
                    continue;
                }
                scope.truncate(depth);
                let args = shown(signature, terms, term);
                match terms.head(term) {
                    Head::Bind(count) => {
                        let names = self.binders.get(&term).into_iter().flatten();
                        scope.extend(names.map(|name| self.usable.get(name).cloned()));
                        scope.resize(depth + count as usize, None);
                    }
                    Head::Meta(meta) => {
                        for (place, &arg) in args.iter().enumerate() {
                            if let Head::Var(index) = terms.head(arg)
                                && let Some(Some(name)) = scope.iter().rev().nth(index as usize)
                                && !self.params.contains_key(&(meta, place))
                                && passed.insert((meta, name.clone()))
                            {
                                self.params.insert((meta, place), name.clone());
                            }
                        }
                    }
                    Head::Op(op) => {
                        for (place, &arg) in args.iter().enumerate() {
                            self.record(signature, terms, (op, place), arg);
                        }
                    }
                    _ => {}
                }
                pending.extend(args.iter().rev().map(|&arg| (arg, scope.len())));
            }
        }
    }

    fn record(&mut self, signature: &SignatureData, terms: &Terms, slot: Slot, arg: TermId) {
        let Some(names) = self.binders.get(&arg) else { return };
        for count in LIKENESS {
            self.alike.entry((slot, likeness(signature, terms, arg, count))).or_insert(arg);
        }
        add_spare(self.spare.entry(slot).or_default(), names);
    }

    /// Adds an axiom's names to `spare`, for the binders that it brings into a unifier.
    fn borrow_from(&mut self, signature: &SignatureData, axiom: &AxiomData) {
        let AxiomData { terms, binders, .. } = axiom;
        for term in TermId::below(if binders.is_empty() { 0 } else { terms.len() }).rev() {
            let Some(op) = terms.op(term) else { continue };
            for (place, arg) in shown(signature, terms, term).iter().enumerate() {
                if let Ok(found) = binders.binary_search_by_key(arg, |(binder, _)| *binder) {
                    add_spare(self.spare.entry((op, place)).or_default(), &binders[found].1);
                }
            }
        }
    }

    /// Fills `faces`.
    fn align(&mut self, problem: &ProblemData) {
        let (terms, mut seen) = (&problem.terms, FxHashSet::default());
        let mut pending: Vec<_> =
            problem.constraints.iter().rev().map(|goal| (goal.left, goal.right)).collect();
        while let Some((left, right)) = pending.pop() {
            for (one, other) in [(left, right), (right, left)] {
                if let Some(meta) = terms.meta(one) {
                    let face = self.faces.entry(meta).or_insert(other);
                    if terms.meta(*face).is_some() {
                        *face = other;
                    }
                }
            }
            if terms.head(left) == terms.head(right) && seen.insert(left) {
                let args = terms.args(left).iter().zip(terms.args(right));
                pending.extend(args.rev().map(|(&left, &right)| (left, right)));
            }
        }
    }
}

/// Names the variables of one value while it is written, from the root down.
pub(super) struct Scope<'a> {
    names: &'a UserNames,
    signature: &'a SignatureData,
    written: &'a Terms,
    terms: &'a Terms,
    supply: &'a Supply,
    arity: usize,
    /// The parameters, then the binders around the present place, and the level of each.
    stack: Vec<Name>,
    levels: FxHashMap<Name, usize>,
    /// The subterm of the problem that each subterm yet to be written corresponds to.
    origins: FxHashMap<TermId, TermId>,
    slots: FxHashMap<TermId, Slot>,
}

impl<'a> Scope<'a> {
    /// `params` has the canonical names, and `supply` gives those of binders.
    pub(super) fn new(
        (names, signature, problem): (&'a UserNames, &'a SignatureData, &'a ProblemData),
        (terms, meta, value): (&'a Terms, MetaId, TermId),
        params: &mut [String],
        supply: &'a Supply,
    ) -> Scope<'a> {
        for (place, param) in params.iter_mut().enumerate() {
            if let Some(name) = names.params.get(&(meta, place)) {
                *param = name.to_string();
            }
        }
        let origin = names.faces.get(&meta).copied();
        Scope::under((names, signature, problem), (terms, value, origin), params, supply)
    }

    /// For a term whose loose variables are `params`, and which corresponds to `origin`.
    pub(super) fn under(
        (names, signature, problem): (&'a UserNames, &'a SignatureData, &'a ProblemData),
        (terms, value, origin): (&'a Terms, TermId, Option<TermId>),
        params: &[String],
        supply: &'a Supply,
    ) -> Scope<'a> {
        let stack: Vec<Name> = params.iter().map(|name| Name::from(&**name)).collect();
        Scope {
            names,
            signature,
            written: &problem.terms,
            terms,
            supply,
            arity: params.len(),
            levels: stack.iter().cloned().zip(0..).collect(),
            stack,
            origins: origin.map(|origin| (value, origin)).into_iter().collect(),
            slots: FxHashMap::default(),
        }
    }

    /// Finds the origins of the arguments of `term`, whose root is `op`.
    pub(super) fn enter(&mut self, term: TermId, op: OpId) {
        let Scope { names, signature, written, terms, .. } = *self;
        let face = |&origin: &TermId| names.faces.get(&written.meta(origin)?).copied();
        let origin = std::iter::successors(self.origins.remove(&term), face)
            .take(TRIES)
            .find(|&origin| written.op(origin) == Some(op));
        for (place, &arg) in shown(signature, terms, term).iter().enumerate() {
            let mut origin = origin.map(|origin| shown(signature, written, origin)[place]);
            if matches!(terms.head(arg), Head::Bind(_)) {
                origin = self.original((op, place), arg, origin);
                self.slots.insert(arg, (op, place));
            }
            self.origins.extend(origin.map(|origin| (arg, origin)));
        }
    }

    /// A law may have moved a binder, so a close likeness counts for more than its place.
    fn original(&self, slot: Slot, binder: TermId, facing: Option<TermId>) -> Option<TermId> {
        let own = LIKENESS.map(|count| likeness(self.signature, self.terms, binder, count));
        let alike = |hash: &u64| self.names.alike.get(&(slot, *hash)).copied();
        let is_close =
            |&it: &TermId| likeness(self.signature, self.written, it, LIKENESS[0]) == own[0];
        facing.filter(is_close).or(alike(&own[0])).or(facing).or(own[1..].iter().find_map(alike))
    }

    /// Names the variables of `binder`, which has `depth` others around it.
    pub(super) fn bind(&mut self, binder: TermId, depth: u32) {
        let (names, (count, body)) = (self.names, self.terms.open(binder));
        let origin = self.origins.remove(&binder);
        self.origins.extend(origin.map(|origin| (body, self.written.open(origin).1)));
        let own = origin.and_then(|origin| names.binders.get(&origin));
        let spare = self.slots.get(&binder).and_then(|slot| names.spare.get(slot));
        self.stack.truncate(self.arity + depth as usize);
        for place in 0..count {
            let is_free = |name: &&Name| {
                names.usable.contains(*name)
                    && self.levels.get(*name).is_none_or(|&at| self.stack.get(at) != Some(*name))
            };
            let own = own.and_then(|own| own.get(place as usize));
            let name = own.into_iter().chain(spare.into_iter().flatten()).find(is_free).cloned();
            let name = name.unwrap_or_else(|| self.supply.name(depth + place).into());
            self.levels.insert(name.clone(), self.stack.len());
            self.stack.push(name);
        }
    }

    /// The name of the variable `index`, met under `depth` binders.
    pub(super) fn variable(&self, index: u32, depth: u32) -> Option<&str> {
        let level = (self.arity + depth as usize).checked_sub(index as usize + 1)?;
        Some(&self.stack[level])
    }
}
