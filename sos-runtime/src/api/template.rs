//! Builds terms and problems from their templates, with the values of the splices in place.

#![allow(missing_docs)]

use std::sync::Arc;

use once_cell::sync::OnceCell;
use rustc_hash::FxHashMap;
use sos_kernel::stack::grow;
use sos_kernel::{MetaId, SignatureData, Value};
use sos_syntax::check::{Hole, Part, PartId, Template};

use super::direct::Direct;
use super::names::{Name, stamp};
use super::plain::PlainCheck;
use super::raise::Raise;
use super::tree::{Field, FieldBuffer, Fields, Parts};
use super::typing::{CheckedProblem, Typing};
use super::{Error, Meta, Sub, Tree, Var};

/// The value of a splice.
pub enum Splice<T: Tree> {
    Term(T),
    /// A term whose sort rustc has checked against its place, and that has no names to disagree.
    Sorted(T),
    /// The same with names, which rustc does not see.
    Named(T),
    Type(T::Type),
    /// It has been moved to its place.
    Spent,
}

/// A template that is ready to be filled any number of times.
pub struct Prepared<T: Tree> {
    signature: Arc<SignatureData>,
    template: Template,
    /// Gives the result itself, if no type is left to inference and each splice is known to fit.
    direct: Option<Plan<T>>,
    /// Gives trees for the type checker.
    unchecked: OnceCell<Plan<T>>,
}

impl<T: Tree> Prepared<T> {
    pub fn new(signature: &Arc<SignatureData>, template: Template) -> Self {
        let is_explicit = !template.holes.contains(&Hole::Type)
            && !template.parts.iter().any(|part| matches!(part, Part::Unknown));
        let is_term = matches!(&template.statements[..], [only] if only.sides.len() == 1);
        let direct = (is_explicit && is_term).then(|| Plan::new(signature, &template, true));
        Prepared { signature: Arc::clone(signature), template, direct, unchecked: OnceCell::new() }
    }

    /// The term, unless a splice is ill typed there.
    #[inline]
    pub fn term(&self, splices: &mut [Splice<T>]) -> Result<T, Error> {
        let is_sorted = splices.iter().all(|splice| matches!(splice, Splice::Sorted(_)));
        match &self.direct {
            Some(plan)
                if is_sorted || self.plainly_fit(splices) || self.names_agree(splices)? =>
            {
                Ok(plan.term(PartId::new(plan.steps.len() - 1), splices))
            }
            _ => self.checked_term(splices),
        }
    }

    fn plainly_fit(&self, splices: &[Splice<T>]) -> bool {
        let mut check = PlainCheck::new(&self.signature, &self.template.names);
        splices.iter().zip(&self.template.holes).all(|both| match both {
            (
                Splice::Term(term) | Splice::Sorted(term) | Splice::Named(term),
                &Hole::Term(Some(sort)),
            ) => check.has_sort(term, sort),
            _ => false,
        })
    }

    /// Whether all splices are sorted, or an error if they are and their names disagree. The
    /// checker's own result would lack the sorts that their variables state.
    #[inline(never)]
    fn names_agree(&self, splices: &[Splice<T>]) -> Result<bool, Error> {
        let copy = |splice: &Splice<T>| match splice {
            Splice::Sorted(term) | Splice::Named(term) => Some(Splice::Term(term.clone())),
            _ => None,
        };
        match splices.iter().map(copy).collect::<Option<Vec<_>>>() {
            Some(mut copies) => self.checked_term(&mut copies).map(|_| true),
            None => Ok(false),
        }
    }

    #[inline(never)]
    fn checked_term(&self, splices: &mut [Splice<T>]) -> Result<T, Error> {
        let (plan, metas, statements) = self.fill(splices);
        let mut typing = plan.typing(&metas)?;
        typing.reading().keeps_ascriptions = true;
        let root = statements[0].state(&mut typing)?[0];
        let checked = typing.term(root)?;
        let atom = |id: MetaId| checked.atoms[id.index()].clone();
        let raise = Raise::new(&self.signature, &checked.term.terms, &atom, &checked.vars);
        Ok(raise.with_binders(checked.binders).tree(checked.term.root))
    }

    pub(super) fn problem(
        &self,
        splices: &mut [Splice<T>],
    ) -> Result<CheckedProblem<T::Type>, Error> {
        let (plan, metas, statements) = self.fill(splices);
        if let Some(direct) = plan.direct(&metas, &statements) {
            return Ok(direct.problem(&self.template.name));
        }
        let mut typing = plan.typing(&metas)?;
        for statement in &statements {
            let sides = statement.state(&mut typing)?;
            typing.constrain(sides[0], sides[1]);
        }
        typing.problem(&self.template.name)
    }

