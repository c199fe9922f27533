//! Rewriting: lazy head normal forms, remembered on the nodes, and full normal forms.

mod compare;
mod irreducible;
mod matching;
mod matching_modulo;
mod normalize;
mod operands;
mod unfolding;

pub(crate) use compare::Relation;
pub(crate) use matching::{Match, Matcher};
pub(crate) use operands::Combination;

use super::compile::{Group, Structure};
use super::machine::{Halt, Machine, Res, UNSET, if_fuelled};
use sos_kernel::{Head, MetaId, OpId, TermId};

/// What is known about the root of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Root {
    #[default]
    Unknown,
    /// No instance rewrites at the root.
    Rigid,
    /// The branch assumes that the instance keeps its root once its arguments are normal.
    Frozen,
    /// The same for a sum or a word, except that its unit may still collapse it.
    Irreducible,
    /// The branch assumes that this use of a metavariable takes a parameter apart.
    Projective,
    Reduct(TermId),
    /// A rule waits for this metavariable alone.
    StuckOn(MetaId),
    /// Rules wait for several things, as of this epoch.
    StuckAt(u32),
    /// It needs fuel to go on, as of this epoch.
    Starved(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Memo {
    pub(crate) root: Root,
    /// The normal form as of `epoch`.
    normal: TermId,
    epoch: u32,
}

impl Default for Memo {
    fn default() -> Memo {
        Memo { root: Root::Unknown, normal: UNSET, epoch: 0 }
    }
}

/// The three kinds of head normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Rigid,
    Flex(MetaId),
    /// With the metavariable that it waits for, if there is just one.
    Stuck(Option<MetaId>),
}

impl Form {
    /// The one metavariable whose binding can change the root.
    pub(crate) fn blocker(self) -> Option<MetaId> {
        match self {
            Form::Flex(meta) => Some(meta),
            Form::Stuck(meta) => meta,
            Form::Rigid => None,
        }
    }
}

