//! Problems that are built around a known unifier.

use super::steps::{scramble, step};
use super::terms::Generator;
use crate::reference::matching::Binding;
use crate::reference::rewrite::Rewriter;
use crate::reference::term::{Head, Position, Term, Values, type_vars_of};
use crate::reference::theory::{Constraint, Problem};
use crate::reference::types::{Arity, Type, lookup};

const LARGEST_SIDE: usize = 22;
const MOST_PARAMS: usize = 3;

/// A problem, and a closed unifier of it.
pub fn problem(generator: &mut Generator, rewriter: &Rewriter) -> Option<(Problem, Values)> {
    let count = generator.random.one_of(&[[1; 12].as_slice(), &[2, 2, 3]].concat());
    let cuts = generator.random.one_of(
        &[
            [Cuts::Variables; 10].as_slice(),
            &[Cuts::Parents, Cuts::Parents, Cuts::Anywhere(20), Cuts::Anywhere(45)],
        ]
        .concat(),
    );
    let nests = generator.random.percent(12);
    let mut planter = Planter::new(generator, rewriter, cuts, nests);
    let constraints = (0..count).map(|_| planter.constraint()).collect::<Option<_>>()?;
    let (problem, mut values) = (Problem::new(constraints), planter.values);
    values.retain(|(meta, _)| lookup(&problem.metas, *meta).is_some());
    Some((problem, values))
}

/// `M[ss] =? M[ts]`, where the value of `M` is a context that makes the arguments equal.
pub fn twins(generator: &mut Generator, rewriter: &Rewriter) -> Option<(Problem, Values)> {
    let mut planter = Planter::new(generator, rewriter, Cuts::Anywhere(35), false);
    let (scope, start) = planter.rich_term()?;
    let [term, other] = planter.equal_terms(start, &scope)?;
    (term.head == other.head && term != other).then_some(())?;
    let left = planter.hide(&other, &scope)?;
    let (meta, arity) = planter.metas.pop().filter(|_| planter.values[0].1.size > 1)?;
    let at = Position { path: Vec::new(), scope: scope.clone(), term };
    let mut sides = [left, planter.express(meta, &arity, &at)?];
    planter.generator.random.shuffle(&mut sides);
    Some((Problem::new(vec![Constraint { scope, sides }]), planter.values))
}

/// One constraint in which unknowns repeat, often both inside an operator and beside it.
pub fn repeating(generator: &mut Generator, rewriter: &Rewriter) -> Option<(Problem, Values)> {
    let (scope, shape) = (scope(generator), generator.random.pick(generator.shapes)?);
    let mut types = Vec::new();
    generator.close(type_vars_of([shape]), &mut types);
    let (ty, mut values) = (shape.ty.apply(&types), Values::new());
    for meta in 0..generator.random.one_of(&[1, 1, 2, 2, 3]) {
        let ty =
            if meta == 0 || generator.random.percent(70) { ty.clone() } else { generator.ty() };
        let size = generator.random.one_of(&[1, 1, 2, 3, 4]);
        values.push((meta, generator.term(&ty, &scope, size).filter(|it| it.size <= 7)?));
    }
    // The unknowns get their parameters last, so that until then they act as constants.
    let bare =
        |(meta, value): &(usize, Term)| (*meta, Arity { params: vec![], result: value.ty.clone() });
    (generator.metas, generator.meta_rate) = (values.iter().map(bare).collect(), 70);
    let start = repeated(generator, shape, &ty, &scope);
    generator.meta_rate = 40;
    let side = |generator: &mut Generator| {
        let mut side = start.clone()?;
        let rate = generator.random.one_of(&[0, 30, 60, 100]);
        for at in side.positions(&scope).iter().filter(|at| at.term.meta().is_some()) {
            let value = at.term.substitute_under(&values, at.scope.len() - scope.len());
            side =
                if generator.random.percent(rate) { side.replace(&at.path, value) } else { side };
        }
        let mut planter = Planter::new(generator, rewriter, Cuts::Variables, false);
        let [stepped, normal] = planter.equal_terms(side, &scope)?;
        Some(if planter.percent(30) { stepped } else { normal })
    };
    let sides = [side(generator), side(generator)];
    (generator.metas, generator.meta_rate) = (Vec::new(), 0);
    let mut applied = Values::new();
    for (meta, value) in &values {
        let is_closed = value.loose == 0 && generator.random.percent(50);
        let args = if is_closed { Vec::new() } else { Term::vars(&scope) };
        applied.push((*meta, Term::new(Head::Meta(*meta), value.ty.clone(), args)));
    }
    let [left, right] = sides.map(|side| Some(side?.substitute(&applied)));
    let (left, right) = left.zip(right).filter(|(left, right)| left != right)?;
    let problem = Problem::new(vec![Constraint { scope, sides: [left, right] }]);
    values.retain(|(meta, _)| lookup(&problem.metas, *meta).is_some());
    (!values.is_empty()).then_some((problem, values))
}

