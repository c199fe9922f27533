//! Hindley-Milner inference. It states equations, and the solver does the rest.

use std::collections::HashMap;

use sos_runtime::recipe::unknown;
use sos_runtime::{Cause, Constraint, Handle, Scheme, Scope, Signature, Solver, View};

use super::show::Printer;
use super::syntax::{Binding, Error, Expr, Kind, Span, fail};
use super::types::types_sorted::recipes::*;
use super::types::types_sorted::{Effects, Row, Ty};
use super::types::{BUILT_IN, Types, TypesOp, Typing};

type Result<T> = std::result::Result<T, Error>;

/// A limit is the only error that the solver can give a well-formed type.
impl From<sos_runtime::Error> for Error {
    fn from(error: sos_runtime::Error) -> Error {
        Error { span: 0..0, message: error.to_string(), notes: Vec::new() }
    }
}

pub struct Checker<'a> {
    solver: Solver<Types>,
    globals: HashMap<&'a str, Scheme>,
    locals: Vec<(&'a str, Scheme)>,
    /// Those of the function whose body is being checked.
    effects: Handle,
}

impl<'a> Checker<'a> {
    pub fn new() -> Result<Self> {
        let (mut solver, mut globals) = (Solver::new(&Typing), HashMap::new());
        for (name, ty) in BUILT_IN {
            let ty = solver.add(Scope::EMPTY, &Types.parse_term(ty)?)?;
            globals.insert(name, solver.generalize(ty)?);
        }
        Ok(Checker { effects: solver.build(pure()), solver, globals, locals: Vec::new() })
    }

    /// Gives the type as text. A definition with an error gets every type, so its uses add no more.
    pub fn define(&mut self, binding: &Binding<'a>) -> Result<String> {
        let before = self.solver.snapshot();
        (self.effects, self.locals) = (self.solver.build(pure()), Vec::new());
        let found = self.binding(binding).and_then(|it| self.require_solved(binding).map(|()| it));
        let scheme = match &found {
            Ok(scheme) => scheme.clone(),
            Err(_) => {
                self.solver.rollback(before)?;
                let any = self.solver.build(unknown::<Ty>());
                self.solver.generalize(any)?
            }
        };
        self.globals.insert(binding.name, scheme);
        let place = |error: Error| match error.span.is_empty() {
            true => Error { span: binding.value.span.clone(), ..error },
            false => error,
        };
        let ty = self.solver.term(found.map_err(place)?.body())?;
        Ok(Printer::default().show(&ty))
    }

    fn require_solved(&mut self, binding: &Binding<'a>) -> Result<()> {
        let Some(waiting) = self.solver.waiting().into_iter().next() else { return Ok(()) };
        let (Constraint { left, right, .. }, mut printer) =
            (waiting.constraint(), Printer::default());
        let message =
            format!("cannot tell whether `{}` is `{}`", printer.show(left), printer.show(right));
        fail(waiting.tag().unwrap_or(&binding.value.span), message)
    }

    fn binding(&mut self, Binding { name, is_recursive, value }: &Binding<'a>) -> Result<Scheme> {
        self.solver.enter_level();
        let own = self.at(&value.span).build(unknown::<Ty>());
        let visible = is_recursive.then(|| (*name, own.into()));
        let ty = self.with(visible, value)?;
        self.unify(ty, own, &value.span, &value.span)?;
        if *is_recursive {
            self.close_effects(ty)?;
        }
        let normal = self.solver.normalize(ty)?;
        let scheme = self.solver.generalize(normal)?;
        self.solver.leave_level();
        Ok(scheme)
    }

    /// A recursive function has at least its own effects. It needs no more, unless it is given them.
    fn close_effects(&mut self, mut ty: Handle) -> Result<()> {
        let (mut given, mut own) = (Vec::new(), Vec::new());
        while let View::Op(TypesOp::Fun, args) = self.solver.view(ty)? {
            given.extend(self.solver.unsolved(args[0])?);
            own.extend(self.solver.unsolved(args[1])?);
            ty = args[2];
        }
        for meta in own.into_iter().filter(|meta| !given.contains(meta)) {
            if self.solver.level_of(meta)? == self.solver.level() {
                let (open, none) = (self.solver.meta(meta, &[])?, self.solver.build(pure()));
                // Where that cannot be, it stays open.
                _ = self.solver.unify(open, none);
            }
        }
        Ok(())
    }

