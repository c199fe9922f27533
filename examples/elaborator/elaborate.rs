//! Bidirectional type checking. Each implicit argument and hole becomes a metavariable over the
//! variables in scope, and the solver fills it in.

use std::collections::HashMap;
use std::error::Error;

use sos_runtime::{Meta, Solver, Substitution, Tree, Var};

use super::language::{Conversion, Core, CoreTerm, show};
use super::surface::{Declaration, Expr, parse};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A term and its type.
type Typed = (CoreTerm, CoreTerm);

pub struct Elaborator {
    solver: Solver<Core>,
    globals: HashMap<String, Typed>,
    locals: Vec<(Var, CoreTerm)>,
    holes: usize,
}

impl Elaborator {
    pub fn new() -> Self {
        Elaborator {
            solver: Solver::new(&Conversion),
            globals: HashMap::new(),
            locals: Vec::new(),
            holes: 0,
        }
    }

    /// Elaborates one line, and gives it with nothing left out. A line that fails leaves no trace.
    pub fn line(&mut self, line: &str) -> Result<String> {
        let (before, holes) = (self.solver.snapshot(), self.holes);
        self.declare(&parse(line)?).or_else(|error| {
            self.solver.rollback(before)?;
            self.locals.clear();
            self.holes = holes;
            Err(error)
        })
    }

    fn declare(&mut self, Declaration { name, ty, value }: &Declaration) -> Result<String> {
        let ty = self.check(ty, &CoreTerm::Universe)?;
        let value = value.as_ref().map(|value| self.check(value, &ty)).transpose()?;
        // What is still postponed needs a guess; take it only if it is the only one.
        if let Some((_, waiting)) = self.solver.postponed().first() {
            let guesses: Vec<_> = self.solver.problem().unifiers().take(2).collect();
            let (left, right) = (show(&waiting.left), show(&waiting.right));
            match &guesses[..] {
                [only] => self.solver.adopt(only)?,
                [] => return Err(format!("cannot make `{left}` equal `{right}`").into()),
                _ => {
                    return Err(
                        format!("there are several ways to make `{left}` equal `{right}`").into()
                    );
                }
            }
        }
        let ty = self.finish(&ty)?;
        let value = value.map(|value| self.finish(&value)).transpose()?;
        let text = format!("{name} : {}", show(&ty))
            + &value.as_ref().map_or(String::new(), |v| format!(" = {}", show(v)));
        self.globals
            .insert(name.clone(), (value.unwrap_or_else(|| CoreTerm::global(name.clone())), ty));
        Ok(text)
    }

    fn finish(&mut self, term: &CoreTerm) -> Result<CoreTerm> {
        let term = self.normal(term)?;
        match term.metas().first() {
            Some(hole) => Err(format!("cannot infer `{hole}` in `{}`", show(&term)).into()),
            None => Ok(term),
        }
    }

    fn normal(&mut self, term: &CoreTerm) -> Result<CoreTerm> {
        Ok(Conversion.normalize(&self.solver.apply(term)?)?)
    }

    fn hole(&mut self) -> CoreTerm {
        self.holes += 1;
        Meta::new(&format!("?h{}", self.holes)).at(self.locals.iter().map(|local| &local.0))
    }

    fn under<T>(
        &mut self,
        name: &str,
        ty: &CoreTerm,
        f: impl FnOnce(&mut Self, &Var) -> Result<T>,
    ) -> Result<(Var, T)> {
        let var = Var::fresh(name);
        self.locals.push((var.clone(), ty.clone()));
        let result = f(self, &var)?;
        self.locals.pop();
        Ok((var, result))
    }

