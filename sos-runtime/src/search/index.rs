//! Finds the answers of which one may be an instance: a trie of their [needs](super::features).

use smallvec::SmallVec;

use super::features::{Counts, Features, Need, UNKNOWN};

#[derive(Debug, Default)]
struct Node {
    /// What all the answers at it and below it need.
    need: Need,
    /// In the order of their needs, each with its key.
    children: SmallVec<[(u32, u32); 2]>,
    /// The numbers of the answers that need no more, and the greatest number at it or below it.
    answers: SmallVec<[u64; 1]>,
    latest: u64,
}

#[derive(Debug)]
pub(super) struct Index {
    nodes: Vec<Node>,
}

/// Whether the unknowns of a general answer can put one of an instance in all the places it has.
fn explains(general: &[Need], unknown: Counts) -> bool {
    let sources = general.iter().filter(|need| need.counts.is_within(unknown));
    unknown.values() & !sources.fold(0, |all, need| all | need.values) == 0
}

impl Index {
    pub(super) fn new() -> Index {
        Index { nodes: vec![Node::default()] }
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + size_of::<(u32, u32)>())
    }

    /// `number` is greater than those so far.
    pub(super) fn insert(&mut self, number: u64, features: Option<&Features>) {
        let mut at = 0;
        for &need in features.map_or(&[Need::ANYTHING][..], |features| &features.needs) {
            self.nodes[at].latest = number;
            let (children, new) = (&self.nodes[at].children, self.nodes.len());
            let place = children.binary_search_by(|&(key, child)| {
                key.cmp(&need.key).then_with(|| self.nodes[child as usize].need.cmp(&need))
            });
            at = match place {
                Ok(place) => children[place].1 as usize,
                Err(place) => {
                    self.nodes[at].children.insert(place, (need.key, new as u32));
                    self.nodes.push(Node { need, ..Node::default() });
                    new
                }
            };
        }
        self.nodes[at].latest = number;
        self.nodes[at].answers.push(number);
    }

    /// The answers from the number `first` on, in order, that may be more general than `special`.
    /// It adds the nodes that it looks at to `work`.
    pub(super) fn candidates(&self, special: &Features, first: u64, work: &mut u64) -> Vec<u64> {
        let Features { leaves, unknowns, .. } = special;
        let (mut found, mut general) = (Vec::new(), SmallVec::<[Need; 16]>::new());
        // A node, the unknowns on the way to it, and how many of the special ones those explain.
        let mut pending = SmallVec::<[(u32, usize, usize); 16]>::from_slice(&[(0, 0, 0)]);
        while let Some((at, depth, mut explained)) = pending.pop() {
            let node = &self.nodes[at as usize];
            if node.latest < first {
                continue;
            }
            general.truncate(depth);
            general.extend((node.need.key == UNKNOWN).then_some(node.need));
            *work += 1 + general.len() as u64 / 8;
            let (keyed, others) =
                node.children.split_at(node.children.partition_point(|it| it.0 != UNKNOWN));
            // No further unknown comes on the way to these.
            if (!node.answers.is_empty() || !keyed.is_empty())
                && unknowns[explained..].iter().all(|&it| explains(&general, it))
            {
                found.extend(&node.answers[node.answers.partition_point(|&it| it < first)..]);
                *work += keyed.len().min(special.offers.len()) as u64 / 4;
                self.offered(keyed, special, |child| {
                    pending.push((child, general.len(), unknowns.len()))
                });
            }
            for &(_, child) in others {
                *work += 1 + leaves.len() as u64 / 16;
                // From here on, no unknown fits one that comes earlier in the order.
                let Need { counts, may_vanish, .. } = self.nodes[child as usize].need;
                let is_passed = |place: usize| unknowns.get(place).is_some_and(|&it| it < counts);
                while is_passed(explained) && explains(&general, unknowns[explained]) {
                    explained += 1;
                }
                if is_passed(explained) {
                    break;
                }
                if may_vanish || leaves.iter().any(|&leaf| counts.is_within(leaf)) {
                    pending.push((child, general.len(), explained));
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// Shows `meet` the `children` whose needs `special` has.
    fn offered(&self, children: &[(u32, u32)], special: &Features, mut meet: impl FnMut(u32)) {
        let offers = &special.offers;
        let fits = |child: u32, counts| self.nodes[child as usize].need.counts.is_within(counts);
        if special.is_cut || children.len() <= offers.len() {
            for &(key, child) in children {
                let place = offers.binary_search_by_key(&key, |offer| offer.0);
                if special.is_cut || place.is_ok_and(|place| fits(child, offers[place].1)) {
                    meet(child);
                }
            }
            return;
        }
        for &(key, counts) in offers {
            let rest = children[children.partition_point(|it| it.0 < key)..].iter();
            let same = rest.take_while(|it| it.0 == key);
            same.filter(|it| fits(it.1, counts)).for_each(|it| meet(it.1));
        }
    }
}
