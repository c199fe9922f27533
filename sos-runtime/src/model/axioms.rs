//! Which axioms a model must satisfy, and in which order their symbols get a meaning.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::model::{Equations, Fuel, Model, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomData, AxiomId, OpId, TheoryData};

use super::apart::unrelated;
use crate::theory::{Confluent, Tables, Terminating};

#[derive(Debug)]
pub(super) struct Axiom {
    pub(super) equations: Equations,
    pub(super) symbols: Vec<(Symbol, usize)>,
    /// The operators that make up a side, over metavariables alone.
    pub(super) defines: Vec<Symbol>,
    /// The operators whose meaning it restricts.
    pub(super) owners: Vec<OpId>,
    /// Its sides have the same metavariables, and those have no parameters.
    pub(super) is_regular: bool,
}

/// The axioms of a theory, as the finders read them.
#[derive(Debug)]
pub(crate) struct Axioms {
    pub(super) list: Vec<Axiom>,
    owned: FxHashMap<OpId, Vec<usize>>,
    /// An axiom need not hold if the model leaves out its owners.
    pub(super) is_partial: bool,
}

/// The symbols that need a meaning, each after those that its axioms name, as far as may be.
#[derive(Debug, Default)]
pub(super) struct Plan {
    pub(super) symbols: Vec<(Symbol, usize)>,
    /// This many of the first ones decide what a model refutes.
    pub(super) relevant: usize,
    /// For each symbol, the axioms in which it is the last.
    pub(super) axioms: Vec<Vec<usize>>,
}

impl Axioms {
    /// Every axiom must hold, unless it is marked as `skipped`.
    pub(super) fn all(theory: &TheoryData, skipped: &[bool], fuel: &mut Fuel) -> Option<Axioms> {
        let roots = |_, axiom: &AxiomData| {
            let sides = [axiom.left, axiom.right];
            sides.into_iter().find_map(|side| axiom.terms.op(side))
        };
        Axioms::read(theory, skipped, false, roots, fuel)
    }

    /// As few axioms as the theory allows.
    pub(crate) fn of(theory: &Tables, problem: &Equations, fuel: &mut Fuel) -> Option<Axioms> {
        // A variable of a function type may have one value only by way of beta and eta.
        match theory.confluent().zip(theory.terminating()).filter(|_| !theory.has_singletons()) {
            Some((confluent, terminating)) => Axioms::usable(theory, confluent, terminating, fuel),
            // Only the problem itself is then refuted, and none of its states.
            None if !theory.is_exact() => {
                Axioms::all(theory.data(), &unrelated(theory.data(), problem, fuel)?, fuel)
            }
            None => Axioms::all(theory.data(), &[], fuel),
        }
    }

    /// A model may leave out an operator with its rules and laws. Give a term with that root the
    /// value of its normal form, or 0 if the root stays. By induction on rewriting, each term then
    /// has the value of its normal form.
    pub(super) fn usable(
        theory: &Tables,
        _: Confluent,
        _: Terminating,
        fuel: &mut Fuel,
    ) -> Option<Axioms> {
        let rules = OpId::below(theory.ops.len()).flat_map(|op| theory.rules_at(op));
        let mut roots: FxHashMap<AxiomId, Option<OpId>> = FxHashMap::default();
        for rule in rules {
            let root = theory.base.op(rule.left);
            let known = roots.entry(rule.axiom).or_insert(root);
            *known = known.filter(|_| *known == root);
        }
        Axioms::read(
            theory.data(),
            &[],
            true,
            |number, _| roots.get(&number).copied().flatten(),
            fuel,
        )
    }

