//! Problems with no unifier in mind, and every small closed substitution.

use std::collections::HashMap;
use std::rc::Rc;

use super::terms::Generator;
use super::{Random, planted};
use crate::reference::rewrite::Rewriter;
use crate::reference::term::{Head, Term, Values};
use crate::reference::theory::{Constraint, Problem, Theory};
use crate::reference::types::{Arity, Type, Types};

const LARGEST_VALUE: usize = 4;
/// The most terms of one size and type.
const MOST_TERMS: usize = 60;

pub fn problem(generator: &mut Generator) -> Option<Problem> {
    let most_params = generator.random.one_of(&[0, 0, 1, 1, 2]);
    for meta in 0..generator.random.one_of(&[1, 1, 2, 2, 3]) {
        let count = generator.random.between(0, most_params);
        let params = (0..count).map(|_| generator.ty()).collect();
        let arity = Arity { params, result: generator.ty() };
        generator.metas.push((meta, arity));
    }
    generator.meta_rate = 55;
    let count = generator.random.one_of(&[1, 1, 1, 1, 2]);
    let constraint = |_| {
        let (scope, ty) = (planted::scope(generator), generator.ty());
        let mut side = |largest| {
            let size = generator.random.between(1, largest);
            generator.term(&ty, &scope, size).filter(|side| side.size <= 20)
        };
        Some(Constraint { sides: [side(7)?, side(4)?], scope })
    };
    let constraints = (0..count).map(constraint).collect::<Option<_>>();
    (generator.metas, generator.meta_rate) = (Vec::new(), 0);
    Some(Problem::new(constraints?)).filter(|problem| !problem.metas.is_empty())
}

/// The closed values of each type that was asked for, by size.
#[derive(Default)]
pub struct Enumerator {
    known: HashMap<(Arity, usize), Rc<[Term]>>,
}

impl Enumerator {
    /// The first `count` closed substitutions, smallest values first. If they cannot reach the
    /// largest values, some random ones follow.
    pub fn substitutions(
        &mut self,
        random: &mut Random,
        (theory, rewriter): (&Theory, &Rewriter),
        problem: &Problem,
        count: usize,
    ) -> Vec<Values> {
        let mut values = |arity| -> Vec<Term> {
            let sizes = 1..=LARGEST_VALUE;
            sizes.flat_map(|size| self.terms((theory, rewriter), arity, size).to_vec()).collect()
        };
        let choices: Vec<_> = problem.metas.iter().map(|(_, arity)| values(arity)).collect();
        let mut widths: Vec<usize> = choices.iter().map(Vec::len).collect();
        let total =
            |widths: &[usize]| widths.iter().fold(1usize, |all, &it| all.saturating_mul(it));
        let sampled = if total(&widths) > count { count / 4 } else { 0 };
        while total(&widths) > count - sampled {
            widths.iter_mut().max().into_iter().for_each(|widest| *widest -= 1 + *widest / 16);
        }
        let substitution = |mut number: usize| {
            let is_sampled = number >= total(&widths);
            let value = |((meta, terms), width): ((&(usize, Arity), &Vec<Term>), &usize)| {
                let place = if is_sampled { random.below(terms.len()) } else { number % width };
                number /= width;
                (meta.0, terms[place].clone())
            };
            problem.metas.iter().zip(&choices).zip(&widths).map(value).collect()
        };
        (0..total(&widths) + sampled).map(substitution).collect()
    }

    /// The normal terms of exactly this size, where binders do not count.
    fn terms(&mut self, context: (&Theory, &Rewriter), arity: &Arity, size: usize) -> Rc<[Term]> {
        if let Some(terms) = self.known.get(&(arity.clone(), size)) {
            return terms.clone();
        }
        let (theory, rewriter) = context;
        let mut terms = if size == 1 { Term::vars(&arity.params) } else { Vec::new() };
        terms.retain(|var| var.ty == arity.result);
        for &op in &theory.ops {
            let (declaration, mut types) = (op.declaration(), Types::new());
            if !declaration.result.matches(&arity.result, &mut types) {
                continue;
            }
            let mut hiddens = theory.types.clone();
            hiddens.dedup();
            hiddens.truncate(if types.len() < declaration.generics { 3 } else { 1 });
            for hidden in hiddens {
                let mut types = types.clone();
                types.extend((0..declaration.generics).map(|generic| (generic, hidden.clone())));
                let args: Vec<_> = declaration.args.iter().map(|arg| arg.apply(&types)).collect();
                let tuples = self.tuples(context, &arity.params, &args, size - 1).into_iter();
                let built = tuples.map(|args| Term::new(Head::Op(op), arity.result.clone(), args));
                terms.extend(built.filter(|term| rewriter.normal(term).as_ref() == Some(term)));
            }
        }
        let stride = terms.len().div_ceil(MOST_TERMS).max(1);
        let terms: Rc<[Term]> = terms.into_iter().step_by(stride).collect();
        self.known.insert((arity.clone(), size), terms.clone());
        terms
    }

    fn tuples(
        &mut self,
        context: (&Theory, &Rewriter),
        scope: &[Type],
        args: &[Arity],
        size: usize,
    ) -> Vec<Vec<Term>> {
        let Some((last, others)) = args.split_last() else {
            return if size == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let inner = Arity { params: [scope, &last.params].concat(), result: last.result.clone() };
        let mut tuples = Vec::new();
        for own in 1..=size {
            for before in self.tuples(context, scope, others, size - own) {
                for body in self.terms(context, &inner, own).iter() {
                    tuples.push([&before[..], &[Term::bind(&last.params, body.clone())]].concat());
                }
            }
        }
        tuples
    }
}
