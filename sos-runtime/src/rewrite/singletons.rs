//! Collapses each term of a type with one value to that value.
//!
//! The rewriter knows no variable's type. So a variable is replaced where it is bound: at its
//! operator here, and in a goal's context by the rules.

use sos_kernel::{Head, OpId, TermId};

use super::{Modulo, Relation};
use crate::store::{Args, Goal, Res, Root, View};

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// The one value of a type, unless it has several or that depends on an open type.
    pub(crate) fn only_value(&mut self, ty: TermId) -> Res<Option<TermId>> {
        self.tick()?;
        let (theory, ty) = (self.theory, self.type_head(ty));
        if let Some(singleton) = theory.singleton(self.terms.head(ty)) {
            return Ok(Some(self.constant(singleton.value, ty)));
        }
        let Some(op) = self.extension(ty).map(|it| it.constructor) else { return Ok(None) };
        let generics = self.generics_at(op, ty);
        let mut args = generics.clone();
        for field in &theory.decl(op).args {
            let ty = self.expand(field.body, &generics, 0);
            let Some(value) = self.deeper(|this| this.only_value(ty))? else { return Ok(None) };
            args.push(self.terms.bind(field.binders.len() as u32, value));
        }
        Ok(Some(self.terms.add(Head::Op(op), &args)))
    }

    /// What a term that is no variable collapses to. A constructor stays, as its fields collapse.
    fn collapsed(&mut self, term: TermId) -> Res<Option<TermId>> {
        let ty = match self.terms.head(term) {
            Head::Op(op) if self.theory.op(op).may_collapse && !self.is_constructed(term) => {
                self.expand(self.theory.decl(op).result, &self.type_args(term), 0)
            }
            Head::Meta(meta) if self.meta(meta).result != TermId::KIND => self.meta(meta).result,
            Head::Literal(id) => self.terms.add(Head::Sort(self.terms.literal(id).sort), &[]),
            _ => return Ok(None),
        };
        let value = self.only_value(ty)?;
        Ok(value.filter(|&value| self.terms.head(value) != self.terms.head(term)))
    }

    /// [`View::whnf`] in a theory with such types.
    #[inline(never)]
    pub(super) fn whnf_collapsing(&mut self, mut term: TermId) -> Res<TermId> {
        loop {
            term = self.unfolded(term)?;
            if let Some(value) = self.collapsed(term)? {
                return Ok(value);
            }
            let Some(op) = self.terms.op(term) else { return Ok(term) };
            let next = match self.memo(term).root {
                _ if !self.theory.op(op).stable => self.reduce(term)?,
                Root::Reduct(reduct) => reduct,
                _ => term,
            };
            if next != term {
                term = next;
                continue;
            }
            let Some(copy) = self.without_variables(op, term)? else { return Ok(term) };
            // A branch may freeze the copy, so there must be just one.
            self.remember(term, |memo| memo.root = Root::Reduct(copy));
            term = copy;
        }
    }

    /// The term with values for those variables of its root that have just one, if it uses any.
    fn without_variables(&mut self, op: OpId, term: TermId) -> Res<Option<TermId>> {
        let theory = self.theory;
        if !theory.op(op).binds {
            return Ok(None);
        }
        let (generics, mut args) = (self.type_args(term), Args::from_slice(self.terms.args(term)));
        for (decl, arg) in theory.decl(op).args.iter().zip(&mut args[generics.len()..]) {
            let mut values = Vec::new();
            for (index, &binder) in (0..).zip(decl.binders.iter().rev()) {
                let ty = self.expand(binder, &generics, 0);
                values.extend(self.only_value(ty)?.map(|value| (index, value)));
            }
            let (count, body) = self.terms.open(*arg);
            let new = self.with_values(body, &values)?;
            if new != body {
                *arg = self.terms.bind(count, new);
            }
        }
        Ok((args[..] != *self.terms.args(term)).then(|| self.terms.add(Head::Op(op), &args)))
    }

    /// The sides of a goal, with values for those variables of its context that have just one.
    pub(crate) fn collapsed_sides(&mut self, goal: Goal) -> Res<[TermId; 2]> {
        let mut sides = [goal.left, goal.right];
        let theory = self.theory;
        for side in sides.iter_mut().filter(|_| theory.has_singletons()) {
            let (vars, mut values) = (self.free_vars(*side), Vec::new());
            for (&var, ty) in vars.iter().zip(self.types_of_vars(goal.context, &vars)) {
                values.extend(self.only_value(ty)?.map(|value| (var, value)));
            }
            *side = self.with_values(*side, &values)?;
        }
        Ok(sides)
    }

    /// Puts closed `values` for the loose variables with those indices.
    fn with_values(&mut self, term: TermId, values: &[(u32, TermId)]) -> Res<TermId> {
        let value = |var| values.iter().find(|it| it.0 == var).map(|it| it.1);
        if values.is_empty() || self.free_vars(term).into_iter().all(|var| value(var).is_none()) {
            return Ok(term);
        }
        let before = self.terms.len();
        let copy = self.terms.map_vars(term, |terms, var, under| {
            value(var).unwrap_or_else(|| terms.var(var + under))
        });
        self.spend(self.terms.len() - before)?;
        Ok(copy)
    }

    /// Whether a head normal form is the one value of its type.
    pub(super) fn is_only_value(&mut self, term: TermId) -> Res<bool> {
        let Some(op) = self.terms.op(term).filter(|&op| self.theory.op(op).may_collapse) else {
            return Ok(false);
        };
        let ty = self.expand(self.theory.decl(op).result, &self.type_args(term), 0);
        Ok(self.only_value(ty)?.is_some())
    }

    /// Eta-contracts a normal form in which a field or a variable has collapsed, as in
    /// `pair(fst(p), star)`.
    pub(super) fn contract_collapsed(&mut self, term: TermId) -> Res<Option<TermId>> {
        for position in self.generics(term)..self.terms.arity(term) {
            let (count, body) = self.terms.open(self.terms.arg(term, position));
            let Some((_, subject)) = self.principal(body) else { continue };
            if self.free_vars(subject).iter().any(|&var| var < count) {
                continue;
            }
            let subject =
                self.terms.map_vars(subject, |terms, var, under| terms.var(var - count + under));
            // The expansion at the term's own types has this very destructor only if the types agree.
            let expanded = self.eta_expand(subject, term);
            let model = self.terms.open(self.terms.arg(expanded, position)).1;
            let mut agrees = self.terms.head(model) == self.terms.head(body);
            for place in 0..self.generics(body) {
                agrees = agrees
                    && self.same(self.terms.arg(model, place), self.terms.arg(body, place))?;
            }
            if agrees && self.compare(term, expanded)? == Relation::Equal {
                return Ok(Some(subject));
            }
        }
        Ok(None)
    }
}
