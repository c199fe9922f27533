//! A proof as a chain of equalities, for people to read.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Proof, Symbol};
use sos_kernel::stack::{grow, reserve};
use sos_kernel::{AxiomId, AxiomKind, MetaDecl, ProblemData, TermId, TheoryData};
use sos_syntax::print::{Printer, UserNames};

use super::export::export;
use crate::options::Options;
use crate::rewrite::ProofBuilder;
use crate::theory::{Direction, StatedLaws};

/// A chain is cut after this many steps, or sooner if its terms have this many nodes in all.
const MAX_LINKS: usize = 500;
const MAX_NODES: usize = 200_000;

/// A step to `term`, by one axiom or by any number of laws. Lemmas are numbered after the axioms.
struct Link {
    axioms: Vec<AxiomId>,
    reversed: bool,
    term: Id,
}

struct Reader<'a> {
    proofs: ProofBuilder<'a, ()>,
    /// The equations that are no laws.
    general: Vec<AxiomId>,
    /// What each node that is not a term proves.
    sides: FxHashMap<Id, (Id, Id)>,
    /// The laws that a node uses, if it uses nothing else.
    laws: FxHashMap<Id, Vec<AxiomId>>,
}

/// One chain for each lemma and each constraint, with the axiom of each step. The kernel must accept `proof`.
///
/// Steps that only commute, reassociate and drop units are shown as one.
pub fn render(
    theory: &Arc<TheoryData>,
    problem: &ProblemData,
    proof: &Proof,
    user: Option<&UserNames>,
) -> String {
    reserve(|| {
        let printer = Printer::new(&theory.signature).named(user, problem);
        let options = Options::new();
        let (proofs, general) =
            (ProofBuilder::with(theory, &options, ()), StatedLaws::of(theory).general);
        let mut reader =
            Reader { proofs, general, sides: FxHashMap::default(), laws: FxHashMap::default() };
        let chains = reader.load(problem, proof).and_then(|nodes| {
            let mut text = String::new();
            for (number, lemma) in (1..).zip(&proof.lemmas) {
                let (metas, root) = (names(problem, &lemma.metas, "X"), nodes[lemma.proof.index()]);
                _ = write!(text, "lemma {number}:\n{}", reader.chain(&printer, &[], &metas, root)?);
            }
            if !text.is_empty() {
                text += "therefore:\n";
            }
            let metas = names(problem, &proof.fresh, "H");
            for (goal, root) in problem.constraints.iter().zip(&proof.constraints) {
                text += &reader.chain(&printer, &goal.vars, &metas, nodes[root.index()])?;
            }
            Ok(text)
        });
        chains.unwrap_or_else(|_| "(the proof is too large to show)\n".to_owned())
    })
}

/// The metavariables, with the fresh ones numbered as in the printed unifier.
fn names(problem: &ProblemData, fresh: &[Fresh], stem: &str) -> Vec<MetaDecl> {
    let taken = |name: &String| problem.metas.iter().any(|meta| meta.name == *name);
    let mut names = (1..).map(|number| format!("{stem}{number}")).filter(|name| !taken(name));
    let fresh = fresh.iter().map(|fresh| match fresh.result {
        Some(_) => (names.next().unwrap_or_default(), TermId(0)),
        None => (String::new(), TermId::KIND),
    });
    let decl = |(name, result)| MetaDecl { name, params: Vec::new(), result, rigid: false };
    let declared = |meta: &MetaDecl| MetaDecl { params: Vec::new(), ..meta.clone() };
    problem.metas.iter().map(declared).chain(fresh.map(decl)).collect()
}

