//! Unification problems.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use sos_kernel::{ConstraintData, MetaId, ProblemData, SignatureData, Terms};
use sos_syntax::parse::Span;
use sos_syntax::print::{Printer, Supplies, UserNames};

use super::direct::Direct;
use super::flat::Atom;
use super::raise::{self, Raise};
use super::typing::{CheckedProblem, Typing};
use super::{Error, Meta, Notation, Signature, Theory, Tree, Var, diagnostic};
use crate::Strategy;
use crate::laws::Compiled;
use crate::presolve::Input;

/// Well-typed constraints to be solved together, modulo a theory. Clones share them.
///
/// One comes from `problem!`, [`Problem::builder`], [`Theory::parse_problem`] or a
/// [`File`](crate::File).
#[derive(Clone)]
pub struct Problem<S: Signature>(pub(super) Arc<Shared<S>>);

pub(super) struct Shared<S: Signature> {
    theory: Theory<S>,
    data: Arc<ProblemData>,
    has_rigid: bool,
    part: OnceCell<Option<Arc<Compiled>>>,
    /// Made on first use, as solving and printing need none.
    atoms: OnceCell<Vec<Atom<S::Type>>>,
    supplies: OnceCell<Supplies>,
    user_names: OnceCell<Box<UserNames>>,
    /// Where each constraint stands in its file.
    spans: Vec<Span>,
    pub(super) posed: Option<Posed>,
}

impl<S: Signature> Shared<S> {
    fn new(theory: &Theory<S>, data: Arc<ProblemData>) -> Self {
        let (atoms, supplies, user_names, spans, posed, part) = Default::default();
        let (theory, has_rigid) = (theory.clone(), data.metas.iter().any(|meta| meta.rigid));
        Shared { theory, data, has_rigid, part, atoms, supplies, user_names, spans, posed }
    }
}

/// When a solver posed a problem, and the id that each metavariable has there.
pub(super) struct Posed {
    pub(super) epoch: u64,
    pub(super) ids: Vec<MetaId>,
}

impl<S: Signature> Problem<S> {
    /// Starts a problem whose terms are made at run time.
    pub fn builder(theory: &Theory<S>) -> ProblemBuilder<S> {
        ProblemBuilder { theory: theory.clone(), metas: Vec::new(), constraints: Vec::new() }
    }

    pub(super) fn new(theory: &Theory<S>, checked: CheckedProblem<S::Type>) -> Self {
        Problem::posed(theory, checked, None)
    }

    pub(super) fn posed(
        theory: &Theory<S>,
        (data, atoms): CheckedProblem<S::Type>,
        posed: Option<Posed>,
    ) -> Self {
        let (atoms, shared) = (atoms.into(), Shared::new(theory, Arc::new(data)));
        Problem(Arc::new(Shared { atoms, posed, ..shared }))
    }

    pub(super) fn from_data(theory: &Theory<S>, data: Arc<ProblemData>) -> Self {
        Problem::located(theory, data, Vec::new())
    }

    pub(super) fn located(theory: &Theory<S>, data: Arc<ProblemData>, spans: Vec<Span>) -> Self {
        Problem(Arc::new(Shared { spans, ..Shared::new(theory, data) }))
    }

    pub(super) fn data(&self) -> &Arc<ProblemData> {
        &self.0.data
    }

