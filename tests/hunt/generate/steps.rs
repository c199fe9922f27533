//! Random steps by the axioms, in either direction.

use super::Random;
use super::terms::Generator;
use crate::reference::laws::Laws;
use crate::reference::matching::Binding;
use crate::reference::rewrite::{Rewriter, extended};
use crate::reference::term::{Head, Position, Term, metas_of, type_vars_of};
use crate::reference::theory::{Axiom, Kind};
use crate::reference::types::{Arity, Type, lookup};

/// One step in `term`, if a few tries find one. It often lies just below the root, or below
/// `last`, the place of the step before, so that redexes overlap.
pub fn step(
    generator: &mut Generator,
    rewriter: &Rewriter,
    term: &Term,
    scope: &[Type],
    last: &mut Vec<usize>,
) -> Option<Term> {
    let mut positions = term.positions(scope);
    let is_var = |at: &Position| matches!(at.term.head, Head::Var(_));
    let is_inner = |at: &Position| at.path.len() == 1 && !at.term.args.is_empty();
    if generator.random.percent(25) && positions.iter().any(is_var) {
        positions.retain(is_var);
    } else if generator.random.percent(40) && positions.iter().any(is_inner) {
        positions.retain(is_inner);
    } else if generator.random.percent(70) {
        positions.retain(|at| at.path.starts_with(last));
    }
    (0..12).find_map(|_| {
        let is_proper = generator.random.percent(75) && !rewriter.axioms.is_empty();
        let axioms = if is_proper { &rewriter.axioms } else { &generator.theory.axioms };
        let axiom = generator.random.pick(axioms)?;
        let mut axiom = axiom.clone();
        if is_proper {
            axiom = generator.random.one_of(&extended(rewriter.laws(), &axiom));
            if axiom.kind == Kind::Rule
                && let Some(normal) = rewriter.normal(&axiom.right)
            {
                axiom.right = normal;
            }
        }
        if generator.random.percent(60) {
            axiom = axiom.reversed();
        }
        let mut fitting: Vec<&Position> = positions.iter().collect();
        fitting.retain(|at| axiom.left.meta().is_some() || at.term.head == axiom.left.head);
        fitting.retain(|at| axiom.left.ty.matches(&at.term.ty, &mut Vec::new()));
        let at = generator.random.pick(&fitting)?;
        let result = apply(generator, rewriter, &axiom, at)?;
        last.clone_from(&at.path);
        Some(term.replace(&at.path, result))
    })
}

/// Matches the left side, and invents what that leaves open.
fn apply(
    generator: &mut Generator,
    rewriter: &Rewriter,
    axiom: &Axiom,
    at: &Position,
) -> Option<Term> {
    let mut binding = Binding::default();
    axiom.left.ty.matches(&at.term.ty, &mut binding.types).then_some(())?;
    // Matching does not guess the arguments of a metavariable, such as `N` in `M[N]`.
    let mut arguments = Vec::new();
    axiom.left.visit(&mut |term| {
        if let Head::Meta(_) = term.head {
            arguments.extend(term.args.iter().filter(|arg| arg.has_metas).cloned());
        }
    });
    invent(generator, &arguments, at, &mut binding)?;
    let [pattern, term] = [&axiom.left, &at.term].map(|term| rewriter.laws().canonical(term));
    let mut found = Vec::new();
    rewriter.matcher.refuel(500);
    rewriter.matcher.each((&pattern, &term), 0, &mut binding, &mut |binding| {
        found.push(binding.clone());
        found.len() == 6
    });
    let mut binding = generator.random.pick(&found)?.clone();
    invent(generator, std::slice::from_ref(&axiom.right), at, &mut binding)?;
    Some(binding.apply(&axiom.right))
}

/// Gives values to the metavariables and types of `patterns` that have none.
fn invent(
    generator: &mut Generator,
    patterns: &[Term],
    at: &Position,
    binding: &mut Binding,
) -> Option<()> {
    generator.close(type_vars_of(patterns), &mut binding.types);
    for (meta, arity) in metas_of(patterns) {
        if lookup(&binding.values, meta).is_none() {
            let Arity { params, result } = arity.apply(&binding.types);
            let size = generator.random.one_of(&[1, 1, 1, 2, 3]);
            let value = generator.term(&result, &[&at.scope[..], &params].concat(), size)?;
            binding.values.push((meta, value));
        }
    }
    Some(())
}

/// The same term modulo the laws, in a random order and grouping.
pub fn scramble(random: &mut Random, laws: &Laws, term: &Term) -> Term {
    let Some(law) = laws.at(term) else {
        let forms = laws.1.forms(term);
        let term = if forms.len() > 1 { &random.one_of(&forms) } else { term };
        return term.map_args(|arg| scramble(random, laws, arg));
    };
    let mut operands = term.args.clone();
    while let Some(place) = operands.iter().position(|it| law.associative && it.head == term.head) {
        let inner = operands[place].args.clone();
        operands.splice(place..=place, inner);
    }
    operands = operands.iter().map(|operand| scramble(random, laws, operand)).collect();
    if law.commutative {
        random.shuffle(&mut operands);
    }
    while operands.len() > 1 {
        let place = random.below(operands.len() - 1);
        operands[place] = law.join(&term.ty, &operands[place..place + 2]);
        operands.remove(place + 1);
    }
    operands.remove(0)
}