/// An instance of a shape, in which one leaf may become an operator over the first unknown.
fn repeated(generator: &mut Generator, shape: &Term, ty: &Type, scope: &[Type]) -> Option<Term> {
    let size = generator.random.between(3, 8);
    let term = generator.instance(shape, Some(ty), scope, size)?;
    let mut leaves = term.positions(scope);
    leaves.retain(|at| at.term.size == 1 && generator.random.percent(50));
    let Some(at) = generator.random.pick(&leaves) else { return Some(term) };
    let rate = std::mem::take(&mut generator.shape_rate);
    let inner = (0..4).find_map(|_| {
        let inner = generator.term(&at.term.ty, &at.scope, 2)?;
        let is_free = !shape.any(&|it| it.head == inner.head);
        (is_free && inner.args.iter().any(|arg| arg.meta() == Some(0))).then_some(inner)
    });
    generator.shape_rate = rate;
    Some(inner.map_or(term.clone(), |inner| term.replace(&at.path, inner)))
}

pub fn scope(generator: &mut Generator) -> Vec<Type> {
    let count = generator.random.one_of(&[0, 0, 1, 1, 1, 2]);
    // Of two types the later, which has more structure.
    (0..count).map(|_| generator.ty().max(generator.ty())).collect()
}

/// Whether a path leads through a metavariable.
fn is_argument(term: &Term, path: &[usize]) -> bool {
    let Some((&first, rest)) = path.split_first() else { return false };
    term.meta().is_some() || is_argument(&term.args[first], rest)
}

/// Which parts of a hidden term become arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cuts {
    Variables,
    /// The smallest terms around the variables.
    Parents,
    /// Variables, and any other part with this chance in percent.
    Anywhere(usize),
}

struct Planter<'a, 'g> {
    generator: &'a mut Generator<'g>,
    rewriter: &'a Rewriter,
    cuts: Cuts,
    /// Whether a metavariable may stand in an argument of another. Few such searches end.
    nests: bool,
    /// The place of the last step on the side that takes more steps.
    focus: Vec<usize>,
    metas: Vec<(usize, Arity)>,
    values: Values,
}

impl<'a, 'g> Planter<'a, 'g> {
    fn new(
        generator: &'a mut Generator<'g>,
        rewriter: &'a Rewriter,
        cuts: Cuts,
        nests: bool,
    ) -> Self {
        Planter { generator, rewriter, cuts, nests, focus: vec![], metas: vec![], values: vec![] }
    }

    fn percent(&mut self, chance: usize) -> bool {
        self.generator.random.percent(chance)
    }

    fn constraint(&mut self) -> Option<Constraint> {
        let (scope, start) = match self.cuts == Cuts::Parents && self.percent(70) {
            true => self.around_variable()?,
            false => self.rich_term()?,
        };
        let mut sides = self.equal_terms(start, &scope)?;
        if self.percent(50) {
            sides.reverse();
        }
        if self.cuts == Cuts::Variables && self.percent(50) {
            self.hide_one(&mut sides, &scope)?;
        } else {
            self.hide_several(&mut sides, &scope);
        }
        (sides[0] != sides[1]).then_some(Constraint { scope, sides })
    }

