//! The guesses that a goal offers, and what each adds to the measure.

use smallvec::SmallVec;

use super::narrow_parts::Border;
use crate::engine::machine::{Goal, Machine, Res, Tier, UNSET};
use sos_kernel::{Cause, MetaId, OpId, TermId};

/// One guess. A side is `false` for the goal's left and `true` for its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// Leave the shortcuts for the paper's rules.
    Paper,
    /// Try the shortcuts as a guide.
    Guide,
    /// Go on reducing, with more fuel.
    Refuel,
    /// Run an entry of `State::scripts`.
    Script(u32),
    Decompose,
    Imitate,
    Project {
        side: bool,
        param: u32,
    },
    Eliminate {
        side: bool,
        param: u32,
    },
    Identify,
    Iterate {
        side: bool,
        op: OpId,
    },
    Mutate {
        side: bool,
        mutation: u32,
    },
    /// Rewrite the stuck term at the end of a path in `State::sites`.
    Narrow {
        site: u32,
        rule: u32,
    },
    /// Rewrite a factor of the word there.
    NarrowFactor {
        site: u32,
        rule: u32,
        first: Border,
        last: Border,
    },
    /// Rewrite the innermost stuck term that it waits for, which then reduces by itself.
    Unblock {
        term: TermId,
        rule: u32,
    },
    Freeze {
        site: u32,
    },
    /// Bind the left side to the rigid part of the right side.
    Abstract,
    /// Bind a side to an instance of a rule's left side.
    Redex {
        side: bool,
        rule: u32,
    },
    /// Make the left side's unknown type one whose values expand.
    Expand {
        extension: u32,
    },
    /// Begin a spine with a parameter in a frame, or with a wild operator.
    Consume {
        param: u32,
        frame: u32,
    },
    Wild {
        op: OpId,
    },
    /// Put the spine in one more frame, or make it the value.
    Extend {
        frame: u32,
    },
    Close,
    /// Give two metavariables one more thing to share.
    Share {
        kind: u32,
    },
    /// Begin to choose from the basis of an equation between sums, and choose.
    Diophantine {
        side: bool,
    },
    Include,
    Exclude,
    /// Match all the sums that wait at once.
    Count {
        side: bool,
    },
}

impl Choice {
    /// Whether it is free only where it shrinks a measure of its own: the vectors that are still to
    /// be decided, or a side without unknowns.
    pub(super) fn has_own_measure(self) -> bool {
        use Choice::{Consume, Exclude, Extend, Imitate, Include, Project};
        matches!(
            self,
            Include | Exclude | Imitate | Project { .. } | Consume { .. } | Extend { .. }
        )
    }
}

/// The rewrite steps, operators and metavariables that a guess adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Price(pub(crate) u16, pub(crate) u16, pub(crate) u16);

impl Price {
    /// For a guess that is not expected to repeat for ever. See [`Machine::price`].
    pub(crate) const FREE: Price = Price(0, 0, 0);
    pub(crate) const OPERATOR: Price = Price(0, 1, 0);

    /// One operator over this many new metavariables.
    pub(crate) fn operator(metavariables: usize) -> Price {
        Price(0, 1, metavariables.min(u16::MAX as usize) as u16)
    }

    /// Whether it raises every fair cost.
    pub(super) fn is_progress(self) -> bool {
        self.0 > 0 || self.1 > 0
    }

    pub(crate) fn unless(self, is_free: bool) -> Price {
        if is_free { Price::FREE } else { self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub(crate) choice: Choice,
    pub(crate) price: Price,
    /// It only reaches some unifiers sooner; its siblings cover them too.
    pub(crate) optional: bool,
}

/// A guess spelled out in advance: what it binds and freezes, and the goals that replace its own.
#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub(crate) rule: &'static str,
    pub(crate) bindings: SmallVec<[(MetaId, TermId); 1]>,
    pub(crate) frozen: Option<TermId>,
    /// A word that it takes for a normal form.
    pub(crate) normal: Option<TermId>,
    pub(crate) goals: SmallVec<[Goal; 2]>,
}

impl Script {
    pub(crate) fn new(rule: &'static str, goals: impl IntoIterator<Item = Goal>) -> Script {
        Script {
            rule,
            bindings: SmallVec::new(),
            frozen: None,
            normal: None,
            goals: goals.into_iter().collect(),
        }
    }

    pub(crate) fn binding(mut self, meta: MetaId, value: TermId) -> Script {
        self.bindings.push((meta, value));
        self
    }
}

impl Machine<'_> {
    #[inline]
    pub(crate) fn offer(&mut self, choice: Choice, price: Price) {
        self.state.alternatives.push(Alternative { choice, price, optional: false });
    }

    pub(crate) fn offer_optional(&mut self, choice: Choice, price: Price) {
        self.state.alternatives.push(Alternative { choice, price, optional: true });
    }

    pub(crate) fn offer_script(&mut self, script: Script, price: Price) {
        self.offer(Choice::Script(self.state.scripts.len() as u32), price);
        self.state.scripts.push(script);
    }

    pub(crate) fn offer_optional_script(&mut self, script: Script, price: Price) {
        self.offer_optional(Choice::Script(self.state.scripts.len() as u32), price);
        self.state.scripts.push(script);
    }

    /// Covers, by the paper's rules, what the other alternatives miss. A guide need not.
    pub(crate) fn offer_fallback(&mut self) {
        if self.theory.exact {
            self.offer(Choice::Paper, Price(5, 0, 0));
        }
    }

    /// Where the next goal's alternatives will start.
    #[inline]
    pub(crate) fn offers(&self) -> u32 {
        self.state.alternatives.len() as u32
    }

    /// Sets a goal aside with the alternatives offered since `start`; fails if none is needed.
    pub(crate) fn park(&mut self, goal: Goal, start: u32, tier: Tier) -> Res {
        let offered = &self.state.alternatives[start as usize..];
        if offered.iter().all(|alternative| alternative.optional) {
            return self.fail(Cause::NoRule, goal);
        }
        let tier = match tier {
            Tier::Open | Tier::Flexible if offered.len() == 1 => Tier::Forced,
            Tier::Open if offered.iter().all(|a| a.price == Price::FREE) => Tier::Finite,
            tier => tier,
        };
        self.store(goal, start..self.offers(), tier, offered.len() as u32);
        Ok(())
    }

    /// Parks a goal until any of its metavariables is bound.
    pub(crate) fn park_on_all(&mut self, goal: Goal, start: u32, tier: Tier) -> Res {
        self.park(goal, start, tier)?;
        self.watch_all(goal.left);
        self.watch_all(goal.right);
        Ok(())
    }

    pub(super) fn run_script(&mut self, script: u32) {
        let script = self.state.scripts[script as usize].clone();
        for (meta, value) in script.bindings {
            debug_assert_eq!(self.meta(meta).value, UNSET);
            self.bind(meta, value);
        }
        if let Some(term) = script.frozen {
            self.freeze(term);
        }
        if let Some(word) = script.normal {
            self.rely_on(word);
        }
        self.state.work.extend(script.goals.into_iter().rev());
    }
}