    /// The declared metavariables and the statements, as trees.
    fn fill(&self, splices: &mut [Splice<T>]) -> (&Plan<T>, Vec<Meta>, Vec<Statement<T>>) {
        let plan = self.unchecked.get_or_init(|| Plan::new(&self.signature, &self.template, false));
        let metas = self.template.metas.iter().map(|(name, types)| plan.meta(name, types, splices));
        let metas = metas.collect();
        let statements = self.template.statements.iter().map(|statement| {
            let group = |(names, ty): &(Vec<String>, PartId)| {
                (names.iter().map(Var::from).collect(), plan.ty(*ty, splices))
            };
            let forall = statement.forall.iter().map(group).collect();
            let sides = statement.sides.iter().map(|&side| plan.term(side, splices)).collect();
            Statement { forall, sides }
        });
        (plan, metas, statements.collect())
    }
}

struct Statement<T: Tree> {
    forall: Vec<(Vec<Var>, T::Type)>,
    sides: Vec<T>,
}

impl<T: Tree> Statement<T> {
    fn state<'t>(
        &'t self,
        typing: &mut Typing<'t, T::Type>,
    ) -> Result<Vec<sos_syntax::parse::NodeId>, Error> {
        self.forall.iter().try_for_each(|(vars, ty)| typing.forall(vars, ty))?;
        self.sides.iter().map(|side| typing.tree(side)).collect()
    }
}

/// A template's parts, where all that holds no splice is built already.
struct Plan<T: Tree> {
    signature: Arc<SignatureData>,
    steps: Vec<Step<T>>,
    /// Stand-ins for the literals whose sort a splice may decide.
    literals: FxHashMap<Meta, Value>,
}

enum Step<T: Tree> {
    Term(Sub<T>),
    Type(Sub<T::Type>),
    Splice(usize),
    Op(u32, Vec<Field<Var, PartId>>),
    Meta(Meta, Vec<PartId>),
    Typed(PartId, PartId),
    Sort(u32, Vec<PartId>),
}

impl<T: Tree> Plan<T> {
    /// If `is_direct`, names carry their declared types and literals their sorts.
    fn new(signature: &Arc<SignatureData>, template: &Template, is_direct: bool) -> Self {
        let (steps, literals) = (Vec::with_capacity(template.parts.len()), FxHashMap::default());
        let mut plan = Plan::<T> { signature: Arc::clone(signature), steps, literals };
        let declared = template.metas.iter().filter(|_| is_direct);
        let declared: FxHashMap<_, _> = declared.map(|(name, types)| (name, types)).collect();
        let leaf = |parts| Step::Term(Sub::new(T::assemble(parts)));
        for (id, part) in PartId::all().zip(&template.parts) {
            let step = match part {
                Part::Var(name, Some(ty)) if is_direct => {
                    leaf(Parts::Var(Var::new(name).typed(plan.ty(*ty, &mut []))))
                }
                Part::Var(name, _) => leaf(Parts::Var(Var::new(name))),
                Part::Literal(literal) if is_direct => leaf(Parts::Literal(signature, literal)),
                Part::Literal(literal) => {
                    let stand_in = Meta(Name::new("", stamp()));
                    plan.literals.insert(stand_in.clone(), literal.value.clone());
                    leaf(Parts::Meta(stand_in, Vec::new()))
                }
                Part::Unknown => Step::Type(Sub::new(Tree::assemble(Parts::Unknown(0)))),
                Part::Splice(number) => Step::Splice(*number as usize),
                Part::Meta(name, params) => {
                    let types = declared.get(name).map_or(&[][..], |types| types);
                    Step::Meta(plan.meta(name, types, &mut []), params.clone())
                }
                Part::Typed(term, ty) => Step::Typed(*term, *ty),
                Part::Sort(sort, args) => Step::Sort(sort.0, args.clone()),
                Part::Op(op, args) => {
                    let fields = args.iter().flat_map(|(binders, body)| {
                        let binders = binders.iter().map(|name| Field::Binder(Var::new(name)));
                        binders.chain([Field::Child(*body)])
                    });
                    Step::Op(op.0, fields.collect())
                }
            };
            plan.steps.push(step);
            plan.build_if_fixed(id);
        }
        plan
    }

