//! Reads the axioms and the problem as clauses.

use sos_kernel::{AxiomData, AxiomId, AxiomKind, MetaId, ProblemData, TermId, TheoryData};

use super::calculus::clause::{Clause, ClauseId, Clauses, Origin};
use super::calculus::ways::is_rule;
use super::terms::flat::{
    Cell, Head, MAX_UNKNOWNS, Term, applied, args, bound, build, is_plain, mentions, replaced, sub,
};
use super::terms::substitution::Substitution;
use super::terms::symbols::{Reading, Shape, Symbol, Symbols, Valence, unknowns_for};
use crate::theory::shapes::orient;

/// A metavariable of the problem that is to get a value.
#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub(super) meta: MetaId,
    /// The symbol for it, if it keeps no value.
    pub(super) rigid: Head,
    /// For each parameter, the `forall` variable that every use gives it. The value mentions such
    /// a variable itself, and takes only the other parameters.
    pub(super) params: Vec<Option<Head>>,
}

impl Unknown {
    pub(super) fn arity(&self) -> usize {
        self.params.iter().filter(|param| param.is_none()).count()
    }

    pub(super) fn may_use(&self, variable: Head) -> bool {
        self.params.contains(&Some(variable))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) symbols: Symbols,
    pub(super) axioms: Clauses,
    /// The axioms that can run as a program, and whether they are then reversed.
    pub(super) program: Vec<(ClauseId, bool)>,
    /// The group of the constraints' sides. Unknown number `i` is `unknowns[i]`.
    pub(super) sides: Vec<Cell>,
    pub(super) unknowns: Vec<Unknown>,
    /// The `forall` variables and the type of each constraint.
    pub(super) contexts: Vec<(Vec<Head>, Vec<Cell>)>,
    /// More variables, each with the term of the problem that it stands for.
    pub(super) skolems: Vec<(Head, Vec<Cell>)>,
}