    /// Leaves most of both sides in view, for the oracles and the matcher to act on.
    fn hide_one(&mut self, sides: &mut [Term; 2], scope: &[Type]) -> Option<()> {
        let smaller = usize::from(sides[1].size < sides[0].size);
        let is_whole = self.percent(25);
        let side = &mut sides[if is_whole { smaller } else { 1 - smaller }];
        let mut places = side.positions(scope);
        // Hiding an argument of a redex leaves a term that is stuck.
        let is_below =
            |at: &Position| at.path.split_last().is_some_and(|(_, above)| *above == self.focus);
        if !is_whole && places.iter().any(is_below) && self.generator.random.percent(60) {
            places.retain(is_below);
        }
        let at = if is_whole { places.first() } else { self.generator.random.pick(&places) }?;
        *side = side.replace(&at.path, self.hide(&at.term, &at.scope)?);
        if self.percent(30) {
            *sides = sides.each_ref().map(|side| self.reuse(side, scope, 80));
        }
        Some(())
    }

    fn hide_several(&mut self, sides: &mut [Term; 2], scope: &[Type]) {
        // Whole sides become flexible more often than random positions would make them.
        let both = self.cuts != Cuts::Variables && self.percent(60);
        let smaller = self.percent(15).then_some(usize::from(sides[1].size < sides[0].size));
        for (place, side) in sides.iter_mut().enumerate() {
            let reuse_rate = self.generator.random.one_of(&[0, 50, 100]);
            *side = self.reuse(side, scope, reuse_rate);
            if (both || smaller == Some(place)) && !side.has_metas {
                *side = self.hide(side, scope).unwrap_or(side.clone());
            }
            let counts: &[_] =
                if smaller.is_some() { &[0, 0, 0, 1] } else { &[0, 0, 1, 1, 1, 2, 3] };
            for _ in 0..self.generator.random.one_of(counts) {
                let mut places = side.positions(scope);
                places.retain(|at| !at.term.has_metas && (!at.path.is_empty() || self.percent(30)));
                places.retain(|at| self.nests || !is_argument(side, &at.path));
                let Some(at) = self.generator.random.pick(&places) else { break };
                if let Some(flexible) = self.hide(&at.term, &at.scope) {
                    *side = self.reuse(&side.replace(&at.path, flexible), scope, reuse_rate);
                }
            }
        }
    }

    /// A term that is rich in instances of left sides, with its scope.
    fn rich_term(&mut self) -> Option<(Vec<Type>, Term)> {
        let generator = &mut *self.generator;
        let (scope, size) = (scope(generator), generator.random.between(1, 8));
        generator.var_rate = generator.random.one_of(&[10, 55, 80]);
        let term = match generator.random.pick(generator.shapes) {
            Some(shape) if generator.random.percent(50) => {
                generator.instance(shape, None, &scope, size)?
            }
            _ => {
                let ty = generator.random.pick(&scope).filter(|_| generator.random.percent(40));
                let ty = ty.cloned().unwrap_or_else(|| generator.ty());
                generator.term(&ty, &scope, size)?
            }
        };
        Some((scope, term))
    }

    /// An operator with a variable among its arguments, with its scope.
    fn around_variable(&mut self) -> Option<(Vec<Type>, Term)> {
        let generator = &mut *self.generator;
        let op = generator.random.one_of(&generator.theory.ops);
        let term = generator.rooted(op, 1)?;
        let mut args = term.positions(&[]);
        args.retain(|at| at.path.len() == 1);
        let at = generator.random.pick(&args)?;
        Some((vec![at.term.ty.clone()], term.replace(&at.path, Term::var(0, at.term.ty.clone()))))
    }

    fn equal_terms(&mut self, start: Term, scope: &[Type]) -> Option<[Term; 2]> {
        let generator = &mut *self.generator;
        generator.var_rate = 70;
        let mut sides = [start.clone(), start];
        if generator.random.percent(55) {
            sides[1] = self.rewriter.normal(&sides[1])?;
        }
        for (side, counts) in sides.iter_mut().zip([[0, 1, 1, 1, 2, 3], [0, 0, 0, 0, 1, 2]]).rev() {
            self.focus.clear();
            for _ in 0..generator.random.one_of(&counts) {
                let next = step(generator, self.rewriter, side, scope, &mut self.focus);
                *side = next.filter(|next| next.size <= LARGEST_SIDE).unwrap_or(side.clone());
            }
            if generator.random.percent(25) {
                *side = self.rewriter.laws().canonical(side);
            }
            *side = scramble(generator.random, self.rewriter.laws(), side);
        }
        sides.iter().all(|side| side.size <= LARGEST_SIDE).then_some(sides)
    }

