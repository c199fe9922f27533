//! Problems that are built around a known unifier.

use super::steps::{scramble, step};
use super::terms::Generator;
use crate::reference::matching::Binding;
use crate::reference::rewrite::Rewriter;
use crate::reference::term::{Head, Position, Term, Values};
use crate::reference::theory::{Constraint, Problem};
use crate::reference::types::{Arity, Type, lookup};

const LARGEST_SIDE: usize = 22;
const MOST_PARAMS: usize = 3;

/// A problem, and a closed unifier of it.
pub fn problem(generator: &mut Generator, rewriter: &Rewriter) -> Option<(Problem, Values)> {
    let count = generator.random.one_of(&[1, 1, 1, 1, 1, 1, 1, 2, 2, 3]);
    let cut_rate = generator.random.one_of(&[0, 0, 0, 15, 35, 50]);
    let mut planter = Planter { generator, rewriter, cut_rate, metas: vec![], values: vec![] };
    let constraints = (0..count).map(|_| planter.constraint()).collect::<Option<_>>()?;
    let (problem, mut values) = (Problem::new(constraints), planter.values);
    values.retain(|(meta, _)| lookup(&problem.metas, *meta).is_some());
    Some((problem, values))
}

pub fn scope(generator: &mut Generator) -> Vec<Type> {
    (0..generator.random.one_of(&[0, 0, 1, 1, 1, 2])).map(|_| generator.ty()).collect()
}

struct Planter<'a, 'g> {
    generator: &'a mut Generator<'g>,
    rewriter: &'a Rewriter,
    /// How often, in percent, a subterm of a value becomes an argument without need.
    cut_rate: usize,
    metas: Vec<(usize, Arity)>,
    values: Values,
}

impl Planter<'_, '_> {
    fn percent(&mut self, chance: usize) -> bool {
        self.generator.random.percent(chance)
    }

    fn constraint(&mut self) -> Option<Constraint> {
        let scope = scope(self.generator);
        let mut sides = self.equal_terms(&scope)?;
        if self.percent(50) {
            sides.reverse();
        }
        // Sometimes both sides become flexible, which few random positions would give.
        let at_roots = self.cut_rate > 0 && self.percent(35);
        for side in &mut sides {
            let reuse_rate = self.generator.random.one_of(&[0, 50, 100]);
            *side = self.reuse(side, &scope, reuse_rate);
            if at_roots && !side.has_metas {
                *side = self.hide(side, &scope).unwrap_or(side.clone());
            }
            for _ in 0..self.generator.random.one_of(&[0, 0, 1, 1, 1, 2, 3]) {
                let mut places = side.positions(&scope);
                places.retain(|at| !at.term.has_metas && (!at.path.is_empty() || self.percent(30)));
                let Some(at) = self.generator.random.pick(&places) else { break };
                if let Some(flexible) = self.hide(&at.term, &at.scope) {
                    *side = self.reuse(&side.replace(&at.path, flexible), &scope, reuse_rate);
                }
            }
        }
        (sides[0] != sides[1]).then_some(Constraint { scope, sides })
    }

    fn equal_terms(&mut self, scope: &[Type]) -> Option<[Term; 2]> {
        let generator = &mut *self.generator;
        let size = generator.random.between(1, 7);
        let start = match generator.random.pick(generator.shapes) {
            Some(shape) if generator.random.percent(50) => {
                generator.instance(shape, None, scope, size)?
            }
            _ => {
                let ty = generator.random.pick(scope).filter(|_| generator.random.percent(40));
                let ty = ty.cloned().unwrap_or_else(|| generator.ty());
                generator.term(&ty, scope, size)?
            }
        };
        let mut sides = [start.clone(), start];
        if generator.random.percent(55) {
            sides[1] = self.rewriter.normal(&sides[1])?;
        }
        for (side, counts) in sides.iter_mut().zip([[0, 1, 1, 2, 3], [0, 0, 0, 1, 2]]) {
            for _ in 0..generator.random.one_of(&counts) {
                let next = step(generator, self.rewriter, side, scope);
                *side = next.filter(|next| next.size <= LARGEST_SIDE).unwrap_or(side.clone());
            }
            if generator.random.percent(25) {
                *side = self.rewriter.laws().canonical(side);
            }
            *side = scramble(generator, self.rewriter, side);
        }
        sides.iter().all(|side| side.size <= LARGEST_SIDE).then_some(sides)
    }

    /// A new metavariable, with arguments, whose planted value makes it `term`.
    fn hide(&mut self, term: &Term, scope: &[Type]) -> Option<Term> {
        let mut args = Vec::new();
        self.cut(term, 0, self.cut_rate / 2, &mut args);
        if self.percent(self.cut_rate / 2) {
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
    fn cut(&mut self, term: &Term, under: usize, rate: usize, args: &mut Vec<Term>) {
        let is_free = matches!(term.head, Head::Var(index) if index >= under);
        let rate = if term.loose > under && term.size == 2 { rate * 3 / 2 } else { rate };
        if (is_free || (term.head != Head::Bind && self.percent(rate)))
            && let Some(arg) = term.abstract_over(&[], under)
        {
            args.extend((!args.contains(&arg)).then_some(arg));
            return;
        }
        term.args.iter().for_each(|arg| self.cut(arg, under + term.binds(), self.cut_rate, args));
    }

    /// Writes some subterms with the metavariables that exist.
    fn reuse(&mut self, side: &Term, scope: &[Type], rate: usize) -> Term {
        let mut side = side.clone();
        for (meta, arity) in self.metas.clone() {
            let mut done: Vec<Vec<usize>> = Vec::new();
            for at in side.positions(scope) {
                if done.len() < 2
                    && !done.iter().any(|path| at.path.starts_with(path))
                    && at.term.meta().is_none()
                    && self.percent(rate)
                    && let Some(flexible) = self.express(meta, &arity, &at)
                {
                    side = side.replace(&at.path, flexible);
                    done.push(at.path);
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
