//! Makes and binds variables, and moves terms between scopes.

use smallvec::SmallVec;
use sos_kernel::{Head, TermId};

use super::{Children, Handle, Scope, Solver, TypeHandle};
use crate::{Error, Signature, Var};

type Numbers = SmallVec<[u32; 8]>;

impl<S: Signature> Solver<S> {
    /// `scope` with one more variable, and that variable as a term.
    #[inline]
    pub fn extend(
        &mut self,
        scope: Scope,
        name: impl Into<Var>,
        ty: TypeHandle,
    ) -> Result<(Scope, Handle), Error> {
        self.require_scope(scope)?;
        self.require_live(ty.epoch, "type")?;
        let id = self.scopes.extend(scope.id, name.into(), ty.ty);
        let term = self.store.terms_mut().var(0);
        Ok((Scope { epoch: self.epoch, id }, self.handle(term, ty.ty, id)))
    }

    /// The argument `vars. body`. The variables come from [`Solver::extend`], each made in the scope
    /// of the one before, and `body` uses no variable that was made inside the last.
    pub fn bind(&mut self, vars: &[Handle], body: Handle) -> Result<Handle, Error> {
        self.require_term(body)?;
        let mut inner = None;
        for &var in vars {
            self.require_term(var)?;
            let Head::Var(index) = self.store.terms().head(var.term) else {
                return Err(Error::invalid("only a variable can be bound"));
            };
            let scope = self.scopes.outer(var.scope, index);
            if inner.replace(scope).is_some_and(|outer| outer != self.scopes.outer(scope, 1)) {
                return Err(Error::invalid(
                    "each binder must be made directly inside the one before",
                ));
            }
        }
        let Some(inner) = inner else { return Ok(body) };
        let (scope, term) = match self.scopes.join(body.scope, inner) == Some(inner) {
            true => (body.scope, body.term),
            false => self.tighten(body),
        };
        if self.scopes.join(scope, inner) != Some(inner) {
            let var = self.scopes.var(scope);
            return Err(Error::invalid(format!("the variable `{var}` is used outside its scope")));
        }
        let (by, binds) = (self.scopes.depth(inner) - self.scopes.depth(scope), vars.len() as u32);
        let terms = self.store.terms_mut();
        let term = terms.shift(term, by);
        let term = terms.bind(binds, term);
        Ok(self.noted(Handle { scope: inner, binds, ..self.handle(term, body.ty, 0) }))
    }

    /// The body of an argument, with `values` for the variables that it binds.
    pub fn instantiate(&mut self, argument: Handle, values: &[Handle]) -> Result<Handle, Error> {
        self.require_live(argument.epoch, "handle")?;
        let binders = self.scopes.chain(argument.scope).take(argument.binds as usize);
        let mut types: Children = binders.map(|scope| self.scopes.ty(scope)).collect();
        types.reverse();
        self.with_values("this argument", &types, values, |solver| {
            let all: SmallVec<[Handle; 4]> = [argument].iter().chain(values).copied().collect();
            let mut aligned: Children = all.iter().map(|handle| handle.term).collect();
            let (scope, shifts) = solver.common_scope(&all, &mut aligned)?;
            solver.shift_all(&mut aligned[1..], &shifts[1..]);
            // The body is moved and instantiated in one copy.
            let terms = solver.store.terms_mut();
            let term = terms.instantiate(terms.open(aligned[0]).1, &aligned[1..], shifts[0]);
            solver.carry_names(solver.store.terms().open(argument.term).1, term);
            Ok(solver.handle(term, argument.ty, scope))
        })
    }

    /// The innermost scope that `handle` needs, and its term there. Its own binders stay.
    fn tighten(&mut self, handle: Handle) -> (u32, TermId) {
        let Some(&unused) = self.store.terms().free_vars(handle.term).first() else {
            return (0, handle.term);
        };
        let terms = self.store.terms_mut();
        let term =
            terms.map_vars(handle.term, |terms, index, depth| terms.var(index - unused + depth));
        (self.scopes.outer(handle.scope, handle.binds + unused), term)
    }

    /// Finds one scope for all `handles`, and puts each one's term in that scope into `terms`.
    #[inline(never)]
    pub(super) fn align(&mut self, handles: &[Handle], terms: &mut [TermId]) -> Result<u32, Error> {
        let (common, shifts) = self.common_scope(handles, terms)?;
        self.shift_all(terms, &shifts);
        Ok(common)
    }

    /// The same, but it gives the number of binders that each term has yet to be moved under.
    fn common_scope(
        &mut self,
        handles: &[Handle],
        terms: &mut [TermId],
    ) -> Result<(u32, Numbers), Error> {
        let mut scopes = Numbers::new();
        for (handle, term) in handles.iter().zip(&mut *terms) {
            *term = handle.term;
            scopes.push(match handle.binds {
                0 => handle.scope,
                _ if self.store.terms().loose(handle.term) == 0 => 0,
                binds => self.scopes.outer(handle.scope, binds),
            });
        }
        let join = |solver: &Self, scopes: &[u32]| {
            scopes.iter().try_fold(0, |all, &scope| solver.scopes.join(all, scope))
        };
        let mut common = join(self, &scopes);
        if common.is_none() {
            for (place, &handle) in handles.iter().enumerate() {
                (scopes[place], terms[place]) = self.tighten(handle);
            }
            common = join(self, &scopes);
        }
        let apart = || Error::invalid("these terms use variables that are in no scope together");
        let common = common.ok_or_else(apart)?;
        for scope in scopes.iter_mut().filter(|scope| **scope != 0) {
            *scope = self.scopes.depth(common) - self.scopes.depth(*scope);
        }
        Ok((common, scopes))
    }

    fn shift_all(&mut self, terms: &mut [TermId], shifts: &[u32]) {
        for (term, &by) in terms.iter_mut().zip(shifts).filter(|it| *it.1 > 0) {
            let terms = self.store.terms_mut();
            *term = match terms.head(*term) {
                Head::Var(index) => terms.var(index + by),
                _ => terms.shift(*term, by),
            };
        }
    }
}
