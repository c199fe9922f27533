//! Builds trees in the store in one walk, which also resolves their names and checks their types.

mod free;
mod names;
mod types;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, OpId, SignatureData, TermId};

use super::table::{Place, Plain};
use super::{Children, Handle, Solver};
use crate::api::name_table::NameTable;
use crate::api::names::Name;
use crate::api::tree::{Field, FieldRef, Root, UNCOUNTED, require_small};
use crate::{Error, Signature, Sub, Tree, Var};

/// A shared subterm is remembered from this size on. A smaller one is quicker to build again.
const REMEMBERED: u64 = 32;

type Handles = SmallVec<[Handle; 4]>;

/// A term in the scope where it stands, so that nothing needs shifting.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub(super) term: TermId,
    pub(super) ty: TermId,
}

/// Why a walk ended early.
pub(super) enum Stop {
    /// A variable is neither in scope nor a constant.
    Unbound(Box<Var>),
    /// A tree is malformed, or does not fit the types that were expected of it.
    Misfit,
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

pub(super) type Taken<T = Typed> = Result<T, Stop>;

pub(super) struct Intake<'s, 't, S: Signature> {
    pub(super) solver: &'s mut Solver<S>,
    roots: &'t [&'t S::Term],
    /// Whether an operator without generics hands the types of its arguments down, so that new
    /// names take them without inference. The result is the same, but not the wording of an error.
    expects: bool,
    pub(super) scope: u32,
    /// The variables that this walk has added to the scope, each with the scope that it ends.
    bound: NameTable<&'t Name, u32>,
    given: u32,
    /// The inner variables of the given scope, as far as a search has come, and the scope outside.
    far: Option<Box<(FxHashMap<Var, u32>, u32)>>,
    nodes: u64,
    uncounted: u64,
    /// By address and scope.
    shared: FxHashMap<(usize, u32), (Typed, u64)>,
}

