//! Equations that follow from the axioms, with their proofs.

use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{Fresh, Id, Proof, Symbol};
use sos_kernel::{AxiomData, AxiomId, AxiomKind};

use crate::proof::{Prover, Steps, export_with, extract, reachable};
use crate::rewrite::Proved;

/// Ends the name of a rule that differs from the declared axiom that it descends from.
const PRIME: char = '\'';

/// `left = right`, for all values of its metavariables.
#[derive(Clone)]
pub(super) struct Equation {
    name: String,
    metas: Vec<Fresh>,
    pub(super) left: Id,
    pub(super) right: Id,
    proof: Id,
    /// Its left side is that of a `=>` rule.
    pub(super) is_directed: bool,
}

fn primed(name: &str) -> String {
    format!("{}{PRIME}", name.trim_end_matches(PRIME))
}

impl Equation {
    /// The axiom with this number.
    pub(super) fn of(prover: &mut Prover, number: AxiomId, axiom: &AxiomData) -> Checked<Self> {
        prover.metas.clear();
        prover.declare(&axiom.terms, &axiom.metas, &[])?;
        let own = axiom.metas.iter().enumerate();
        let own = own.map(|(meta, decl)| prover.unknown(meta, decl.params.len()));
        let own = own.collect::<Checked<Vec<_>>>()?;
        let sides = prover.table.import(&axiom.terms, &[axiom.left, axiom.right])?;
        let proof = prover.table.add(Symbol::Axiom(number), &own)?;
        let (name, metas) = (axiom.name.clone(), prover.metas.clone());
        let is_directed = axiom.kind != AxiomKind::Equation;
        Ok(Equation { name, metas, left: sides[0], right: sides[1], proof, is_directed })
    }

    /// Equates two results of one step from `peak`, of which the first is by the rule `outer`.
    pub(super) fn of_peak(
        prover: &mut Prover,
        peak: Id,
        results: [Id; 2],
        outer: AxiomId,
    ) -> Checked<Option<Self>> {
        let peak = prover.canonical(peak)?.to;
        let steps = prover.steps(peak, Steps::Rules)?;
        let (left, right) = (prover.canonical(results[0])?.to, prover.canonical(results[1])?.to);
        let proof_of = |result| Some(steps.iter().find(|step| step.to == result)?.proof);
        let Some((first, second)) = proof_of(left).zip(proof_of(right)) else { return Ok(None) };
        let back = prover.symmetry(first)?;
        let proof = prover.transitivity(back, second)?;
        let name = primed(&prover.theory.axioms[outer].name);
        Ok(Some(Equation {
            name,
            metas: prover.metas.clone(),
            left,
            right,
            proof,
            is_directed: false,
        }))
    }

    /// Another equation over the prover's metavariables, if it finds a proof.
    pub(super) fn consequence(&self, prover: &mut Prover, sides: [Id; 2]) -> Checked<Option<Self>> {
        let ([left, right], name) = (sides, primed(&self.name));
        let proof = prover.equate(left, right)?;
        let metas = prover.metas.clone();
        Ok(proof.map(|proof| Equation { name, metas, left, right, proof, is_directed: false }))
    }

    pub(super) fn size(&self, table: &Table) -> u32 {
        table[self.left].size.saturating_add(table[self.right].size)
    }

    pub(super) fn turned(self, prover: &mut Prover) -> Checked<Self> {
        let proof = prover.symmetry(self.proof)?;
        Ok(Equation { left: self.right, right: self.left, proof, is_directed: false, ..self })
    }

    /// With both sides in normal form, unless they then agree.
    pub(super) fn normalized(self, prover: &mut Prover) -> Checked<Option<Self>> {
        prover.metas.clone_from(&self.metas);
        let left = prover.normalize(self.left)?;
        let right = prover.normalize(self.right)?;
        self.rewritten(prover, left, right)
    }

    /// With what its sides are proved equal to, unless those agree.
    pub(super) fn rewritten(
        self,
        prover: &mut Prover,
        left: Proved,
        right: Proved,
    ) -> Checked<Option<Self>> {
        if left.to == right.to {
            return Ok(None);
        }
        let back = prover.symmetry(left.proof)?;
        let rest = prover.transitivity(self.proof, right.proof)?;
        let proof = prover.transitivity(back, rest)?;
        let keeps_left = left.to == prover.canonical(self.left)?.to;
        let is_changed = !keeps_left || right.to != prover.canonical(self.right)?.to;
        let name = if is_changed { primed(&self.name) } else { self.name };
        Ok(Some(Equation {
            name,
            metas: prover.metas.clone(),
            left: left.to,
            right: right.to,
            proof,
            is_directed: self.is_directed && keeps_left,
        }))
    }

    /// `left => right` with its derivation. The sides' metavariables are numbered first.
    pub(super) fn into_rule(self, prover: &mut Prover) -> Checked<(AxiomData, Proof)> {
        let mut order = Vec::new();
        self.collect_metas(&prover.table, vec![self.left, self.right], &mut order);
        order.sort_by_key(|&meta| self.metas[meta].result.is_some());
        let own = order.len();
        self.collect_metas(&prover.table, vec![self.proof], &mut order);
        let mut renaming = vec![None; self.metas.len()];
        for (new, &old) in order.iter().enumerate() {
            renaming[old] = Some(prover.unknown(new, self.metas[old].params.len())?);
        }
        let mut fresh: Vec<Fresh> = order.iter().map(|&old| self.metas[old].clone()).collect();
        let mut roots = [self.left, self.right, self.proof];
        let types =
            fresh.iter_mut().flat_map(|meta| meta.params.iter_mut().chain(&mut meta.result));
        for id in roots.iter_mut().chain(types) {
            *id = prover.table.substitute(*id, &renaming)?;
        }
        prover.metas.clone_from(&fresh);
        let ty = prover.type_of(roots[0])?.expect("a closed term has a type");
        let (terms, parts, metas) =
            export_with(&prover.table, &[roots[0], roots[1], ty], &fresh[..own]);
        let (name, kind) = (self.name, AxiomKind::Rule);
        let rule = AxiomData {
            name,
            docs: String::new(),
            kind,
            terms,
            metas,
            ty: parts[2],
            left: parts[0],
            right: parts[1],
            binders: Vec::new(),
            is_at_particular_types: None,
            schema: None,
        };
        let derivation = Proof { fresh, constraints: vec![roots[2]], ..Proof::default() };
        Ok((rule, extract(&prover.table, derivation)))
    }

    /// Adds to `order` the metavariables of `roots`, and those of their types.
    fn collect_metas(&self, table: &Table, roots: Vec<Id>, order: &mut Vec<usize>) {
        for id in reachable(table, roots) {
            if let Symbol::Meta(meta) = table[id].symbol
                && !order.contains(&meta.index())
            {
                order.push(meta.index());
                let Fresh { params, result } = &self.metas[meta.index()];
                self.collect_metas(table, params.iter().chain(result).copied().collect(), order);
            }
        }
    }
}