impl Statement {
    /// `None` if the problem is too large, or has a constraint on types. An axiom that is too large is left out.
    pub(super) fn of(theory: &TheoryData, problem: &ProblemData) -> Option<Statement> {
        let (mut symbols, mut axioms, mut program) =
            (Symbols::new(), Clauses::default(), Vec::new());
        for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
            if let Some(clause) = read_axiom(&mut symbols, theory, number) {
                let direction = direction(axiom, &clause);
                let id = axioms.add(clause);
                program.extend(direction.map(|reversed| (id, reversed)));
            }
        }
        let (sides, unknowns, contexts, skolems) = Default::default();
        let mut statement =
            Statement { symbols, axioms, program, sides, unknowns, contexts, skolems };
        statement.read_problem(theory, problem).map(|()| statement)
    }

    fn read_problem(&mut self, theory: &TheoryData, problem: &ProblemData) -> Option<()> {
        let (signature, terms, symbols) = (&*theory.signature, &problem.terms, &mut self.symbols);
        let mut metas = vec![Head::GROUP; problem.metas.len()];
        let declared = || MetaId::all().zip(&problem.metas);
        for (meta, _) in declared().filter(|it| it.1.is_type()) {
            metas[meta.index()] = symbols.add(Symbol::Rigid(meta), Shape::default())?;
        }
        for (meta, decl) in declared().filter(|it| !it.1.is_type()) {
            let reading = Reading { terms, metas: &metas, variables: &[] };
            let Valence { binders, body } =
                symbols.valence(signature, &reading, &decl.params, decl.result)?;
            let args =
                binders.into_iter().map(|body| Valence { binders: Vec::new(), body }).collect();
            let rigid = symbols
                .add(Symbol::Rigid(meta), Shape { generics: Vec::new(), args, result: body })?;
            metas[meta.index()] =
                if decl.rigid { rigid } else { Head::of_unknown(self.unknowns.len(), false) };
            let params = vec![None; decl.params.len()];
            self.unknowns.extend((!decl.rigid).then_some(Unknown { meta, rigid, params }));
        }
        (self.unknowns.len() <= MAX_UNKNOWNS / 2).then_some(())?;
        // Matching one answer with another also equates types, which no clause can state.
        problem.constraints.iter().all(|goal| goal.ty != TermId::KIND).then_some(())?;
        let mut sides = Vec::new();
        for goal in &problem.constraints {
            let (mut variables, types) =
                (Vec::new(), Reading { terms, metas: &metas, variables: &[] });
            for (place, &(_, ty)) in goal.vars.iter().enumerate() {
                let result = symbols.read(signature, &types, ty)?;
                let symbol = Symbol::Variable(place, result.clone());
                variables.push(symbols.add(symbol, Shape { result, ..Shape::default() })?);
            }
            for side in [goal.left, goal.right] {
                sides.push(symbols.read(
                    signature,
                    &Reading { variables: &variables, ..types },
                    side,
                )?);
            }
            self.contexts.push((variables, symbols.read(signature, &types, goal.ty)?));
        }
        self.sides = build(Head::GROUP, sides.iter().map(|side| &side[..]))?;
        self.absorb_variables()?;
        self.restore_variables()
    }

    /// Undoes Skolemisation. A free operator that is only ever applied to all the unknowns gives a
    /// term that no value can hold, just as a `forall` variable does.
    fn restore_variables(&mut self) -> Option<()> {
        let all = Vec::from_iter(
            (0..self.unknowns.len()).map(|it| Cell::leaf(Head::of_unknown(it, false))),
        );
        for op in self.symbols.heads().filter(|_| !all.is_empty()) {
            let places =
                Vec::from_iter((0..self.sides.len()).filter(|&at| self.sides[at].head == op));
            let Some(term) = places.first().map(|&at| sub(&self.sides, at).to_vec()) else {
                continue;
            };
            if matches!(self.symbols.get(op), Some(Symbol::Op(_)))
                && term.len() == 1 + all.len()
                && all.iter().all(|unknown| term.contains(unknown))
                && places.iter().all(|&at| *sub(&self.sides, at) == term)
                && self.axioms.ids().all(|id| !mentions(&self.axioms[id].term, op))
                // Otherwise the operator is simply around the unknowns.
                && self.sides.iter().filter(|it| it.head.is_unknown()).count() > places.len() * all.len()
            {
                let result = self.symbols.shape(op)?.result.clone();
                let symbol = Symbol::Variable(usize::MAX - self.skolems.len(), result.clone());
                let variable = self.symbols.add(symbol, Shape { result, ..Shape::default() })?;
                for at in places.into_iter().rev() {
                    self.sides = replaced(&self.sides, at, &[Cell::leaf(variable)])?;
                }
                self.skolems.push((variable, term));
            }
        }
        Some(())
    }

    /// Fills [`Unknown::params`], which makes most problems first-order.
    fn absorb_variables(&mut self) -> Option<()> {
        let mut shorter = Substitution::default();
        for (number, unknown) in self.unknowns.iter_mut().enumerate() {
            let (head, sides) = (Head::of_unknown(number, false), &self.sides);
            let uses =
                || (0..sides.len()).filter(|&at| sides[at].head == head).map(|at| sub(sides, at));
            for (place, arg) in uses().take(1).flat_map(args).enumerate() {
                let is_fixed = uses().all(|other| args(other).nth(place) == Some(arg));
                if is_fixed
                    && self.symbols.is_variable(arg[0].head)
                    && !unknown.may_use(arg[0].head)
                {
                    unknown.params[place] = Some(arg[0].head);
                }
            }
            let all = applied(head, unknown.params.len());
            let kept = args(&all).zip(&unknown.params).filter(|it| it.1.is_none()).map(|it| it.0);
            shorter.set(head, Some(build(head, kept)?));
        }
        self.sides = shorter.apply(&self.sides)?;
        Some(())
    }

    pub(super) fn is_first_order(&self) -> bool {
        is_plain(&self.sides) && self.axioms.ids().all(|id| self.axioms[id].is_plain)
    }

    /// Axioms that define an operator, in such an order that none leads back to an earlier one.
    pub(super) fn definitions(&self) -> Vec<(ClauseId, bool)> {
        let mut found: Vec<(ClauseId, bool)> = Vec::new();
        for (id, reversed) in self.axioms.ids().flat_map(|id| [(id, false), (id, true)]) {
            let (from, to) = self.axioms[id].sides(reversed);
            let is_general = (1..from.len())
                .all(|at| from[at].head.is_unknown() && !from[..at].contains(&from[at]));
            let is_apart = |&(other, reversed): &(ClauseId, bool)| {
                let (defined, body) = self.axioms[other].sides(reversed);
                defined[0].head != from[0].head
                    && !(mentions(body, from[0].head)
                        && found
                            .iter()
                            .any(|it| mentions(to, self.axioms[it.0].sides(it.1).0[0].head)))
            };
            if from.len() > 1
                && is_general
                && is_rule(from, to)
                && !mentions(to, from[0].head)
                && found.iter().all(is_apart)
            {
                found.push((id, reversed));
            }
        }
        found
    }

    /// The goal for these sides, in which each unknown still stands for itself.
    pub(super) fn goal(&self, sides: &Term) -> Option<Clause> {
        let value = |(number, unknown): (usize, &Unknown)| {
            bound(unknown.arity(), applied(Head::of_unknown(number, false), unknown.arity()))
        };
        let values: Vec<_> = self.unknowns.iter().enumerate().map(value).collect::<Option<_>>()?;
        let values = build(Head::GROUP, values.iter().map(|value| &value[..]))?;
        Some(Clause::new([sides, &values].concat(), Origin::Problem, 0))
    }
}