    pub(super) fn input(&self) -> Input<'_> {
        let theory = &self.compiled(Strategy::Default).tables;
        Input { theory, problem: self.data(), has_rigid: self.0.has_rigid }
    }

    /// The theory to search in. The paper's rules are the reference, and get all the axioms.
    pub(super) fn compiled(&self, strategy: Strategy) -> &Arc<Compiled> {
        let Shared { theory, data, part, .. } = &*self.0;
        let part = || part.get_or_init(|| theory.part_for(data)).as_ref();
        (strategy == Strategy::Default).then(part).flatten().unwrap_or_else(|| theory.compiled())
    }

    pub(super) fn atoms(&self) -> &[Atom<S::Type>] {
        let ProblemData { terms, metas, .. } = &**self.data();
        self.0.atoms.get_or_init(|| raise::atoms(self.signature(), terms, metas, &[]))
    }

    pub(super) fn printer(&self, notation: Notation) -> Printer<'_> {
        let supplies = self.0.supplies.get_or_init(|| Supplies::of(self.signature()));
        notation.apply(Printer::supplied(self.signature(), supplies.clone()))
    }

    pub(super) fn user_names(&self) -> &UserNames {
        self.0.user_names.get_or_init(|| Box::new(UserNames::of(self.theory().data(), self.data())))
    }

    pub(super) fn signature(&self) -> &Arc<SignatureData> {
        self.0.theory.signature().data()
    }

    /// The name that it was declared with, if any.
    pub fn name(&self) -> Option<&str> {
        Some(&*self.data().name).filter(|name| !name.is_empty())
    }

    /// Its theory.
    pub fn theory(&self) -> &Theory<S> {
        &self.0.theory
    }

    /// The metavariables to be solved for, in the order of their declarations.
    pub fn metas(&self) -> impl Iterator<Item = &Meta> {
        self.unknowns().map(|(_, meta)| meta)
    }

    pub(super) fn unknowns(&self) -> impl Iterator<Item = (usize, &Meta)> {
        self.atoms().iter().enumerate().filter_map(|(id, atom)| match atom {
            Atom::Meta(meta) if !self.data().metas[id].rigid => Some((id, meta)),
            _ => None,
        })
    }

    /// Its constraints.
    pub fn constraints(&self) -> Vec<Constraint<S>> {
        let (data, atom) = (self.data(), |id: MetaId| self.atoms()[id.index()].clone());
        let raise = |pair| Constraint::raise(self.signature(), &data.terms, &atom, pair);
        data.constraints.iter().map(raise).collect()
    }

    /// The bytes of the constraint with this number, from 0, if the problem comes from a
    /// [`File`](crate::File). They count as those of a [`Diagnostic`](crate::Diagnostic) do.
    pub fn constraint_span(&self, number: usize) -> Option<Range<usize>> {
        diagnostic::range(*self.0.spans.get(number)?)
    }

    /// Its body in this notation, one statement on a line.
    pub fn print(&self, notation: Notation) -> String {
        self.printer(notation).problem(self.data())
    }
}

/// The problem's body, which [`Theory::parse_problem`] reads.
impl<S: Signature> fmt::Display for Problem<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.print(Notation::new()))
    }
}

impl<S: Signature> fmt::Debug for Problem<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in {} {{ {self} }}", self.theory().name())
    }
}

/// Collects the constraints of a [`Problem`].
///
/// Types that [`Var::typed`] and [`Meta::typed`] do not give are inferred.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder<S: Signature> {
    theory: Theory<S>,
    metas: Vec<Meta>,
    constraints: Vec<(S::Term, S::Term)>,
}

impl<S: Signature> ProblemBuilder<S> {
    /// Declares `name: [params]result`. Those that are not declared follow in order of occurrence.
    pub fn exists(
        mut self,
        name: impl Into<Meta>,
        params: impl IntoIterator<Item = S::Type>,
        result: S::Type,
    ) -> Self {
        self.metas.push(name.into().typed(params, result));
        self
    }

    /// Adds `left =? right`, for all values of the free variables of both.
    pub fn equate(mut self, left: impl Into<S::Term>, right: impl Into<S::Term>) -> Self {
        self.constraints.push((left.into(), right.into()));
        self
    }

    /// Checks the types.
    pub fn build(&self) -> Result<Problem<S>, Error> {
        Ok(Problem::new(&self.theory, self.direct().map_or_else(|| self.checked(), Ok)?))
    }

    pub(super) fn direct(&self) -> Option<CheckedProblem<S::Type>> {
        let mut direct = Direct::new(self.theory.signature().data());
        self.metas.iter().try_for_each(|meta| direct.declare(meta, true))?;
        self.constraints.iter().try_for_each(|(left, right)| direct.state([left, right]))?;
        Some(direct.problem(""))
    }

    pub(super) fn checked(&self) -> Result<CheckedProblem<S::Type>, Error> {
        let mut typing = Typing::new(self.theory.signature().data());
        let mut declared = rustc_hash::FxHashSet::default();
        for meta in &self.metas {
            if !declared.insert(meta) {
                return Err(Error::invalid(format!("the metavariable `{meta}` is declared twice")));
            }
            typing.declare(meta)?;
        }
        for (left, right) in &self.constraints {
            let (left, right) = (typing.tree(left)?, typing.tree(right)?);
            typing.constrain(left, right);
        }
        typing.problem("")
    }
}

/// `forall vars. left =? right`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint<S: Signature> {
    /// The variables in scope, outermost first.
    pub vars: Vec<Var>,
    /// One side.
    pub left: S::Term,
    /// The other side.
    pub right: S::Term,
}

impl<S: Signature> Constraint<S> {
    pub(super) fn raise(
        signature: &Arc<SignatureData>,
        terms: &Terms,
        atom: &dyn Fn(MetaId) -> Atom<<S::Term as Tree>::Type>,
        pair: &ConstraintData,
    ) -> Self {
        let vars = raise::vars::<S::Type>(signature, terms, &pair.vars);
        let mut raise = Raise::new(signature, terms, atom, &vars);
        Constraint { left: raise.tree(pair.left), right: raise.tree(pair.right), vars }
    }
}

impl<S: Signature> fmt::Display for Constraint<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} =? {}", self.left, self.right)
    }
}