    fn build_if_fixed(&mut self, id: PartId) {
        let is_built =
            |id: &PartId| matches!(self.steps[id.index()], Step::Term(_) | Step::Type(_));
        let is_ready =
            |field: &Field<Var, PartId>| !matches!(field, Field::Child(id) if !is_built(id));
        let term = || Step::Term(Sub::new(self.term(id, &mut [])));
        self.steps[id.index()] = match &self.steps[id.index()] {
            Step::Op(_, fields) if fields.iter().all(is_ready) => term(),
            Step::Meta(_, params) if params.iter().all(is_built) => term(),
            Step::Typed(inner, ty) if is_built(inner) && is_built(ty) => term(),
            Step::Sort(_, args) if args.iter().all(is_built) => {
                Step::Type(Sub::new(self.ty(id, &mut [])))
            }
            _ => return,
        };
    }

    fn direct<'t>(
        &'t self,
        metas: &'t [Meta],
        statements: &'t [Statement<T>],
    ) -> Option<Direct<'t, T>> {
        let mut direct = Direct::new(&self.signature);
        direct.literals = Some(&self.literals);
        metas.iter().try_for_each(|meta| direct.declare(meta, false))?;
        for Statement { forall, sides } in statements {
            forall.iter().try_for_each(|(vars, ty)| direct.forall(vars, ty))?;
            direct.state(sides)?;
        }
        Some(direct)
    }

    fn typing<'t>(&'t self, metas: &'t [Meta]) -> Result<Typing<'t, T::Type>, Error> {
        let mut typing = Typing::new(&self.signature);
        typing.reading().literals = Some(&self.literals);
        metas.iter().try_for_each(|meta| typing.exists(meta))?;
        Ok(typing)
    }

    fn meta(&self, name: &str, types: &[PartId], splices: &mut [Splice<T>]) -> Meta {
        let mut types: Vec<T::Type> = types.iter().map(|&ty| self.ty(ty, splices)).collect();
        match types.pop() {
            Some(result) => Meta::new(name).typed(types, result),
            None => Meta::new(name),
        }
    }

    fn term(&self, id: PartId, splices: &mut [Splice<T>]) -> T {
        match &self.steps[id.index()] {
            Step::Op(op, planned) => {
                let mut field = |field: &Field<Var, PartId>| {
                    Some(match field {
                        Field::Binder(var) => Field::Binder(var.clone()),
                        Field::Child(id) => Field::Child(self.sub(*id, splices)),
                    })
                };
                let node = |all: &mut [_]| {
                    T::assemble(Parts::Node(&self.signature, *op, Fields::new(all)))
                };
                match &planned[..] {
                    [first] => node(&mut [field(first)]),
                    [first, second] => node(&mut [field(first), field(second)]),
                    [first, second, third] => {
                        node(&mut [field(first), field(second), field(third)])
                    }
                    all => node(&mut all.iter().map(field).collect::<Vec<_>>()),
                }
            }
            Step::Term(term) => T::clone(term),
            Step::Splice(number) => take_term(&mut splices[*number]),
            Step::Meta(meta, params) => {
                let params = params.iter().map(|&param| self.sub(param, splices)).collect();
                T::assemble(Parts::Meta(meta.clone(), params))
            }
            Step::Typed(term, ty) => {
                T::assemble(Parts::Typed(self.sub(*term, splices), self.ty(*ty, splices)))
            }
            Step::Type(_) | Step::Sort(..) => unreachable!("a term is no type"),
        }
    }

    #[inline]
    fn sub(&self, id: PartId, splices: &mut [Splice<T>]) -> Sub<T> {
        match &self.steps[id.index()] {
            Step::Term(term) => term.clone(),
            Step::Splice(number) => Sub::new(take_term(&mut splices[*number])),
            _ => grow(|| Sub::new(self.term(id, splices))),
        }
    }

    fn ty(&self, id: PartId, splices: &mut [Splice<T>]) -> T::Type {
        match &self.steps[id.index()] {
            Step::Type(ty) => T::Type::clone(ty),
            Step::Splice(number) => match &splices[*number] {
                Splice::Type(ty) => ty.clone(),
                _ => unreachable!("a type is spliced here"),
            },
            Step::Sort(sort, args) => {
                let arg = |&arg| Some(Field::Child(grow(|| Sub::new(self.ty(arg, splices)))));
                let mut fields: FieldBuffer<_> = args.iter().map(arg).collect();
                Tree::assemble(Parts::Node(&self.signature, *sort, Fields::new(&mut fields)))
            }
            _ => unreachable!("a type is no term"),
        }
    }
}

#[inline]
fn take_term<T: Tree>(splice: &mut Splice<T>) -> T {
    match std::mem::replace(splice, Splice::Spent) {
        Splice::Term(term) | Splice::Sorted(term) | Splice::Named(term) => term,
        Splice::Type(_) | Splice::Spent => unreachable!("a term is spliced here, once"),
    }
}