    fn check(&mut self, expr: &Expr, expected: &CoreTerm) -> Result<CoreTerm> {
        let expected = self.normal(expected)?;
        let (name, body, domain, x, range) = match (expr, &expected) {
            (Expr::Hole, _) => return Ok(self.hole()),
            (_, CoreTerm::Implicit(domain, x, range)) => (x.name(), expr, domain, x, range),
            (Expr::Lambda(name, body), CoreTerm::Pi(domain, x, range)) => {
                (name.as_str(), &**body, domain, x, range)
            }
            _ => {
                let (term, found) = self.infer(expr)?;
                return self.unify(&term, &found, &expected).map(|()| term);
            }
        };
        let (var, body) =
            self.under(name, domain, |this, var| this.check(body, &put(range, x, var)?))?;
        Ok(CoreTerm::lambda(var, body))
    }

    fn unify(&mut self, term: &CoreTerm, found: &CoreTerm, expected: &CoreTerm) -> Result<()> {
        if self.solver.unify_terms(found, expected).is_ok() {
            return Ok(());
        }
        // A refused constraint changes nothing, so these are the types as they stood.
        let [term, found, expected] =
            [term, found, expected].map(|t| self.normal(t).map(|t| show(&t)));
        Err(format!("`{}` has type `{}`, but `{}` is expected", term?, found?, expected?).into())
    }

    /// Infers a type, and supplies the implicit arguments that it starts with.
    fn infer(&mut self, expr: &Expr) -> Result<Typed> {
        let (mut term, mut ty) = self.infer_bare(expr)?;
        loop {
            ty = self.normal(&ty)?;
            let CoreTerm::Implicit(_, x, range) = &ty else { return Ok((term, ty)) };
            let argument = self.hole();
            (term, ty) = (CoreTerm::apply(term, argument.clone()), put(range, x, argument)?);
        }
    }

    fn infer_bare(&mut self, expr: &Expr) -> Result<Typed> {
        Ok(match expr {
            Expr::Type => (CoreTerm::Universe, CoreTerm::Universe),
            Expr::Hole => (self.hole(), self.hole()),
            Expr::Name(name) => match self.locals.iter().rfind(|local| local.0.name() == name) {
                Some((var, ty)) => (var.into(), ty.clone()),
                None => self
                    .globals
                    .get(name)
                    .cloned()
                    .ok_or_else(|| format!("`{name}` is not defined"))?,
            },
            Expr::Pi { implicit, name, domain, range } => {
                let domain = self.check(domain, &CoreTerm::Universe)?;
                let (x, range) =
                    self.under(name, &domain, |this, _| this.check(range, &CoreTerm::Universe))?;
                let pi = if *implicit {
                    CoreTerm::implicit(domain, x, range)
                } else {
                    CoreTerm::pi(domain, x, range)
                };
                (pi, CoreTerm::Universe)
            }
            Expr::Lambda(name, body) => {
                let domain = self.hole();
                let (x, (body, range)) = self.under(name, &domain, |this, _| this.infer(body))?;
                (CoreTerm::lambda(&x, body), CoreTerm::pi(domain, x, range))
            }
            Expr::Apply(function, argument) => {
                let (function, ty) = self.infer(function)?;
                let (domain, x, range) = self.function_type(&function, &ty)?;
                let argument = self.check(argument, &domain)?;
                (CoreTerm::apply(function, argument.clone()), put(&range, &x, argument)?)
            }
        })
    }

    fn function_type(
        &mut self,
        function: &CoreTerm,
        ty: &CoreTerm,
    ) -> Result<(CoreTerm, Var, CoreTerm)> {
        match ty {
            CoreTerm::Pi(domain, x, range) => {
                Ok(((**domain).clone(), x.clone(), (**range).clone()))
            }
            CoreTerm::Meta(..) => {
                let domain = self.hole();
                let (x, range) = self.under("x", &domain, |this, _| Ok(this.hole()))?;
                self.unify(function, ty, &CoreTerm::pi(domain.clone(), &x, range.clone()))?;
                Ok((domain, x, range))
            }
            _ => Err(format!("`{}` has type `{}`, which is no function", show(function), show(ty))
                .into()),
        }
    }
}

fn put(body: &CoreTerm, var: &Var, value: impl Into<CoreTerm>) -> Result<CoreTerm> {
    Ok(Substitution::<Core>::new().with_var(var, value).apply(body)?)
}
