//! Reduction strategies.

use super::rewriter::{Rewriter, Rule, Step};
use crate::theory::shapes::OpLaws;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

/// Which redexes are contracted, and in what order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    /// Only those that a rule at the root waits for.
    Head,
    /// All, those that the root waits for first.
    Outermost,
    /// All, the arguments first.
    Innermost,
}

/// The most ways in which one rule is tried at one place.
const MATCHES: usize = 16;

/// What a rule makes of a term that it does not match.
enum Demand {
    /// It waited for this step.
    Reduced(Step),
    Agrees,
    Clashes,
}

impl Rewriter<'_> {
    /// The rules that may apply at the root of `term`.
    fn rules_at(&self, term: Id) -> Vec<Rule> {
        let own = match self.table[term].symbol {
            Symbol::Op(op) => &self.rules[op.index()][..],
            _ => &[],
        };
        own.iter()
            .chain(self.collapsing.iter().filter(|rule| !own.contains(rule)))
            .copied()
            .collect()
    }

    fn contract(&mut self, term: Id) -> Checked<Option<Step>> {
        for rule in self.rules_at(term) {
            if let Some(step) = self.steps(rule, term, 1)?.pop() {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// A step at the root of a canonical term, or else steps that a rule at the root waits for.
    pub(super) fn head_step(&mut self, term: Id) -> Checked<Option<Step>> {
        if let Some(step) = self.contract(term)? {
            return Ok(Some(step));
        }
        for rule in self.rules_at(term) {
            let (pattern, _) = self.sides(rule)?;
            if let Demand::Reduced(step) = self.demand(pattern, term)? {
                return self.then(step, Self::canonical).map(Some);
            }
        }
        Ok(None)
    }

    fn demand(&mut self, pattern: Id, term: Id) -> Checked<Demand> {
        if self.table[pattern].symbol != self.table[term].symbol {
            return Ok(Demand::Clashes);
        }
        let has_laws = self.laws_of(pattern) != OpLaws::default();
        for place in 0..self.table[pattern].children.len() {
            let (part, child) =
                (self.table[pattern].children[place], self.table[term].children[place]);
            if !has_laws && matches!(self.table[part].symbol, Symbol::Meta(_) | Symbol::Sort(_)) {
                continue;
            }
            let step = grow(|| self.reduce(child, Order::Head))?;
            let demand = match step.to == child {
                true if has_laws => continue,
                true => grow(|| self.demand(part, child))?,
                false => Demand::Reduced(step),
            };
            match demand {
                Demand::Reduced(step) => return self.at(term, place, step).map(Demand::Reduced),
                Demand::Clashes => return Ok(Demand::Clashes),
                Demand::Agrees => {}
            }
        }
        Ok(Demand::Agrees)
    }

    /// The normal form of `term`, or its head normal form for [`Order::Head`].
    pub(crate) fn reduce(&mut self, term: Id, order: Order) -> Checked<Step> {
        if let Some(&known) = self.reduced.get(&(term, order)) {
            return Ok(known);
        }
        let mut step = self.canonical(term)?;
        loop {
            self.tick()?;
            let now = step.to;
            if let Some(&known) = self.reduced.get(&(now, order)) {
                step = self.then(step, |_, _| Ok(known))?;
                break;
            }
            let mut next = if order == Order::Innermost { None } else { self.head_step(now)? };
            if next.is_none() && order != Order::Head {
                let inner = self.inside(now, |this, _, child| this.reduce(child, order))?;
                next = Some(self.then(inner, Self::canonical)?).filter(|inner| inner.to != now);
            }
            if next.is_none() && order == Order::Innermost {
                next = self.contract(now)?;
            }
            let Some(next) = next else { break };
            step = self.then(step, |_, _| Ok(next))?;
        }
        self.reduced.insert((term, order), step);
        self.reduced.insert((step.to, order), Step::refl(step.to));
        Ok(step)
    }

    /// Whether no rule applies to a canonical term, even to give it back.
    pub(crate) fn is_normal(&mut self, term: Id) -> Checked<bool> {
        self.keeps_idle_steps = true;
        let steps = self.reducts(term, false);
        self.keeps_idle_steps = false;
        Ok(steps?.is_empty())
    }

    /// Every single step from a canonical term, to canonical terms.
    pub(crate) fn reducts(&mut self, term: Id, detours: bool) -> Checked<Vec<Step>> {
        self.tick()?;
        let mut rules = self.rules_at(term);
        let mut found = Vec::new();
        if detours {
            rules.extend(&self.detours);
            found = self.lemmas_at(term)?;
        }
        for rule in rules {
            let steps = self.steps(rule, term, MATCHES)?;
            self.has_skipped |= steps.len() == MATCHES;
            found.extend(steps);
        }
        for (place, child) in self.table[term].children.clone().into_iter().enumerate() {
            if !matches!(self.table[child].symbol, Symbol::Sort(_)) {
                for step in grow(|| self.reducts(child, detours))? {
                    let step = self.at(term, place, step)?;
                    found.push(self.then(step, Self::canonical)?);
                }
            }
        }
        Ok(found)
    }
}