    /// An axiom without a `root` belongs to each of its operators that has arguments.
    fn read(
        theory: &TheoryData,
        skipped: &[bool],
        is_partial: bool,
        root: impl Fn(AxiomId, &AxiomData) -> Option<OpId>,
        fuel: &mut Fuel,
    ) -> Option<Axioms> {
        // No model can name all the instances of a schema.
        (!theory.has_schemas()).then_some(())?;
        let mut axioms = Axioms { list: Vec::new(), owned: FxHashMap::default(), is_partial };
        for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
            let equations = Equations::of_axiom(&theory.signature, axiom, fuel)?;
            if equations.pairs.iter().all(|pair| pair.0 == pair.1)
                || skipped.get(number.index()) == Some(&true)
            {
                continue;
            }
            let symbols = equations.symbols();
            let operator = |symbol: &(Symbol, usize)| match *symbol {
                (Symbol::Op(op), 1..) => Some(op),
                _ => None,
            };
            let mut owners: Vec<OpId> = match root(number, axiom) {
                Some(root) => vec![root],
                None => symbols.iter().filter_map(operator).collect(),
            };
            owners.sort_unstable();
            owners.dedup();
            for &owner in &owners {
                axioms.owned.entry(owner).or_default().push(axioms.list.len());
            }
            let terms = &axiom.terms;
            let defined = |side| {
                let op = terms.op(side)?;
                let args = &terms.args(side)[theory.signature.ops[op.index()].generics.len()..];
                args.iter().all(|&arg| terms.meta(arg).is_some()).then_some(Symbol::Op(op))
            };
            let defines = [axiom.left, axiom.right].into_iter().filter_map(defined).collect();
            let metas = |side| {
                let metas = terms.reachable(&[side]).into_iter().filter_map(|it| terms.meta(it));
                metas.filter(|it| !axiom.metas[it.index()].is_type()).collect::<BTreeSet<_>>()
            };
            let is_regular = metas(axiom.left) == metas(axiom.right)
                && axiom.metas.iter().all(|meta| meta.params.is_empty());
            axioms.list.push(Axiom { equations, symbols, defines, owners, is_regular });
        }
        Some(axioms)
    }

    /// The axioms that restrict the meaning of a symbol.
    pub(super) fn owned_by(&self, symbol: &Symbol) -> &[usize] {
        let Symbol::Op(op) = symbol else { return &[] };
        self.owned.get(op).map_or(&[], |owned| owned)
    }

    fn is_needed(&self, axiom: &Axiom, has_meaning: impl Fn(&Symbol) -> bool) -> bool {
        !self.is_partial
            || axiom.owners.is_empty()
            || axiom.owners.iter().any(|&owner| has_meaning(&Symbol::Op(owner)))
    }

    /// Whether an axiom holds in a model, or need not.
    pub(super) fn admits(&self, axiom: usize, model: &Model, fuel: &mut Fuel) -> bool {
        let axiom = &self.list[axiom];
        !self.is_needed(axiom, |symbol| model.meanings.contains_key(symbol))
            || model.satisfies(&axiom.equations, fuel) == Some(true)
    }

    pub(super) fn hold_in(&self, model: &Model, fuel: &mut Fuel) -> bool {
        (0..self.list.len()).all(|axiom| self.admits(axiom, model, fuel))
    }

    pub(super) fn plan(&self, targets: &[&Equations], fuel: &mut Fuel) -> Option<Plan> {
        let (mut plan, mut met) = (Plan::default(), FxHashSet::default());
        let mut wanted: Vec<_> = targets.iter().flat_map(|target| target.symbols()).collect();
        fuel.spend(4 * wanted.len())?;
        // Symbols that no axiom names come last, so that changing one checks no axiom again.
        wanted.sort_by_key(|symbol| self.owned_by(&symbol.0).is_empty());
        for symbol in &wanted {
            self.visit(symbol, &mut met, &mut plan.symbols, fuel)?;
        }
        plan.relevant = plan.symbols.len();
        for axiom in self.list.iter().filter(|axiom| self.is_needed(axiom, |_| false)) {
            for symbol in &axiom.symbols {
                self.visit(symbol, &mut met, &mut plan.symbols, fuel)?;
            }
        }
        let places: FxHashMap<&Symbol, usize> =
            plan.symbols.iter().enumerate().map(|(place, symbol)| (&symbol.0, place)).collect();
        plan.axioms = vec![Vec::new(); places.len()];
        for (number, axiom) in self.list.iter().enumerate() {
            fuel.spend(axiom.symbols.len())?;
            let last = axiom.symbols.iter().filter_map(|symbol| places.get(&symbol.0)).max();
            if let Some(&last) = last.filter(|_| self.is_needed(axiom, |it| met.contains(it))) {
                plan.axioms[last].push(number);
            }
        }
        Some(plan)
    }

    fn visit(
        &self,
        symbol: &(Symbol, usize),
        met: &mut FxHashSet<Symbol>,
        order: &mut Vec<(Symbol, usize)>,
        fuel: &mut Fuel,
    ) -> Option<()> {
        fuel.spend(2)?;
        if met.insert(symbol.0.clone()) {
            for &axiom in self.owned_by(&symbol.0) {
                for named in &self.list[axiom].symbols {
                    grow(|| self.visit(named, met, order, fuel))?;
                }
            }
            order.push(symbol.clone());
        }
        Some(())
    }
}
