//! Replaces each step by a derived rule with steps by the declared axioms.

use rustc_hash::FxHashMap;
use sos_kernel::Completion;
use sos_kernel::proof::table::{Checked, Ids};
use sos_kernel::proof::{Fresh, Id, Proof, Symbol};
use sos_kernel::stack::grow;

use super::prover::Prover;

impl Prover<'_> {
    pub(super) fn unfold(
        &mut self,
        proof: Id,
        completion: &Completion,
        seen: &mut FxHashMap<Id, Id>,
    ) -> Checked<Id> {
        if self.table[proof].is_term {
            return Ok(proof);
        }
        if let Some(&known) = seen.get(&proof) {
            return Ok(known);
        }
        self.tick()?;
        let (symbol, mut children) =
            (self.table[proof].symbol.clone(), self.table[proof].children.clone());
        let result = if let Symbol::Axiom(axiom) = symbol
            && let Some(derivation) = completion.derivation(axiom)
        {
            let instance = self.derive(derivation, &children)?;
            grow(|| self.unfold(instance, completion, seen))?
        } else {
            for child in &mut children {
                *child = grow(|| self.unfold(*child, completion, seen))?;
            }
            self.table.add(symbol, &children)?
        };
        seen.insert(proof, result);
        Ok(result)
    }

    /// A derivation at these values. Any value will do for its other metavariables.
    fn derive(&mut self, derivation: &Proof, values: &[Id]) -> Checked<Id> {
        let mut nodes = Vec::new();
        for node in &derivation.nodes {
            let children: Ids = node.children.iter().map(|&child| nodes[child.index()]).collect();
            nodes.push(self.table.add(node.symbol.clone(), &children)?);
        }
        let others = &derivation.fresh[values.len()..];
        let mut values: Vec<_> = values.iter().copied().map(Some).collect();
        for (number, other) in (self.metas.len()..).zip(others) {
            values.push(Some(self.unknown(number, other.params.len())?));
        }
        for other in others {
            let mut ty = |&ty: &Id| self.table.substitute(nodes[ty.index()], &values);
            let params = other.params.iter().map(&mut ty).collect::<Checked<_>>()?;
            let result = other.result.as_ref().map(ty).transpose()?;
            self.metas.push(Fresh { params, result });
        }
        let root = nodes[derivation.constraints[0].index()];
        self.graft(root, &values, 0, &mut FxHashMap::default())
    }

    /// Metavariable substitution in a proof.
    fn graft(
        &mut self,
        proof: Id,
        values: &[Option<Id>],
        depth: u32,
        seen: &mut FxHashMap<(Id, u32), Id>,
    ) -> Checked<Id> {
        if let Some(&known) = seen.get(&(proof, depth)) {
            return Ok(known);
        }
        let (symbol, mut children) =
            (self.table[proof].symbol.clone(), self.table[proof].children.clone());
        for (place, child) in children.iter_mut().enumerate() {
            let depth = depth + self.binders(&symbol, place);
            *child = grow(|| self.graft(*child, values, depth, seen))?;
        }
        let result = if let Symbol::Meta(meta) = symbol
            && let Some(value) = values[meta.index()]
        {
            match children.iter().all(|&child| self.table[child].is_term) {
                true => self.table.instantiate(value, &children, depth)?,
                false => self.plug(value, &children, depth, 0)?,
            }
        } else {
            self.table.add(symbol, &children)?
        };
        seen.insert((proof, depth), result);
        Ok(result)
    }

    /// `Table::instantiate` with proofs for arguments, for a part of a value under `depth` binders.
    fn plug(&mut self, part: Id, args: &[Id], outer: u32, depth: u32) -> Checked<Id> {
        if self.table[part].loose <= depth {
            return Ok(part);
        }
        let (symbol, mut children) =
            (self.table[part].symbol.clone(), self.table[part].children.clone());
        if let Symbol::Var(index) = symbol {
            return match args.iter().rev().nth((index - depth) as usize) {
                Some(&arg) => self.shift(arg, depth, 0, &mut FxHashMap::default()),
                None => self.table.add(Symbol::Var(index - args.len() as u32 + outer), &[]),
            };
        }
        let depth = depth + self.binders(&symbol, 0);
        for child in &mut children {
            *child = grow(|| self.plug(*child, args, outer, depth))?;
        }
        self.table.add(symbol, &children)
    }
}
