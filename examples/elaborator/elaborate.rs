//! Bidirectional type checking. Each implicit argument and hole becomes a metavariable over the
//! variables in scope, and the solver fills it in. It also does all the evaluation.

use std::collections::HashMap;

use sos_runtime::recipe::bind;
use sos_runtime::{Constraint, Handle, Options, Scope, Snapshot, Solver, TypeHandle, Var, View};

use super::language::core_sorted::recipes::{apply, implicit, lambda, named, pi, universe};
use super::language::{Conversion, Core, CoreOp, CoreTerm, CoreType};
use super::lexer::{Error, fail};
use super::show::show;
use super::surface::{Definition, Expr, Kind, Mode};

type Result<T> = std::result::Result<T, Error>;

/// About a minute for one comparison.
const MOST_STEPS: u64 = 10_000_000;

#[derive(Clone, Copy)]
pub struct Typed {
    pub term: Handle,
    pub ty: Handle,
}

/// A function type, whose range binds a variable.
#[derive(Clone, Copy)]
struct Function {
    is_implicit: bool,
    domain: Handle,
    range: Handle,
}

pub struct Elaborator<'a> {
    solver: Solver<Core>,
    sort: TypeHandle,
    universe: Handle,
    globals: HashMap<&'a str, Typed>,
    locals: Vec<(&'a str, Typed)>,
    scope: Scope,
    /// Those of the present definition, with their places.
    holes: Vec<(usize, Handle)>,
}

/// A limit is the only error that the solver can give a well-typed term.
impl From<sos_runtime::Error> for Error {
    fn from(error: sos_runtime::Error) -> Error {
        Error { at: 0, message: error.to_string() }
    }
}

impl<'a> Elaborator<'a> {
    pub fn new() -> Result<Self> {
        let mut solver = Solver::new(&Conversion);
        solver.set_options(Options::new().with_max_steps(MOST_STEPS).with_max_memory(usize::MAX));
        let (sort, universe) = (solver.ty(&CoreType::Tm)?, solver.build(universe()));
        let (globals, locals, holes) = Default::default();
        Ok(Elaborator { solver, sort, universe, globals, locals, scope: Scope::EMPTY, holes })
    }

    /// Gives the value with nothing left out, and its type. A definition that fails leaves no trace.
    pub fn define(&mut self, definition: &Definition<'a>) -> Result<Typed> {
        let before = self.solver.snapshot();
        (self.scope, self.locals, self.holes) = (Scope::EMPTY, Vec::new(), Vec::new());
        let own = self.elaborate(definition, before).or_else(|error| {
            self.solver.rollback(before)?;
            fail(error.at.max(definition.name.at), error.message)
        })?;
        let name = Var::fresh(definition.name.text);
        let term = match definition.value {
            Some(_) => self.solver.define(name, own.term)?,
            None => self.solver.constant(name, self.sort)?,
        };
        self.globals.insert(definition.name.text, Typed { term, ..own });
        Ok(own)
    }

    pub fn show(&mut self, term: Handle) -> Result<String> {
        Ok(show(&self.solver.term(term)?))
    }

    /// Of all the work since `before`, it keeps only the result.
    fn elaborate(
        &mut self,
        Definition { name, ty, value }: &Definition<'a>,
        before: Snapshot,
    ) -> Result<Typed> {
        let own = match (self.annotation(ty)?, value) {
            (ty, Some(value)) => self.check_or_infer(value, ty)?,
            (ty, None) => Typed { term: self.universe, ty: ty.unwrap_or(self.universe) },
        };
        if let Some(waiting) = self.solver.waiting().first() {
            let Constraint { left, right, .. } = waiting.constraint();
            let why = self.solver.stop_reason().map(|why| format!(": {why}")).unwrap_or_default();
            let at = waiting.tag().copied().unwrap_or(name.at);
            return fail(at, format!("cannot solve `{}` = `{}`{why}", show(left), show(right)));
        }
        let error = match self.solver.keep_only(before, [own.term, own.ty]) {
            Ok([term, ty]) => return Ok(Typed { term, ty }),
            Err(error) => error,
        };
        let open = [self.solver.unsolved(own.ty)?, self.solver.unsolved(own.term)?].concat();
        let open = open.first().ok_or(error)?;
        let mut has_it = |hole| self.solver.unsolved(hole).is_ok_and(|all| all.contains(open));
        let at = self.holes.iter().rfind(|hole| has_it(hole.1)).map_or(name.at, |hole| hole.0);
        fail(at, "cannot infer a term that is left out here")
    }

