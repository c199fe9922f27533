//! States that repeat another, and goals that recur below themselves.
//!
//! A state gives way to an equal one that is at least as deep, so no chain of them comes back.
//!
//! Goals that recur over proper parts of their unknowns have no least unifier by that way. So if
//! nothing else below their first state gives a unifier, there is none. Until then the way waits.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sos_kernel::MetaId;
use sos_kernel::model::Fuel;

use super::Search;
use super::finding::Finding;
use super::queue::{Child, ROOT, StateId};

/// How far up the last state that was looked at may be, and how many of those may lie on a loop.
const LONGEST_LOOP: usize = 32;

type Children = SmallVec<[Child; 4]>;

/// A state that stands for all the unifiers of its goals.
#[derive(Debug)]
struct Landmark {
    goals: u128,
    unknowns: Vec<MetaId>,
    /// The last one above it, if its unknowns are parts of that one's, and whether they are smaller.
    above: Option<(StateId, bool)>,
    /// The states in which its goals recur.
    suspended: Vec<(StateId, Children)>,
}

#[derive(Debug, Default)]
pub(super) struct Repeats {
    /// The goals of the landmarks.
    goals: FxHashSet<u128>,
    /// The greatest depth at which each state has branched.
    depths: FxHashMap<u128, u32>,
    landmarks: FxHashMap<StateId, Landmark>,
    /// By state, whether something below it may have a unifier.
    is_fruitful: Vec<bool>,
    bytes: usize,
}

impl Repeats {
    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.is_fruitful.len()
    }

    fn is_fruitful(&self, node: StateId) -> bool {
        self.is_fruitful.get(node.index()) == Some(&true)
    }

    /// Holds back the children of `node` for as long as `ancestor` is fruitless.
    pub(super) fn suspend(&mut self, ancestor: StateId, node: StateId, children: Children) {
        self.bytes += size_of::<(StateId, Children)>() + size_of_val(&children[..]);
        let landmark = self.landmarks.get_mut(&ancestor).expect("goals recur from a landmark");
        landmark.suspended.push((node, children));
    }

    /// The fruitless ancestor that has these goals over larger unknowns.
    fn origin_of(&self, goals: u128, above: Option<(StateId, bool)>) -> Option<StateId> {
        let next = |&(node, is_smaller): &(StateId, bool)| {
            self.landmarks[&node].above.map(|(next, own)| (next, is_smaller || own))
        };
        let chain = std::iter::successors(above, next).take(LONGEST_LOOP);
        let mut chain = chain.take_while(|&(node, _)| !self.is_fruitful(node));
        chain
            .find(|(node, is_smaller)| *is_smaller && self.landmarks[node].goals == goals)
            .map(|it| it.0)
    }
}

impl Search {
    /// Compares the cursor's state with the earlier ones, and remembers it.
    pub(super) fn find_repeat(&mut self, node: StateId, fuel: &mut Fuel) -> Option<Finding> {
        let terminating = self.theory.tables.terminating()?;
        let (machine, repeats) = (&mut self.cursor.machine, &mut self.pruner.repeats);
        let outline =
            machine.read_within(fuel, |machine, _| machine.outline(terminating, false))?;
        // A law may pass over unifiers where only one is wanted, and the least may be among them.
        let keeps_all = !self.options.wants_one || !self.theory.tables.has_laws;
        let parent = |&node: &StateId| (node != ROOT).then(|| self.queue.node(node).parent);
        let mut ancestors = std::iter::successors(parent(&node), parent).take(LONGEST_LOOP);
        let last = ancestors.find(|it| keeps_all && repeats.landmarks.contains_key(it));
        let above = last.and_then(|last| {
            let earlier = &repeats.landmarks[&last].unknowns;
            Some((
                last,
                machine.read_within(fuel, |it, _| it.descends(earlier, &outline.unknowns))?,
            ))
        });
        if let Some(ancestor) = repeats.origin_of(outline.hash, above) {
            return Some(Finding::Recurs(ancestor));
        }
        let (goals, unknowns) = (outline.hash, outline.unknowns);
        let are_goals_known = repeats.goals.contains(&goals);
        if outline.is_unconditional {
            repeats.bytes += 2 * size_of::<([u128; 4], Landmark)>() + size_of_val(&unknowns[..]);
            repeats.goals.insert(goals);
            repeats.landmarks.insert(node, Landmark { goals, unknowns, above, suspended: vec![] });
        }
        // Bindings can be long, so they are read only where the goals have been seen.
        are_goals_known.then_some(())?;
        let whole = machine.read_within(fuel, |machine, _| machine.outline(terminating, true))?;
        let depth = self.queue.node(node).depth;
        if repeats.depths.get(&whole.hash).is_some_and(|&known| known >= depth) {
            return Some(Finding::Covered);
        }
        if whole.is_unconditional {
            repeats.depths.insert(whole.hash, depth);
        }
        None
    }

    /// Notes that a state may have unifiers, and lets go on what waited for that.
    pub(super) fn note_fruit(&mut self, mut node: StateId) {
        let repeats = &mut self.pruner.repeats;
        if repeats.landmarks.is_empty() {
            return;
        }
        repeats.is_fruitful.resize(self.queue.states() as usize, false);
        while !std::mem::replace(&mut repeats.is_fruitful[node.index()], true) {
            let suspended = repeats.landmarks.get_mut(&node).map(|it| it.suspended.drain(..));
            for (parent, children) in suspended.into_iter().flatten() {
                self.queue.push_late_children(parent, children);
            }
            node = self.queue.node(node).parent;
        }
    }
}