impl Machine<'_> {
    /// The kind of a term that [`Machine::whnf`] gave.
    #[inline]
    pub(crate) fn form(&self, term: TermId) -> Form {
        match self.terms.head(term) {
            Head::Meta(meta) if !self.meta(meta).rigid => Form::Flex(meta),
            Head::Op(op) if !self.theory.op(op).stable => match self.memo(term).root {
                Root::Rigid | Root::Frozen => Form::Rigid,
                Root::StuckOn(meta) => Form::Stuck(Some(meta)),
                _ => Form::Stuck(None),
            },
            _ => Form::Rigid,
        }
    }

    #[inline]
    pub(crate) fn is_rigid(&self, term: TermId) -> bool {
        self.form(term) == Form::Rigid
    }

    /// Assumes, on this branch, that no instance of a stuck term rewrites at the root.
    pub(crate) fn freeze(&mut self, term: TermId) {
        self.remember(term, |memo| memo.root = Root::Frozen);
        self.state.registers.assumes = true;
        self.state.registers.epoch = self.state.registers.epoch.wrapping_add(1);
    }

    /// (normalize), at the root only and on demand.
    #[inline]
    pub(crate) fn whnf(&mut self, term: TermId) -> Res<TermId> {
        let term = self.head(term)?;
        match self.terms.head(term) {
            Head::Op(op) if !self.theory.op(op).stable => self.reduce(term),
            _ => Ok(term),
        }
    }

    fn reduce(&mut self, start: TermId) -> Res<TermId> {
        let (mut term, mut steps) = (start, 0);
        while let Head::Op(op) = self.terms.head(term)
            && !self.theory.op(op).stable
        {
            let root = match self.memo(term).root {
                Root::Rigid | Root::Frozen => break,
                Root::Irreducible => {
                    let root = match self.deeper(|this| this.collapse(term, op))? {
                        Root::Rigid => Root::Frozen,
                        reduct @ Root::Reduct(_) => reduct,
                        _ => break,
                    };
                    self.remember(term, |memo| memo.root = root);
                    root
                }
                Root::StuckOn(meta) if self.meta(meta).value == UNSET => break,
                Root::StuckAt(epoch) if epoch == self.state.registers.epoch => break,
                Root::Starved(epoch)
                    if epoch == self.state.registers.epoch && self.state.budget.fuel == 0 =>
                {
                    return Err(Halt::Fuel);
                }
                reduct @ Root::Reduct(_) => reduct,
                _ => {
                    let root = if_fuelled(self.deeper(|this| this.contract(term, op)))?;
                    let starved = Root::Starved(self.state.registers.epoch);
                    self.remember(term, |memo| memo.root = root.unwrap_or(starved));
                    if root.is_none() && steps > 1 {
                        self.remember(start, |memo| memo.root = Root::Reduct(term));
                    }
                    root.ok_or(Halt::Fuel)?
                }
            };
            let Root::Reduct(reduct) = root else { break };
            self.tick()?;
            term = self.head(reduct)?;
            steps += 1;
        }
        if steps > 1 {
            self.remember(start, |memo| memo.root = Root::Reduct(term));
        }
        Ok(term)
    }

    /// Rewrites once at the root, or says why not.
    fn contract(&mut self, term: TermId, op: OpId) -> Res<Root> {
        let (theory, info) = (self.theory, self.theory.op(op));
        let stuck = Root::StuckAt(self.state.registers.epoch);
        let mut root = Root::Rigid;
        if let Structure::Group(group) = info.structure {
            return self.contract_in_group(term, group);
        }
        if info.unit.is_some() {
            root = self.collapse(term, op)?;
            if let Root::Reduct(_) = root {
                return Ok(root);
            }
        }
        let mut is_starved = false;
        let mut matcher = Matcher::default();
        for &number in &info.rules[..info.matched] {
            let rule = &theory.rules[number as usize];
            match self.match_rule(rule, term, &mut matcher) {
                Ok(Match::Yes) => {
                    self.count_rewrite(rule.axiom, rule.diverges)?;
                    let (before, work) = (self.terms.len(), self.state.budget.work);
                    let reduct = self.expand(rule.right, &matcher.slots, 0);
                    // Substitution has paid for its own nodes.
                    let paid = (self.state.budget.work - work) as usize;
                    self.spend(self.terms.len() - before - paid)?;
                    return Ok(Root::Reduct(reduct));
                }
                Ok(Match::No) => {}
                Ok(Match::Blocked) => {
                    let own = matcher.blocker.map_or(stuck, Root::StuckOn);
                    root = if root == Root::Rigid || root == own { own } else { stuck };
                }
                // Another rule may not need the argument that diverges.
                Err(Halt::Fuel) => is_starved = true,
                Err(halt) => return Err(halt),
            }
        }
        if is_starved { Err(Halt::Fuel) } else { Ok(root) }
    }

    /// Applies the unit of a sum or a word at its root, or says why not.
    fn collapse(&mut self, term: TermId, op: OpId) -> Res<Root> {
        let operands = self.operands(op, term)?;
        if operands.len() < 2 {
            return Ok(Root::Reduct(self.join(op, term, &operands)));
        }
        let rigid = operands.iter().filter(|&&operand| self.is_rigid(operand)).count();
        Ok(if rigid < 2 { Root::StuckAt(self.state.registers.epoch) } else { Root::Rigid })
    }

    /// A head normal form in a group is canonical. Otherwise its root and its operands would say
    /// nothing about those of its normal form.
    fn contract_in_group(&mut self, term: TermId, group: Group) -> Res<Root> {
        let combination = self.combination(group, term)?;
        let first_new = self.terms.len();
        let canonical = self.combine(group, term, &combination)?;
        let root = match combination[..] {
            [] | [(_, 1)] => return Ok(Root::Reduct(canonical)),
            _ if combination.iter().any(|&(atom, _)| self.has_unknowns(atom)) => {
                Root::StuckAt(self.state.registers.epoch)
            }
            _ => Root::Rigid,
        };
        if self.rebuilds(canonical, term, first_new) {
            return Ok(root);
        }
        self.remember(canonical, |memo| memo.root = root);
        Ok(Root::Reduct(canonical))
    }

    /// The argument that a destructor takes apart, as it stands.
    pub(crate) fn principal(&self, term: TermId) -> Option<(usize, TermId)> {
        let position = self.theory.info(self.terms.head(term))?.principal?;
        Some((position, self.terms.arg(term, position)))
    }

    /// What stands under all the destructors of a head normal form.
    pub(crate) fn spine_head(&mut self, mut term: TermId) -> Res<TermId> {
        while let Some((_, inner)) = self.principal(term) {
            self.tick()?;
            term = self.whnf(inner)?;
        }
        Ok(term)
    }

    #[inline]
    pub(crate) fn is_constructed(&self, term: TermId) -> bool {
        self.theory.info(self.terms.head(term)).is_some_and(|info| info.constructs.is_some())
    }

    /// `term` eta-expanded, to match `model`, which has an extension's constructor at its root.
    pub(crate) fn eta_expand(&mut self, term: TermId, model: TermId) -> TermId {
        let theory = self.theory;
        let Some(number) = theory.info(self.terms.head(model)).and_then(|info| info.constructs)
        else {
            return term;
        };
        let extension = &theory.extensions[number as usize];
        let mut slots = vec![term; extension.eta.slots.len()];
        for position in 0..self.generics(model) {
            if let Head::Meta(slot) = self.terms.head(self.terms.arg(extension.eta.left, position))
            {
                slots[slot.index()] = self.terms.arg(model, position);
            }
        }
        self.expand(extension.eta.left, &slots, 0)
    }
}