    fn annotation(&mut self, ty: &Option<Expr<'a>>) -> Result<Option<Handle>> {
        ty.as_ref().map(|ty| self.check(ty, self.universe)).transpose()
    }

    fn check_or_infer(&mut self, expr: &Expr<'a>, ty: Option<Handle>) -> Result<Typed> {
        let Some(ty) = ty else { return self.infer(expr) };
        Ok(Typed { term: self.check(expr, ty)?, ty })
    }

    fn hole(&mut self, at: usize) -> Result<Handle> {
        let hole = self.solver.fresh_in(self.scope, self.sort)?;
        self.holes.push((at, hole));
        Ok(hole)
    }

    /// Runs `f` on a new variable of the type `ty`, which the program can name if it is `visible`.
    fn under<T>(
        &mut self,
        (name, visible): (&'a str, bool),
        ty: Handle,
        f: impl FnOnce(&mut Self, Handle) -> Result<T>,
    ) -> Result<(Handle, T)> {
        let (inner, term) = self.solver.extend(self.scope, name, self.sort)?;
        let outer = std::mem::replace(&mut self.scope, inner);
        self.locals.push((if visible { name } else { "_" }, Typed { term, ty }));
        let result = f(self, term)?;
        self.locals.pop();
        self.scope = outer;
        Ok((term, result))
    }

    fn function(&mut self, ty: Handle) -> Result<Option<Function>> {
        let ty = self.solver.whnf(ty)?;
        Ok(match self.solver.view(ty)? {
            View::Op(op @ (CoreOp::Pi | CoreOp::Implicit), args) => Some(Function {
                is_implicit: op == CoreOp::Implicit,
                domain: args[0],
                range: args[1],
            }),
            _ => None,
        })
    }

    /// Whether an argument or a parameter in this mode is the one that `function` takes next.
    fn fits(&mut self, mode: Mode<'_>, function: Function) -> Result<bool> {
        let Mode::Named(sought) = mode else {
            return Ok(function.is_implicit == (mode == Mode::Implicit));
        };
        let View::Op(CoreOp::Named, args) = self.solver.view(function.domain)? else {
            return Ok(false);
        };
        Ok(
            matches!(self.solver.view(args[0])?, View::Literal(CoreTerm::Name(name)) if name == sought),
        )
    }

    fn check(&mut self, expr: &Expr<'a>, expected: Handle) -> Result<Handle> {
        let function = self.function(expected)?;
        let (name, body, Function { domain, range, .. }) = match (&*expr.kind, function) {
            (Kind::Lambda { var, mode, ty, body }, Some(function))
                if self.fits(*mode, function)? =>
            {
                if let Some(stated) = self.annotation(ty)? {
                    self.unify(expr.at, stated, function.domain)?;
                }
                ((*var, true), body, function)
            }
            (_, Some(function)) if function.is_implicit => (("x", false), expr, function),
            (Kind::Let { var, ty, value, body }, _) => {
                return self.with_let(var, ty, value, |this| this.check(body, expected));
            }
            (Kind::Hole, _) => return self.hole(expr.at),
            _ => {
                let Typed { term, ty } = self.infer_inserting(expr)?;
                return self.unify(expr.at, ty, expected).map(|()| term);
            }
        };
        let (x, body) = self.under(name, domain, |this, x| {
            let expected = this.solver.instantiate(range, &[x])?;
            this.check(body, expected)
        })?;
        Ok(self.solver.build(lambda(bind([x], body))))
    }

    /// The name stands for the value itself, which all its uses share.
    fn with_let<T>(
        &mut self,
        var: &'a str,
        ty: &Option<Expr<'a>>,
        value: &Expr<'a>,
        f: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let ty = self.annotation(ty)?;
        let value = self.check_or_infer(value, ty)?;
        self.locals.push((var, value));
        f(self).inspect(|_| _ = self.locals.pop())
    }

    fn unify(&mut self, at: usize, found: Handle, expected: Handle) -> Result<()> {
        self.solver.set_tag(at);
        let Err(error) = self.solver.unify(found, expected) else { return Ok(()) };
        // A refused constraint changes nothing, so these are the types as they stood.
        let (found, expected) = (self.show(found)?, self.show(expected)?);
        let mut message = format!("this has type `{found}`, but `{expected}` is expected");
        if let Some(failure) = error.failure::<Core>() {
            let (left, right) = (show(failure.left().term()), show(failure.right().term()));
            if (&left, &right) != (&found, &expected) {
                message += &format!(": `{left}` is not `{right}`");
            }
        }
        fail(at, message)
    }

    /// Gives a hole for each implicit parameter that comes before an argument in this mode.
    fn insert(&mut self, at: usize, mut own: Typed, mode: Mode<'_>) -> Result<Typed> {
        while let Some(function) = self.function(own.ty)?
            && function.is_implicit
            && !self.fits(mode, function)?
        {
            let hole = self.hole(at)?;
            own = self.applied(own.term, function, hole)?;
        }
        Ok(own)
    }

    fn applied(&mut self, term: Handle, function: Function, argument: Handle) -> Result<Typed> {
        let ty = self.solver.instantiate(function.range, &[argument])?;
        Ok(Typed { term: self.solver.build(apply(term, argument)), ty })
    }

    fn infer_inserting(&mut self, expr: &Expr<'a>) -> Result<Typed> {
        match (self.infer(expr)?, &*expr.kind) {
            (own, Kind::Lambda { mode: Mode::Implicit, .. }) => Ok(own),
            (own, _) => self.insert(expr.at, own, Mode::Explicit),
        }
    }

    fn infer(&mut self, expr @ &Expr { at, .. }: &Expr<'a>) -> Result<Typed> {
        Ok(match &*expr.kind {
            Kind::Universe => Typed { term: self.universe, ty: self.universe },
            Kind::Hole => Typed { term: self.hole(at)?, ty: self.hole(at)? },
            Kind::Name(name) => {
                let local =
                    self.locals.iter().rfind(|local| local.0 == *name).map(|local| &local.1);
                match local.or_else(|| self.globals.get(name)) {
                    Some(&found) => found,
                    None => return fail(at, format!("`{name}` is not defined")),
                }
            }
            Kind::Let { var, ty, value, body } => {
                self.with_let(var, ty, value, |it| it.infer(body))?
            }
            Kind::Pi { vars, mode, domain, range } => {
                Typed { term: self.telescope(vars, *mode, domain, range)?, ty: self.universe }
            }
            Kind::Lambda { mode: Mode::Named(_), .. } => {
                return fail(at, "a function with a named parameter needs a known type");
            }
            Kind::Lambda { var, mode, ty, body } => {
                let domain = self.annotation(ty)?.map_or_else(|| self.hole(at), Ok)?;
                let (x, body) =
                    self.under((var, true), domain, |it, _| it.infer_inserting(body))?;
                let term = self.solver.build(lambda(bind([x], body.term)));
                Typed { term, ty: self.function_type(*mode, (var, x), domain, body.ty) }
            }
            Kind::Apply { function, mode, argument } => {
                let own = self.infer(function)?;
                let own = self.insert(at, own, *mode)?;
                let function = self.require_function(at, own.ty, *mode)?;
                let argument = self.check(argument, function.domain)?;
                self.applied(own.term, function, argument)?
            }
        })
    }

    fn telescope(
        &mut self,
        vars: &[&'a str],
        mode: Mode<'_>,
        domain: &Expr<'a>,
        range: &Expr<'a>,
    ) -> Result<Handle> {
        let [var, rest @ ..] = vars else { return self.check(range, self.universe) };
        let own = self.check(domain, self.universe)?;
        let (x, range) =
            self.under((var, true), own, |it, _| it.telescope(rest, mode, domain, range))?;
        Ok(self.function_type(mode, (var, x), own, range))
    }

    fn function_type(
        &mut self,
        mode: Mode<'_>,
        (name, x): (&str, Handle),
        domain: Handle,
        range: Handle,
    ) -> Handle {
        match mode {
            Mode::Explicit => self.solver.build(pi(domain, bind([x], range))),
            _ => self.solver.build(implicit(named(name, domain), bind([x], range))),
        }
    }

    /// `ty` as the type of a function that takes an argument in this mode.
    fn require_function(&mut self, at: usize, ty: Handle, mode: Mode<'_>) -> Result<Function> {
        let mut function = self.function(ty)?;
        if function.is_none() && !matches!(mode, Mode::Named(_)) {
            let domain = self.hole(at)?;
            let (x, range) = self.under(("x", false), domain, |this, _| this.hole(at))?;
            let general = self.function_type(mode, ("x", x), domain, range);
            self.solver.set_tag(at);
            if self.solver.unify(ty, general).is_ok() {
                function = self.function(general)?;
            }
        }
        let fault = match (function, mode) {
            (Some(function), _) if self.fits(mode, function)? => return Ok(function),
            (_, Mode::Named(name)) => format!("has no implicit parameter `{name}`"),
            (Some(_), _) => "takes no implicit argument here".to_owned(),
            (None, _) => "is no function".to_owned(),
        };
        fail(at, format!("this {fault}: its type is `{}`", self.show(ty)?))
    }
}
