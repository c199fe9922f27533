//! Definitions that are added while the solver runs.

use sos_kernel::{Head, MetaId};

use super::{Children, Handle, MetaHandle, Solver};
use crate::{Error, Meta, Signature, Var};

impl<S: Signature> Solver<S> {
    /// A new constant that equals `value`. In trees it is the free variable `name`.
    ///
    /// It is unfolded only where a comparison or a normal form needs that, so it stays folded in
    /// the values of metavariables. Two uses of it are compared by their arguments if the solver
    /// can prove it injective. A rollback undoes it, and other definitions cost it nothing.
    ///
    /// The value must have no variable and no [unsolved](Solver::unsolved) metavariable, and the
    /// theory must be exact. A [`Solver::problem`] has the value in the constant's place.
    ///
    /// ```
    /// use sos_runtime::{File, Scope, Signature, Solver};
    ///
    /// let theory = File::library().theory("UntypedBeta").unwrap();
    /// let term = |text| theory.signature().parse_term(text);
    /// let mut solver = Solver::new(theory);
    /// let value = solver.add(Scope::EMPTY, &term("abs(x. x)")?)?;
    /// let id = solver.define("id", value)?;
    ///
    /// solver.unify_terms(&term("F")?, &term("forall id: Tm. id")?)?;
    /// solver.unify_terms(&term("app(F, F)")?, &term("abs(y. y)")?)?;
    /// assert_eq!(solver.apply(&term("F")?)?.to_string(), "id");
    ///
    /// solver.make_opaque(id)?;
    /// assert!(solver.unify(id, value).is_err());
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn define(&mut self, name: impl Into<Var>, value: Handle) -> Result<Handle, Error> {
        self.require_term(value)?;
        let var = self.new_constant(name.into())?;
        let id = self.add_definition(var.name(), value)?;
        self.constants.add(id, var.0);
        let term = self.store.terms_mut().add(Head::Meta(id), &[]);
        Ok(self.handle(term, value.ty, 0))
    }

    /// The same as [`Solver::define`] with parameters, which are the variables that `value` has
    /// from [`Solver::bind`]. It is applied by [`Solver::meta`], and in trees as `Name[a, b]`.
    pub fn define_family(
        &mut self,
        name: impl Into<Meta>,
        value: Handle,
    ) -> Result<MetaHandle, Error> {
        self.require_live(value.epoch, "handle")?;
        let meta = name.into();
        if meta.0.number().is_some() || self.metas.id(&meta.0).is_some() {
            return Err(Error::invalid(format!("the name `{meta}` is taken")));
        }
        let id = self.add_definition(meta.name(), value)?;
        self.metas.add(id, meta.0);
        Ok(self.meta_handle(id))
    }

    fn add_definition(&mut self, name: &str, value: Handle) -> Result<MetaId, Error> {
        let refuse = |why: &str| Err(Error::invalid(format!("cannot define `{name}`: {why}")));
        if !self.store.is_exact() {
            return refuse("the theory has an equation that is neither a law nor a rule");
        }
        let term = self.store.try_resolve(value.term)?;
        if self.store.terms().loose(term) > 0 {
            return refuse("its value has a free variable");
        }
        let binders = self.scopes.chain(value.scope).take(value.binds as usize);
        let mut params: Children = binders.map(|scope| self.scopes.ty(scope)).collect();
        params.reverse();
        let open = self.store.open_metas(&[&params[..], &[value.ty, term]].concat(), true);
        if let Some(&open) = open.first() {
            return refuse(&match self.atom(open).name() {
                Some(meta) => format!("`{meta}` is not solved"),
                None => "one of its types is not known".to_owned(),
            });
        }
        Ok(self.store.define(&params, value.ty, self.store.terms().open(term).1))
    }

    /// Stops the definition at the root of `defined` from unfolding, until a rollback. It is then a
    /// plain constant. What has been solved with its value stays solved.
    pub fn make_opaque(&mut self, defined: Handle) -> Result<(), Error> {
        self.require_term(defined)?;
        let meta = self.store.terms().meta(defined.term);
        match meta.is_some_and(|meta| self.store.make_opaque(meta)) {
            true => Ok(()),
            false => Err(Error::invalid("this is no definition")),
        }
    }
}