impl<'s, 't, S: Signature> Intake<'s, 't, S> {
    #[inline]
    pub(super) fn new(
        solver: &'s mut Solver<S>,
        roots: &'t [&'t S::Term],
        scope: u32,
        expects: bool,
    ) -> Self {
        Intake {
            solver,
            roots,
            expects,
            scope,
            bound: NameTable::new(),
            given: scope,
            far: None,
            nodes: 0,
            uncounted: UNCOUNTED,
            shared: FxHashMap::default(),
        }
    }

    #[inline]
    fn count(&mut self, nodes: u64) -> Taken<()> {
        self.nodes += nodes;
        if self.nodes > self.uncounted { self.count_all() } else { Ok(()) }
    }

    #[cold]
    fn count_all(&mut self) -> Taken<()> {
        self.uncounted = u64::MAX;
        Ok(self.roots.iter().try_for_each(|root| require_small(*root).map(drop))?)
    }

    /// The fields that `op` takes and then its result, if their types are to be handed down.
    #[inline]
    pub(super) fn places(
        &self,
        signature: &Arc<SignatureData>,
        op: OpId,
        fields: usize,
    ) -> Taken<Option<usize>> {
        self.solver.require_own(signature)?;
        Ok(self.solver.table.places_of(op, fields).filter(|_| self.expects))
    }

    /// `expected` is a type without unknowns, which the caller will require.
    ///
    /// The commonest roots are taken here, where they need only a small frame.
    pub(super) fn term(&mut self, tree: &'t S::Term, expected: Option<TermId>) -> Taken {
        self.count(1)?;
        let (op, subs) = match tree.disassemble() {
            Root::Meta(meta, []) => return self.plain_meta(meta, expected),
            Root::Op(signature, op, ref fields) if self.expects => {
                self.solver.require_own(signature)?;
                match (self.solver.table.plain[op.index()].arity, &fields[..]) {
                    (0, []) => (op, [None, None]),
                    (1, &[Field::Child(a)]) => (op, [Some(a), None]),
                    (2, &[Field::Child(a), Field::Child(b)]) => (op, [Some(a), Some(b)]),
                    _ => return self.any_term(tree, expected),
                }
            }
            _ => return self.any_term(tree, expected),
        };
        let Plain { args: [first, second, ..], result: ty, .. } =
            self.solver.table.plain[op.index()];
        let [Some(a), b] = subs else { return Ok(Typed { term: self.solver.leaf(op), ty }) };
        grow(|| {
            let a = self.argument(a, first)?;
            let term = match b {
                None => self.solver.store.terms_mut().add(Head::Op(op), &[a]),
                Some(b) => {
                    let b = self.argument(b, second)?;
                    self.solver.store.terms_mut().add(Head::Op(op), &[a, b])
                }
            };
            Ok(Typed { term, ty })
        })
    }

    #[inline(always)]
    fn argument(&mut self, sub: &'t Sub<S::Term>, ty: TermId) -> Taken<TermId> {
        let found = self.sub(sub, Some(ty))?;
        if self.solver.store.unify_types(ty, found.ty) { Ok(found.term) } else { Err(Stop::Misfit) }
    }

    #[inline(never)]
    fn any_term(&mut self, tree: &'t S::Term, expected: Option<TermId>) -> Taken {
        match &tree.disassemble() {
            Root::Op(signature, op, fields) => match self.places(signature, *op, fields.len())? {
                Some(first) => grow(|| self.known_op(*op, first, fields)),
                None => grow(|| self.any_op(*op, fields)),
            },
            &Root::Var(var) => self.var(var),
            &Root::Meta(meta, params) => self.meta(meta, params, expected),
            &Root::Typed(term, ty) => {
                let inner = grow(|| self.sub(term, expected))?;
                let ty = self.solver.take_type(ty)?;
                self.solver.require_type(ty, inner.ty, || "an ascription".to_owned())?;
                Ok(inner)
            }
            Root::Literal(signature, literal) => {
                self.solver.require_own(signature)?;
                let ty = self.solver.table.sorts[literal.sort.index()];
                let term = self.solver.store.terms_mut().add_literal(literal);
                Ok(Typed { term, ty: ty.expect("a literal's sort is plain") })
            }
            Root::Sort(..) | Root::Unknown(_) => unreachable!("a term is no type"),
        }
    }

    #[inline(always)]
    fn sub(&mut self, sub: &'t Sub<S::Term>, expected: Option<TermId>) -> Taken {
        match sub.shared() {
            None => self.term(sub, expected),
            Some(address) => self.shared_term(sub, address, expected),
        }
    }

    #[inline(never)]
    fn shared_term(
        &mut self,
        tree: &'t S::Term,
        address: usize,
        expected: Option<TermId>,
    ) -> Taken {
        let key = (address, self.scope);
        if let Some(&(known, nodes)) = self.shared.get(&key) {
            return self.count(nodes).map(|()| known);
        }
        let before = (self.nodes, self.solver.store.meta_count());
        let taken = self.term(tree, expected)?;
        // Each occurrence has unknown types of its own, so one that made any cannot be used again.
        if self.nodes - before.0 >= REMEMBERED && self.solver.store.meta_count() == before.1 {
            self.shared.insert(key, (taken, self.nodes - before.0));
        }
        Ok(taken)
    }

    /// An operator without generics, whose places in the table start at `first`.
    #[inline]
    fn known_op(&mut self, op: OpId, first: usize, fields: &[FieldRef<'t, S::Term>]) -> Taken {
        let (mut args, outer) = (Children::new(), (self.scope, self.bound.len()));
        for (place, field) in (first..).zip(fields) {
            let Place { ty, is_binder } = self.solver.table.places[place];
            let found = match (*field, is_binder) {
                (Field::Binder(var), true) => self.enter(var, Some(ty))?,
                (Field::Child(body), false) => {
                    let body = self.sub(body, Some(ty))?;
                    args.push(if self.scope == outer.0 {
                        body.term
                    } else {
                        self.leave(outer, body).term
                    });
                    body.ty
                }
                _ => return Err(Stop::Misfit),
            };
            if !self.solver.store.unify_types(ty, found) {
                return Err(Stop::Misfit);
            }
        }
        let term = self.solver.store.terms_mut().add(Head::Op(op), &args);
        Ok(Typed { term, ty: self.solver.table.places[first + fields.len()].ty })
    }

    #[inline(never)]
    fn any_op(&mut self, op: OpId, fields: &[FieldRef<'t, S::Term>]) -> Taken {
        let (mut args, outer) = (Handles::new(), (self.scope, self.bound.len()));
        for field in fields {
            match *field {
                Field::Binder(var) => _ = self.enter(var, None)?,
                Field::Child(body) => {
                    let body = self.sub(body, None)?;
                    args.push(if self.scope == outer.0 {
                        self.handle(body)
                    } else {
                        self.leave(outer, body)
                    });
                }
            }
        }
        let Handle { term, ty, .. } = self.solver.apply_op(op, &args)?;
        Ok(Typed { term, ty })
    }

    #[inline]
    pub(super) fn handle(&self, Typed { term, ty }: Typed) -> Handle {
        self.solver.handle(term, ty, self.scope)
    }

    /// Adds a variable to the scope, and gives its type.
    fn enter(&mut self, var: &'t Var, expected: Option<TermId>) -> Taken<TermId> {
        let ty = match var.0.types()?.last() {
            Some(stated) => self.solver.take_type(stated)?,
            None => self.new_type(expected),
        };
        self.scope = self.solver.scopes.extend(self.scope, var.clone(), ty);
        self.bound.push(&var.0, self.scope);
        Ok(ty)
    }

    /// Binds in `body` the variables that were entered since the scope and their number were these.
    fn leave(&mut self, (scope, bound): (u32, usize), body: Typed) -> Handle {
        let binds = (self.bound.len() - bound) as u32;
        let term = self.solver.store.terms_mut().bind(binds, body.term);
        let argument = Handle { scope: self.scope, binds, ..self.solver.handle(term, body.ty, 0) };
        self.scope = scope;
        self.bound.truncate(bound);
        self.solver.noted(argument)
    }
}
