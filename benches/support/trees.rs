//! The language `Trees`, for the incremental solver and for searches.

use std::sync::Arc;

use sos_runtime::check::Checker;
use sos_runtime::engine::{Compiled, Search, Snapshot, Store};
use sos_runtime::ir::{AnswerData, Head, ProblemData, TermId};
use sos_runtime::{Options, load, proof};

pub fn theory(name: &str) -> Arc<Compiled> {
    let file = load::load(include_str!("languages.sos")).expect("the languages are valid");
    Compiled::new(Arc::clone(file.theory(name).expect("the theory is declared")))
}

pub struct Problem(Arc<Compiled>, Arc<ProblemData>);

impl Problem {
    pub fn parse(theory_name: &str, text: &str) -> Problem {
        let theory = theory(theory_name);
        let data = Checker::new(&theory.theory().signature).parse_problem(text);
        Problem(theory, Arc::new(data.expect("the problem is valid")))
    }

    pub fn unifiers_with(&self, options: Options) -> Search {
        Search::new(Arc::clone(&self.0), Arc::clone(&self.1), options)
    }

    /// Has the kernel check a unifier.
    pub fn check(&self, answer: &AnswerData) {
        proof::prove(self.0.theory(), &self.1, answer, &Options::new()).expect("it unifies");
    }
}

pub type Handle = TermId;

/// A solver for the free theory.
pub struct Trees {
    store: Store,
    ty: TermId,
}

impl Trees {
    pub fn new() -> Trees {
        let mut store = Store::new(theory("Free"));
        let ty = store.terms_mut().add(Head::Sort(0), &[]);
        Trees { store, ty }
    }

    /// `count` variables, outermost first.
    pub fn vars(&mut self, count: usize) -> Vec<Handle> {
        (0..count as u32).rev().map(|index| self.store.terms_mut().var(index)).collect()
    }

    /// A new metavariable at these parameters.
    pub fn unknown(&mut self, params: &[Handle]) -> Handle {
        let meta = self.store.fresh_meta(&vec![self.ty; params.len()], self.ty);
        self.store.terms_mut().add(Head::Meta(meta), params)
    }

    pub fn leaf(&mut self, is_a: bool) -> Handle {
        self.store.terms_mut().add(Head::Op(u32::from(!is_a)), &[])
    }

    pub fn f(&mut self, left: Handle, right: Handle) -> Handle {
        self.store.terms_mut().add(Head::Op(3), &[left, right])
    }

    /// `M[y, x]` and `f(x, g(y, x))` for a new `M`, unified.
    pub fn small(&mut self) -> (Handle, Handle) {
        let (types, meta) = ([self.ty; 2], self.store.fresh_meta(&[self.ty; 2], self.ty));
        let terms = self.store.terms_mut();
        let (x, y) = (terms.var(1), terms.var(0));
        let (left, inner) = (terms.add(Head::Meta(meta), &[y, x]), terms.add(Head::Op(4), &[y, x]));
        let right = self.f(x, inner);
        self.store.unify(&types, self.ty, left, right, 0).expect("it has a unifier");
        (left, right)
    }

    pub fn unify(&mut self, vars: usize, left: Handle, right: Handle) {
        self.store.unify(&vec![self.ty; vars], self.ty, left, right, 0).expect("it has a unifier");
    }

    /// Panics unless the bindings make two terms the same.
    pub fn check(&mut self, left: Handle, right: Handle) {
        let pair = self.f(left, right);
        let pair = self.store.resolve(pair);
        let terms = self.store.terms();
        assert!(terms.equal(terms.arg(pair, 0), terms.arg(pair, 1)));
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.store.snapshot()
    }

    pub fn rollback(&mut self, snapshot: Snapshot) {
        self.store.rollback(snapshot);
    }
}
