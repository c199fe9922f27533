//! The rows of a theory's table.

use std::fmt;

use sos_kernel::{AxiomData, AxiomKind, MetaId, TermId};
use sos_syntax::print::Printer;

use super::flat::Atom;
use super::raise::{self, Raise};
use super::{Meta, Signature};

/// One axiom of a theory, from [`Theory::axioms`](crate::Theory::axioms).
///
/// Unless it [is a schema](Axiom::is_schema), it holds for all values of its metavariables, and at all types: each `Unknown` in its types is
/// one of its generics, with the same number throughout the axiom. Compare those numbers, as a type
/// that is printed alone counts its unknowns from `?1`.
///
/// ```
/// use sos_runtime::File;
///
/// let file = File::parse(
///     "signature Nat { type N; op zero -> N; op add(N, N) -> N; }
///      theory Unit for Nat {
///          /// Adding nothing changes nothing.
///          unit: add(X, zero) => X;
///      }",
/// )?;
/// let unit = file.theory("Unit").unwrap().axioms().next().unwrap();
/// assert_eq!((unit.name(), unit.docs()), ("unit", "Adding nothing changes nothing."));
/// assert_eq!(format!("{}: {}", unit.left(), unit.ty()), "add(X, zero): N");
/// assert!(unit.is_rule());
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Axiom<'a, S: Signature> {
    pub(super) signature: &'a S,
    pub(super) data: &'a AxiomData,
}

impl<'a, S: Signature> Axiom<'a, S> {
    /// Its name.
    pub fn name(&self) -> &'a str {
        &self.data.name
    }

    /// Its doc comment, without the marks and without one leading space on each line.
    pub fn docs(&self) -> &'a str {
        &self.data.docs
    }

    /// Whether it is written with `=>`.
    pub fn is_rule(&self) -> bool {
        self.data.written_kind() != AxiomKind::Equation
    }

    /// Whether it is a rule under `#[may_diverge]`.
    pub fn may_diverge(&self) -> bool {
        self.data.written_kind() == AxiomKind::DivergingRule
    }

    /// Whether it has a guard or a computed literal, and so holds for some literals only.
    pub fn is_schema(&self) -> bool {
        self.data.schema.is_some()
    }

    /// The text of the expression after `if`.
    pub fn guard(&self) -> Option<&'a str> {
        Some(&self.data.schema.as_ref()?.conditions.guard.as_ref()?.text)
    }

    /// Its left side.
    pub fn left(&self) -> S::Term {
        self.side(self.data.left)
    }

    /// Its right side. A computed literal is a metavariable there, with a name such as `#{M + N}`.
    pub fn right(&self) -> S::Term {
        self.side(self.data.written_right())
    }

    /// The type of both sides.
    pub fn ty(&self) -> S::Type {
        self.raise_type(self.data.ty)
    }

    /// Each metavariable with the types of its parameters and of its result, declared or inferred.
    pub fn metas(&self) -> impl Iterator<Item = (Meta, Vec<S::Type>, S::Type)> {
        self.atoms().into_iter().zip(&self.data.metas).filter_map(|(atom, declared)| {
            let Atom::Meta(meta) = atom else { return None };
            let params = declared.params.iter().map(|&param| self.raise_type(param)).collect();
            Some((meta, params, self.raise_type(declared.result)))
        })
    }

    fn atoms(&self) -> Vec<Atom<S::Type>> {
        raise::atoms(self.signature.data(), &self.data.terms, &self.data.unguarded().metas, &[])
    }

    fn side(&self, root: TermId) -> S::Term {
        let atoms = self.atoms();
        let atom = |id: MetaId| atoms[id.index()].clone();
        let hints = self.data.binders.iter().cloned().collect();
        Raise::new(self.signature.data(), &self.data.terms, &atom, &[])
            .with_hints(&hints)
            .tree(root)
    }

    fn raise_type(&self, ty: TermId) -> S::Type {
        raise::ty(self.signature.data(), &self.data.terms, ty)
    }
}

/// `name: left => right`
impl<S: Signature> fmt::Display for Axiom<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer::new(self.signature.data()).axiom(self.data))
    }
}

impl<S: Signature> fmt::Debug for Axiom<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