fn read_axiom(symbols: &mut Symbols, theory: &TheoryData, number: AxiomId) -> Option<Clause> {
    let (axiom, signature) = (&theory.axioms[number], &*theory.signature);
    let metas = unknowns_for(&axiom.metas);
    let reading = Reading { terms: &axiom.terms, metas: &metas, variables: &[] };
    let left = symbols.read(signature, &reading, axiom.left)?;
    let right = symbols.read(signature, &reading, axiom.right)?;
    let clause = Clause::new(build(Head::GROUP, [&left[..], &right])?, Origin::Axiom(number), 0);
    (metas.len() <= MAX_UNKNOWNS && clause.unknowns().len() == metas.len()).then_some(())?;
    let mut shape =
        Shape { result: symbols.read(signature, &reading, axiom.ty)?, ..Shape::default() };
    for (&head, decl) in metas.iter().zip(&axiom.metas) {
        match decl.is_type() {
            true => shape.generics.push(head),
            false => {
                shape.args.push(symbols.valence(signature, &reading, &decl.params, decl.result)?)
            }
        }
    }
    clause.shape.set(Some(Box::new(shape))).ok().map(|()| clause)
}

/// As a program, an equation replaces the side that has a symbol of its own, or repeats nothing.
fn direction(axiom: &AxiomData, clause: &Clause) -> Option<bool> {
    let written = orient(axiom)?.2;
    let merit = |&reversed: &bool| {
        let (from, to) = clause.sides(reversed);
        let is_own = |cell: &Cell| cell.head.symbol().is_some() && !mentions(to, cell.head);
        let repeats =
            |at: usize| from[at].head.meta().is_some() && mentions(&from[..at], from[at].head);
        (from.iter().any(is_own), !(0..from.len()).any(repeats), reversed == written)
    };
    let may_run = |&reversed: &bool| {
        let (from, to) = clause.sides(reversed);
        is_rule(from, to)
            && (reversed == written || axiom.kind == AxiomKind::Equation && clause.is_plain)
    };
    [false, true].into_iter().filter(may_run).max_by_key(merit)
}