    fn with(
        &mut self,
        names: impl IntoIterator<Item = (&'a str, Scheme)>,
        body: &Expr<'a>,
    ) -> Result<Handle> {
        let outer = self.locals.len();
        self.locals.extend(names);
        self.infer(body).inspect(|_| self.locals.truncate(outer))
    }

    /// The expression at `span` has the type `found`, where the one at `cause` asks for `wanted`.
    fn unify(&mut self, found: Handle, wanted: Handle, span: &Span, cause: &Span) -> Result<()> {
        self.solver.set_tag(span.clone());
        let Err(error) = self.solver.unify(found, wanted) else { return Ok(()) };
        let Some(failure) = error.failure::<Types>() else { return Err(error.into()) };
        let mut printer = Printer::default();
        let mut show = |ty| {
            self.solver
                .normalize(ty)
                .and_then(|ty| self.solver.term(ty))
                .map(|ty| printer.show(&ty))
        };
        let mut message =
            format!("this is `{}`, but `{}` is expected", show(found)?, show(wanted)?);
        if failure.cause() == Cause::Cycle {
            message += ", and no type contains itself";
        }
        // A part of a built-in type has no place of its own.
        let notes = [(failure.left(), span), (failure.right(), cause)].map(|(side, near)| {
            (
                side.tag().unwrap_or(near).clone(),
                format!("`{}` comes from here", printer.show(side.term())),
            )
        });
        Err(Error { span: span.clone(), message, notes: notes.into() })
    }

    fn check(&mut self, expr: &Expr<'a>, wanted: Handle, cause: &Span) -> Result<()> {
        let found = self.infer(expr)?;
        self.unify(found, wanted, &expr.span, cause)
    }

    fn infer(&mut self, Expr { span, kind }: &Expr<'a>) -> Result<Handle> {
        Ok(match &**kind {
            Kind::Name(name) => {
                let local = self.locals.iter().rfind(|it| it.0 == *name).map(|it| &it.1);
                let Some(scheme) = local.or_else(|| self.globals.get(name)).cloned() else {
                    return fail(span, format!("`{name}` is not defined"));
                };
                self.at(span).instance(&scheme)?
            }
            Kind::Text => self.at(span).build(text()),
            Kind::Number(powers) => {
                let solver = self.at(span);
                let mut unit = solver.build(one());
                for &(name, power) in powers {
                    let factor = if power < 0 {
                        solver.build(inverse(base(name)))
                    } else {
                        solver.build(base(name))
                    };
                    unit = (0..power.abs()).fold(unit, |unit, _| solver.build(times(unit, factor)));
                }
                solver.build(num(unit))
            }
            Kind::Fun(names, body) => {
                let params =
                    Vec::from_iter(names.iter().map(|_| self.at(span).build(unknown::<Ty>())));
                let outer = std::mem::replace(&mut self.effects, self.solver.build(pure()));
                let result = self
                    .with(names.iter().zip(&params).map(|(name, &ty)| (*name, ty.into())), body)?;
                let (param, effects) =
                    (self.tuple(span, &params), std::mem::replace(&mut self.effects, outer));
                self.solver.build(fun(param, effects, result))
            }
            Kind::Apply(function, argument) => {
                let [param, result] = [(); 2].map(|()| self.at(span).build(unknown::<Ty>()));
                let effects = self.solver.build(unknown::<Effects>());
                let wanted = self.solver.build(fun(param, effects, result));
                self.check(function, wanted, span)?;
                self.check(argument, param, &function.span)?;
                self.effects = self.solver.build(union(effects, self.effects));
                result
            }
            Kind::Let(binding, body) => {
                let scheme = self.binding(binding)?;
                self.with([(binding.name, scheme)], body)?
            }
            Kind::If(test, yes, no) => {
                let truth = self.at(span).build(bool());
                self.check(test, truth, span)?;
                let ty = self.infer(yes)?;
                self.check(no, ty, &yes.span).map(|()| ty)?
            }
            Kind::Tuple(items) => {
                let items =
                    items.iter().map(|item| self.infer(item)).collect::<Result<Vec<_>>>()?;
                self.tuple(span, &items)
            }
            Kind::Array(items) => {
                let ty = self.at(span).build(unknown::<Ty>());
                items.iter().try_for_each(|item| self.check(item, ty, &items[0].span))?;
                self.at(span).build(array(items.len() as i64, ty))
            }
            Kind::Record(fields, rest) => {
                let mut row = self.at(span).build(empty());
                if let Some(rest) = rest {
                    row = self.solver.build(unknown::<Row>());
                    let wanted = self.solver.build(record(row));
                    self.check(rest, wanted, span)?;
                }
                for (label, value) in fields.iter().rev() {
                    let ty = self.infer(value)?;
                    row = self.at(span).build(field(*label, ty, row));
                }
                self.solver.build(record(row))
            }
            Kind::Select(whole, label) | Kind::Remove(whole, label) => {
                let (ty, rest) =
                    (self.at(span).build(unknown::<Ty>()), self.solver.build(unknown::<Row>()));
                let wanted = self.solver.build(record(field(*label, ty, rest)));
                self.check(whole, wanted, span)?;
                if let Kind::Select(..) = **kind { ty } else { self.at(span).build(record(rest)) }
            }
        })
    }

    /// The solver, with `span` as the place of what it builds next.
    fn at(&mut self, span: &Span) -> &mut Solver<Types> {
        self.solver.set_tag(span.clone());
        &mut self.solver
    }

    fn tuple(&mut self, span: &Span, items: &[Handle]) -> Handle {
        let solver = self.at(span);
        if let [only] = items {
            return *only;
        }
        let items = solver.list(items);
        solver.build(tuple(items))
    }
}
