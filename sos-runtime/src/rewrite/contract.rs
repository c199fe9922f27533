//! One step at the root.

use sos_kernel::{OpId, TermId};

use super::{Form, Match, Matcher, Modulo, Record};
use crate::store::{Args, Halt, Res, Root, View, if_fuelled};
use crate::theory::{Decision, DecisionTree, RuleId, Switch, Symbol};

/// Up to this many rules are tried in turn.
const FEW_RULES: usize = 6;

/// What the rules tried so far have shown of a term.
struct Attempts {
    term: TermId,
    root: Root,
    is_starved: bool,
    matcher: Matcher,
}

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// Rewrites once at the root, or says why not.
    #[inline]
    pub(crate) fn contract(&mut self, term: TermId, op: OpId) -> Res<Root> {
        let info = self.theory.op(op);
        // A rule like eta looks under a binder, where the evaluator may well have no need to.
        let is_first = self.handover().is_some_and(|handover| handover.deepest.is_some());
        match info.is_wild && !(is_first && info.binds) {
            true => self.out_of_reach(|this| this.try_rules(term, op)),
            false => self.try_rules(term, op),
        }
    }

    /// For work that the evaluator does not get past, so that each reduction in it hands over by itself.
    #[inline]
    pub(super) fn out_of_reach<T>(&mut self, f: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.handover().take();
        let result = f(self);
        *self.handover() = outer;
        result
    }

    fn try_rules(&mut self, term: TermId, op: OpId) -> Res<Root> {
        let (theory, info) = (self.theory, self.theory.op(op));
        let mut attempts =
            Attempts { term, root: Root::Rigid, is_starved: false, matcher: Matcher::default() };
        if info.law.is_some() {
            attempts.root = M::contract(self, op, term)?;
            if let Root::Reduct(reduct) = attempts.root {
                self.record(|| Record::Collapse(term, reduct));
                return Ok(attempts.root);
            }
        }
        if info.matched > FEW_RULES && info.law.is_none() {
            self.walk_tree(theory.decision_tree(op), &mut attempts)?;
        } else {
            for &rule in &info.rules[..info.matched] {
                if self.try_rule(rule, &mut attempts)? == Some(Match::Yes) {
                    break;
                }
            }
        }
        let is_reduced = matches!(attempts.root, Root::Reduct(_));
        if attempts.is_starved && !is_reduced { Err(Halt::Fuel) } else { Ok(attempts.root) }
    }

    /// `None` if the match needs fuel. Another rule may not need the argument that diverges.
    #[inline]
    fn try_rule(&mut self, number: RuleId, attempts: &mut Attempts) -> Res<Option<Match>> {
        let (rule, term, matcher) =
            (self.theory.rule(number), attempts.term, &mut attempts.matcher);
        let found = if_fuelled(self.match_rule(rule, term, matcher))?;
        match found {
            Some(Match::Yes) => {
                self.count_rewrite(rule.axiom, rule.diverges)?;
                let (before, work) = (self.terms.len(), self.work());
                let reduct = self.expand(rule.right, &matcher.slots, 0);
                // Substitution has paid for its own nodes.
                let (built, paid) = (self.terms.len() - before, (self.work() - work) as usize);
                self.spend(built - paid)?;
                self.warm_up(2 + built);
                self.record(|| Record::Rewrite(term, reduct, number, matcher.slots.clone()));
                attempts.root = Root::Reduct(reduct);
            }
            Some(Match::No) => {}
            Some(Match::Blocked) => self.wait(Form::Stuck(matcher.blocker), attempts),
            None => attempts.is_starved = true,
        }
        Ok(found)
    }

    fn wait(&self, form: Form, Attempts { root, .. }: &mut Attempts) {
        let stuck = Root::StuckAt(self.epoch());
        let own = form.blocker().map_or(stuck, Root::StuckOn);
        *root = if *root == Root::Rigid || *root == own { own } else { stuck };
    }

    /// Tries the rules that the tree leads to, until one applies.
    fn walk_tree(&mut self, tree: &DecisionTree, attempts: &mut Attempts) -> Res {
        let (mut places, mut node) =
            (Args::from_slice(self.terms.args(attempts.term)), DecisionTree::ROOT);
        loop {
            let otherwise = match tree.node(node) {
                Decision::End => return Ok(()),
                Decision::Leaf(leaf) => {
                    self.try_rule(leaf.rule, attempts)?;
                    leaf.otherwise
                }
                Decision::Switch(switch) => {
                    self.tick()?;
                    let part = if_fuelled(self.whnf(places[switch.place as usize]))?;
                    attempts.is_starved |= part.is_none();
                    if let Some(part) = part
                        && !self.passes_stuck(part, (tree, switch), attempts)?
                        && let Some(next) = switch.case(Symbol::of(self.terms.head(part)))
                    {
                        places.extend_from_slice(self.terms.args(part));
                        node = next;
                        continue;
                    }
                    switch.otherwise
                }
            };
            if matches!(attempts.root, Root::Reduct(_)) {
                return Ok(());
            }
            places.truncate(otherwise.places as usize);
            node = otherwise.next;
        }
    }

    /// If a switch has met a term that is not rigid, each rule under it waits for that, unless something
    /// else refutes it. One that waits is enough. Gives true if none is left to try.
    fn passes_stuck(
        &mut self,
        part: TermId,
        (tree, switch): (&DecisionTree, &Switch),
        attempts: &mut Attempts,
    ) -> Res<bool> {
        let form = self.form(part);
        if form == Form::Rigid {
            return Ok(false);
        }
        for &rule in tree.rules_under(switch) {
            match self.try_rule(rule, attempts)? {
                Some(Match::No) => {}
                Some(Match::Yes) => break,
                Some(Match::Blocked) | None => {
                    self.wait(form, attempts);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
