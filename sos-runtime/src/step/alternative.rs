//! The guesses that a goal offers, and what each adds to the measure.

use sos_kernel::{OpId, TermId};

use crate::options::Measure;
use crate::theory::{ExtensionId, FrameId, MutationId, RuleId, Template};

sos_kernel::id! {
    /// A [`Guess`](super::Guess) that has been offered.
    pub(crate) struct GuessId;
    /// A path from the left side of a goal to a stuck subterm.
    pub(crate) struct SiteId;
}

/// One guess. A side is `false` for the goal's left and `true` for its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// Leave the shortcuts for the paper's rules.
    Paper,
    /// Try the shortcuts as a guide.
    Guide,
    /// Go on reducing, with more fuel.
    Refuel,
    /// Stands for the unifiers that give a schema the literals that it lacks. It is never taken,
    /// so a search that comes to it is cut.
    Await,
    /// One that its rule or its law carries out by itself.
    Guess(GuessId),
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
        mutation: MutationId,
    },
    /// Rewrite the stuck term at a site.
    Narrow {
        site: SiteId,
        rule: RuleId,
    },

    /// Rewrite the innermost stuck term that it waits for, which then reduces by itself.
    Unblock {
        term: TermId,
        rule: RuleId,
    },
    Freeze {
        site: SiteId,
    },
    /// Bind the left side to the rigid part of the right side.
    Abstract,
    /// Bind a side to an instance of a rule's left side.
    Redex {
        side: bool,
        rule: RuleId,
    },
    /// Make the left side's unknown type one whose values expand.
    Expand {
        extension: ExtensionId,
    },
    /// Begin a spine with a parameter in a frame, or with a wild operator.
    Consume {
        param: u32,
        frame: FrameId,
    },
    Wild {
        op: OpId,
    },
    /// Put the spine in one more frame, or make it the value.
    Extend {
        frame: FrameId,
    },
    Close,
    /// Give two metavariables one more thing to share.
    Share {
        kind: u32,
    },
    /// Decide the next element of the [`Subsets`](super::Subsets) in progress.
    Include,
    Exclude,
}

impl Choice {
    /// Whether it is free only where it shrinks a measure of its own: the elements that are still to
    /// be decided, or a side without unknowns.
    pub(crate) fn has_own_measure(self) -> bool {
        use Choice::{Consume, Exclude, Extend, Imitate, Include, Project};
        matches!(
            self,
            Include | Exclude | Imitate | Project { .. } | Consume { .. } | Extend { .. }
        )
    }
}

/// What a guess adds to the paper's measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Price {
    pub(crate) rewrites: u16,
    pub(crate) operators: u16,
    pub(crate) metavariables: u16,
}

impl Price {
    /// For a guess that is not expected to repeat for ever.
    pub(crate) const FREE: Price = Price { rewrites: 0, operators: 0, metavariables: 0 };
    pub(crate) const OPERATOR: Price = Price { operators: 1, ..Price::FREE };
    pub(crate) const METAVARIABLE: Price = Price { metavariables: 1, ..Price::FREE };
    /// For a way that only competes with the likely one.
    pub(crate) const DETOUR: Price = Price::FREE.with_rewrites(2);
    /// For going on with a reduction that has run out of fuel.
    pub(crate) const REFUEL: Price = Price::FREE.with_rewrites(4);
    /// For the paper's rules, where the other alternatives miss some unifiers.
    pub(crate) const FALLBACK: Price = Price::FREE.with_rewrites(5);
    /// For a guess that seldom finds what the others do not.
    pub(crate) const LAST_RESORT: Price = Price::FREE.with_rewrites(6);

    /// One operator over this many new metavariables.
    pub(crate) fn operator(metavariables: usize) -> Price {
        Price { metavariables: metavariables.min(u16::MAX as usize) as u16, ..Price::OPERATOR }
    }

    /// An instance of a template over new metavariables.
    pub(crate) fn instance(template: Template) -> Price {
        Price { rewrites: 0, operators: template.operators, metavariables: template.slots }
    }

    pub(crate) const fn with_rewrites(self, rewrites: u16) -> Price {
        Price { rewrites, ..self }
    }

    pub(crate) fn times(self, factor: u16) -> Price {
        let [rewrites, operators, metavariables] =
            [self.rewrites, self.operators, self.metavariables]
                .map(|part| part.saturating_mul(factor));
        Price { rewrites, operators, metavariables }
    }

    /// Whether it raises every fair cost.
    pub(crate) fn is_progress(self) -> bool {
        self.rewrites > 0 || self.operators > 0
    }

    pub(crate) fn unless(self, is_free: bool) -> Price {
        if is_free { Price::FREE } else { self }
    }

    pub(crate) fn added_to(self, spent: Measure) -> Measure {
        Measure {
            rewrites: spent.rewrites.saturating_add(self.rewrites.into()),
            operators: spent.operators.saturating_add(self.operators.into()),
            metavariables: spent.metavariables.saturating_add(self.metavariables.into()),
            size: spent.size,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub(crate) choice: Choice,
    pub(crate) price: Price,
    /// It only reaches some unifiers sooner; its siblings cover them too.
    pub(crate) optional: bool,
}
