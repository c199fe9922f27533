//! The alternatives that steps have offered. A step can only add to them.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId};

use super::alternative::{Alternative, Choice, Price};
use super::guess::Guess;
use super::{GuessId, RuleView, SiteId};
use crate::rewrite::{Match, Matcher};
use crate::store::{Goal, Res, if_fuelled};
use crate::theory::{Rule, RuleId};

/// Ends a path in `Offers::paths`.
const HERE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Offers {
    alternatives: Vec<Alternative>,
    guesses: Vec<Arc<dyn Guess>>,
    /// A node and an argument for each step of a path.
    paths: Vec<(TermId, u32)>,
    /// The alternatives from here on are those of the step in progress.
    first: u32,
    /// Where the paper's rules were offered as a last resort.
    last_resort: Option<u32>,
    /// The search only asks whether there is a unifier, so a step need keep just one.
    wants_one: bool,
}

/// The extent of [`Offers`], to cut it back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OffersMark {
    alternatives: u32,
    guesses: u32,
    paths: u32,
}

impl Offers {
    pub(crate) fn new(wants_one: bool) -> Offers {
        Offers { wants_one, ..Offers::default() }
    }

    #[inline]
    pub(crate) fn get(&self, range: Range<u32>) -> &[Alternative] {
        &self.alternatives[range.start as usize..range.end as usize]
    }

    pub(crate) fn guess(&self, guess: GuessId) -> &Arc<dyn Guess> {
        &self.guesses[guess.index()]
    }

    /// Ends the step in progress, and gives its alternatives.
    #[inline]
    pub(crate) fn close(&mut self) -> Range<u32> {
        let end = self.alternatives.len() as u32;
        std::mem::replace(&mut self.first, end)..end
    }

    /// Offers earlier alternatives again.
    pub(crate) fn repeat(&mut self, range: Range<u32>) {
        self.alternatives.extend_from_within(range.start as usize..range.end as usize);
    }

    /// Drops what the step in progress has offered.
    pub(crate) fn discard(&mut self) {
        self.cut(self.first);
    }

    #[inline]
    pub(crate) fn mark(&self) -> OffersMark {
        OffersMark {
            alternatives: self.alternatives.len() as u32,
            guesses: self.guesses.len() as u32,
            paths: self.paths.len() as u32,
        }
    }

    #[inline]
    pub(crate) fn truncate(&mut self, to: OffersMark) {
        self.cut(to.alternatives);
        self.guesses.truncate(to.guesses as usize);
        self.paths.truncate(to.paths as usize);
    }

    #[inline]
    fn cut(&mut self, length: u32) {
        self.alternatives.truncate(length as usize);
        self.first = length;
        self.last_resort = self.last_resort.filter(|&place| place < length);
    }
}