impl Reader<'_> {
    fn ends(&self, node: Id) -> (Id, Id) {
        self.sides.get(&node).copied().unwrap_or((node, node))
    }

    fn is_law(&self, axiom: AxiomId) -> bool {
        self.proofs
            .theory
            .axioms
            .get(axiom.index())
            .is_some_and(|it| it.kind == AxiomKind::Equation && it.schema.is_none())
            && !self.general.contains(&axiom)
    }

    fn name(&self, cited: AxiomId) -> String {
        let axioms = &self.proofs.theory.axioms;
        match axioms.get(cited.index()) {
            Some(axiom) => axiom.name.clone(),
            None => format!("lemma {}", cited.index() - axioms.len() + 1),
        }
    }

    fn load(&mut self, problem: &ProblemData, proof: &Proof) -> Checked<Vec<Id>> {
        let mut nodes: Vec<Id> = Vec::new();
        for node in &proof.nodes {
            let children: Vec<Id> = node.children.iter().map(|&id| nodes[id.index()]).collect();
            let id = self.proofs.table.add(node.symbol.clone(), &children)?;
            nodes.push(id);
            if self.proofs.table[id].is_term {
                continue;
            }
            let (mut sides, mut laws) = (((id, id), 0), Some(Vec::new()));
            if let Symbol::Axiom(axiom) = node.symbol {
                sides = (self.proofs.sides(Direction::forward(axiom))?, 0);
                laws = self.is_law(axiom).then(|| vec![axiom]);
            } else if let Symbol::Lemma(number) = node.symbol {
                let root = nodes[proof.lemmas[number as usize].proof.index()];
                (sides, laws) = ((self.ends(root), problem.metas.len()), None);
            }
            for child in children.iter().filter(|&&child| !self.proofs.table[child].is_term) {
                laws = laws.zip(self.laws.get(child)).map(|(own, more)| union(own, more));
            }
            let premises: Vec<_> = children.iter().map(|&child| self.ends(child)).collect();
            let ends = self.proofs.table.conclusion(&node.symbol, &premises, |_| Ok(sides))?;
            self.sides.insert(id, ends);
            self.laws.extend(laws.map(|laws| (id, laws)));
        }
        Ok(nodes)
    }

    /// Appends the steps of `node` until there are `limit`.
    fn walk(
        &mut self,
        node: Id,
        reversed: bool,
        links: &mut Vec<Link>,
        limit: usize,
    ) -> Checked<()> {
        if self.proofs.table[node].is_term || links.len() >= limit {
            return Ok(());
        }
        let (left, right) = self.ends(node);
        let (start, term) = if reversed { (right, left) } else { (left, right) };
        let entry = &self.proofs.table[node];
        let (symbol, mut children) = (entry.symbol.clone(), entry.children.clone());
        match symbol {
            _ if self.laws.contains_key(&node) => {
                links.push(Link { axioms: self.laws[&node].clone(), reversed: false, term });
            }
            Symbol::Axiom(axiom) => links.push(Link { axioms: vec![axiom], reversed, term }),
            Symbol::Lemma(number) => {
                let cited = AxiomId::new(self.proofs.theory.axioms.len() + number as usize);
                links.push(Link { axioms: vec![cited], reversed, term });
            }
            Symbol::Symmetry => grow(|| self.walk(children[0], !reversed, links, limit))?,
            Symbol::Transitivity => {
                if reversed {
                    children.reverse();
                }
                for child in children {
                    grow(|| self.walk(child, reversed, links, limit))?;
                }
            }
            _ => {
                let mut current = self.proofs.table[start].children.clone();
                for (place, child) in children.into_iter().enumerate() {
                    let first = links.len();
                    grow(|| self.walk(child, reversed, links, limit))?;
                    for link in &mut links[first..] {
                        current[place] = link.term;
                        link.term = self.proofs.table.add(symbol.clone(), &current)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Drops the steps between two visits to one term, and merges runs of laws.
    fn shorten(&self, start: Id, links: Vec<Link>) -> Vec<Link> {
        let mut kept: Vec<Link> = Vec::new();
        for mut link in links {
            if link.term == start {
                kept.clear();
            } else if let Some(place) = kept.iter().position(|other| other.term == link.term) {
                kept.truncate(place + 1);
            } else {
                let both =
                    |last: &mut Link| self.is_law(last.axioms[0]) && self.is_law(link.axioms[0]);
                if let Some(last) = kept.pop_if(both) {
                    link.axioms = union(link.axioms, &last.axioms);
                }
                kept.push(link);
            }
        }
        kept
    }

    fn chain(
        &mut self,
        printer: &Printer<'_>,
        vars: &[(String, TermId)],
        metas: &[MetaDecl],
        root: Id,
    ) -> Checked<String> {
        let (left, right) = self.ends(root);
        let size = |term: Id| self.proofs.table[term].size as usize;
        let limit = (MAX_NODES / size(left).max(size(right))).clamp(1, MAX_LINKS);
        let mut links = Vec::new();
        self.walk(root, false, &mut links, limit)?;
        let mut links = self.shorten(left, links);
        if links.last().map_or(left, |link| link.term) != right {
            links.push(Link { axioms: Vec::new(), reversed: false, term: right });
        }

        let roots: Vec<Id> = [left].into_iter().chain(links.iter().map(|link| link.term)).collect();
        let (terms, roots) = export(&self.proofs.table, &roots);
        let printed = printer.terms(&terms, metas, vars, &roots);
        let mut text = format!("  {}", printed[0]);
        if links.is_empty() {
            text += "    is both sides";
        }
        for (link, term) in links.iter().zip(&printed[1..]) {
            let names: Vec<String> = link.axioms.iter().map(|&cited| self.name(cited)).collect();
            let names = if names.is_empty() { "more steps".to_owned() } else { names.join(", ") };
            let direction = if link.reversed { ", backwards" } else { "" };
            _ = write!(text, "\n= {term}    by {names}{direction}");
        }
        Ok(text + "\n")
    }
}

fn union(mut axioms: Vec<AxiomId>, more: &[AxiomId]) -> Vec<AxiomId> {
    axioms.extend(more);
    axioms.sort_unstable();
    axioms.dedup();
    axioms
}