    /// A new metavariable, with arguments, whose planted value makes it `term`.
    fn hide(&mut self, term: &Term, scope: &[Type]) -> Option<Term> {
        let mut args = Vec::new();
        self.cut(term, 0, &mut args);
        if let Cuts::Anywhere(rate) = self.cuts
            && self.percent(rate / 2)
        {
            let ty = self.generator.ty();
            args.extend(self.generator.term(&ty, scope, 1));
        }
        self.generator.random.shuffle(&mut args);
        let value = term.abstract_over(&args, scope.len()).filter(|_| args.len() <= MOST_PARAMS)?;
        let (meta, params) = (self.metas.len(), args.iter().map(|arg| arg.ty.clone()).collect());
        self.metas.push((meta, Arity { params, result: term.ty.clone() }));
        self.values.push((meta, value));
        Some(Term::new(Head::Meta(meta), term.ty.clone(), args))
    }

    /// Chooses subterms that between them hold every free variable.
    fn cut(&mut self, term: &Term, under: usize, args: &mut Vec<Term>) {
        let is_free = |term: &Term| matches!(term.head, Head::Var(index) if index >= under);
        let rate = match self.cuts {
            Cuts::Parents if term.args.iter().any(is_free) => 85,
            Cuts::Anywhere(rate) => rate,
            _ => 0,
        };
        if (is_free(term) || (term.head != Head::Bind && self.percent(rate)))
            && let Some(arg) = term.abstract_over(&[], under)
        {
            args.extend((!args.contains(&arg)).then_some(arg));
            return;
        }
        term.args.iter().for_each(|arg| self.cut(arg, under + term.binds(), args));
    }

    /// Writes some subterms with the metavariables that exist.
    fn reuse(&mut self, side: &Term, scope: &[Type], rate: usize) -> Term {
        let mut side = side.clone();
        for (meta, arity) in self.metas.clone() {
            // A projection fits everywhere.
            let projects =
                lookup(&self.values, meta).is_some_and(|it| it.size == 1 && it.loose > 0);
            let (mut done, mut left): (Vec<Vec<usize>>, _) = (Vec::new(), 2);
            for at in side.positions(scope) {
                if at.term.meta().is_some() && !self.nests {
                    done.push(at.path);
                } else if left > 0
                    && !done.iter().any(|path| at.path.starts_with(path))
                    && (self.nests || !at.term.has_metas)
                    && self.percent(if projects { rate / 5 } else { rate })
                    && let Some(flexible) = self.express(meta, &arity, &at)
                {
                    side = side.replace(&at.path, flexible);
                    done.push(at.path);
                    left -= 1;
                }
            }
        }
        side
    }

    /// Arguments with which the planted value of `meta` is the subterm.
    fn express(&mut self, meta: usize, arity: &Arity, at: &Position) -> Option<Term> {
        let value = lookup(&self.values, meta).filter(|value| value.ty == at.term.ty)?;
        let hole = |(place, ty): (usize, &Type)| Term::new(Head::Meta(place), ty.clone(), vec![]);
        let holes: Vec<Term> = arity.params.iter().enumerate().map(hole).collect();
        let (laws, matcher) = (self.rewriter.laws(), &self.rewriter.matcher);
        let [pattern, term] = [&value.fill(&holes, 0), &at.term].map(|term| laws.canonical(term));
        let mut found = None;
        matcher.refuel(200);
        matcher.each((&pattern, &term), 0, &mut Binding::default(), &mut |binding| {
            found.replace(binding.values.clone()).is_none()
        });
        let found = found?;
        let args = holes.iter().enumerate().map(|(place, hole)| {
            lookup(&found, place).cloned().or_else(|| self.generator.term(&hole.ty, &at.scope, 1))
        });
        Some(Term::new(Head::Meta(meta), at.term.ty.clone(), args.collect::<Option<_>>()?))
    }
}