impl RuleView<'_> {
    #[inline]
    fn add_alternative(&mut self, choice: Choice, price: Price, optional: bool) {
        self.above.offers.alternatives.push(Alternative { choice, price, optional });
        self.count_bytes(size_of::<Alternative>());
    }

    fn add_guess(&mut self, guess: impl Guess + 'static) -> Choice {
        self.count_bytes(size_of_val(&guess) + 2 * size_of::<Arc<dyn Guess>>());
        self.above.offers.guesses.push(Arc::new(guess));
        Choice::Guess(GuessId::new(self.above.offers.guesses.len() - 1))
    }

    #[inline]
    pub(crate) fn offer(&mut self, choice: Choice, price: Price) {
        self.add_alternative(choice, price, false);
    }

    pub(crate) fn offer_optional(&mut self, choice: Choice, price: Price) {
        self.add_alternative(choice, price, true);
    }

    pub(crate) fn offer_guess(&mut self, guess: impl Guess + 'static, price: Price) {
        let choice = self.add_guess(guess);
        self.offer(choice, price);
    }

    pub(crate) fn offer_optional_guess(&mut self, guess: impl Guess + 'static, price: Price) {
        let choice = self.add_guess(guess);
        self.offer_optional(choice, price);
    }

    /// Says that the other alternatives miss what depends on a literal that is not known.
    pub(crate) fn offer_to_wait(&mut self) {
        let offers = &*self.above.offers;
        if offers.alternatives[offers.first as usize..].iter().all(|it| it.choice != Choice::Await)
        {
            self.offer(Choice::Await, Price::FREE);
        }
    }

    /// Whether the step in progress has offered anything.
    pub(crate) fn has_offers(&self) -> bool {
        self.above.offers.alternatives.len() as u32 > self.above.offers.first
    }

    /// Multiplies the prices of what the step in progress has offered.
    pub(crate) fn mark_up(&mut self, factor: u16) {
        let offers = &mut *self.above.offers;
        for alternative in &mut offers.alternatives[offers.first as usize..] {
            alternative.price = alternative.price.times(factor);
        }
    }

    /// Covers, by the paper's rules, what the other alternatives miss. A guide need not.
    pub(crate) fn offer_fallback(&mut self) {
        if self.theory.is_exact() {
            self.offer(Choice::Paper, Price::FALLBACK);
        }
    }

    /// Offers the paper's rules as an optional alternative, which a path needs only once.
    pub(crate) fn offer_last_resort(&mut self) {
        self.above.offers.last_resort = Some(self.above.offers.alternatives.len() as u32);
        self.offer_optional(Choice::Paper, Price::LAST_RESORT);
    }

    pub(crate) fn has_had_last_resort(&self) -> bool {
        self.above.offers.last_resort.is_some()
    }

    /// Whether any one unifier of the goal is as good as all of them.
    pub(crate) fn wants_one(&self) -> bool {
        self.above.offers.wants_one
    }

    /// Offers to bind the metavariable on the left to each left side that may diverge.
    pub(crate) fn offer_redexes(&mut self, meta: MetaId, penalty: u16) {
        let theory = self.theory;
        for rule in RuleId::below(theory.rules.len()).filter(|&rule| theory.rule(rule).diverges) {
            if let Some(price) =
                self.redex_price(rule, meta).map(|price| price.with_rewrites(penalty))
            {
                self.offer_optional(Choice::Redex { side: false, rule }, price);
            }
        }
    }

    /// The price of binding `meta` to a rule's left side, if the types allow that.
    pub(crate) fn redex_price(&mut self, rule: RuleId, meta: MetaId) -> Option<Price> {
        let rule = self.theory.rule(rule);
        let price = Price::instance(self.theory.templates[rule.left.index()]);
        self.may_unify(rule.ty, true, self.meta(meta).result).then_some(price)
    }

    /// The price of making `term` an instance of a rule's left side, unless no instance is one.
    /// A schema has too many instances to guess, so the step offers to wait for it instead.
    pub(crate) fn narrowing_price(
        &mut self,
        rule: &Rule,
        term: TermId,
        matcher: &mut Matcher,
    ) -> Res<Option<Price>> {
        if if_fuelled(self.match_rule(rule, term, matcher))? == Some(Match::No) {
            return Ok(None);
        }
        if rule.guarded.is_some() {
            self.offer_to_wait();
            return Ok(None);
        }
        let (operators, metavariables) = matcher.missing;
        Ok(Some(Price { rewrites: u16::from(operators == 0), operators, metavariables }))
    }

    /// Keeps the way to `term`: each node above it, with the argument that leads on.
    pub(crate) fn site(&mut self, above: &[(TermId, u32)], term: TermId) -> SiteId {
        let site = SiteId::new(self.above.offers.paths.len());
        self.above.offers.paths.extend_from_slice(above);
        self.above.offers.paths.push((term, HERE));
        self.count_bytes(size_of_val(above) + size_of::<(TermId, u32)>());
        site
    }

    /// What [`RuleView::site`] was given.
    pub(crate) fn path(&self, site: SiteId) -> (SmallVec<[(TermId, u32); 8]>, TermId) {
        let steps = &self.above.offers.paths[site.index()..];
        let length = steps.iter().take_while(|step| step.1 != HERE).count();
        (SmallVec::from_slice(&steps[..length]), steps[length].0)
    }

    /// The goal with an equal term in the place of the one at `site`.
    pub(crate) fn replaced(&mut self, goal: Goal, site: SiteId, mut side: TermId) -> Goal {
        for (parent, position) in self.path(site).0.into_iter().rev() {
            side = self.with_arg(parent, position as usize, side);
            if let Some(op) = self.terms.op(parent).filter(|_| self.is_irreducible(parent)) {
                self.assume_irreducible(op, side);
            }
            self.inherit(side, parent);
        }
        goal.child(side, goal.right)
    }
}
