//! A stack of names with a value for each, in which a name is found in constant time.

use std::borrow::Borrow;

use smallvec::SmallVec;

use super::names::Name;

/// Up to this many entries are searched one by one, and need no allocation.
const FEW: usize = 8;
const NONE: u32 = u32::MAX;

/// A later entry shadows an earlier one. `K` is a name, or a reference to one.
pub(super) struct NameTable<K, V> {
    entries: SmallVec<[(K, V); FEW]>,
    /// The latest entry of each bucket. It is empty until there are many, and then a power of two.
    buckets: Vec<u32>,
    /// For each entry its hash, so that a search reads no other name, and the entry before it in
    /// its bucket.
    links: Vec<(u32, u32)>,
}

impl<K: Borrow<Name>, V> NameTable<K, V> {
    #[inline]
    pub(super) fn new() -> Self {
        NameTable { entries: SmallVec::new(), buckets: Vec::new(), links: Vec::new() }
    }

    /// Oldest first.
    #[inline]
    pub(super) fn entries(&self) -> &[(K, V)] {
        &self.entries
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The place of the latest entry for `name`.
    #[inline]
    pub(super) fn place(&self, name: &Name) -> Option<usize> {
        if self.buckets.is_empty() {
            return self.entries.iter().rposition(|(known, _)| known.borrow() == name);
        }
        let hash = name.digest();
        let mut place = self.buckets[hash as usize & (self.buckets.len() - 1)];
        while let Some(&(own, earlier)) = self.links.get(place as usize) {
            if own == hash && self.entries[place as usize].0.borrow() == name {
                return Some(place as usize);
            }
            place = earlier;
        }
        None
    }

    #[inline]
    pub(super) fn get(&self, name: &Name) -> Option<&V> {
        self.place(name).map(|place| &self.entries[place].1)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, name: &Name) -> Option<&mut V> {
        self.place(name).map(|place| &mut self.entries[place].1)
    }

    #[inline]
    pub(super) fn push(&mut self, name: K, value: V) {
        if self.entries.len() >= FEW.max(self.buckets.len()) {
            self.grow();
        }
        if !self.buckets.is_empty() {
            self.link(name.borrow().digest());
        }
        self.entries.push((name, value));
    }

    #[inline]
    fn link(&mut self, hash: u32) {
        let bucket = hash as usize & (self.buckets.len() - 1);
        let earlier = std::mem::replace(&mut self.buckets[bucket], self.links.len() as u32);
        self.links.push((hash, earlier));
    }

    #[cold]
    fn grow(&mut self) {
        let hashes: Vec<u32> = match self.buckets.is_empty() {
            true => self.entries.iter().map(|(name, _)| name.borrow().digest()).collect(),
            false => self.links.drain(..).map(|(hash, _)| hash).collect(),
        };
        self.buckets = vec![NONE; (4 * self.entries.len()).next_power_of_two()];
        hashes.into_iter().for_each(|hash| self.link(hash));
    }

    /// Forgets the latest entries, for as long as `is_over` holds of their values.
    #[inline]
    pub(super) fn pop_while(&mut self, is_over: impl Fn(&V) -> bool) {
        while self.entries.last().is_some_and(|(_, value)| is_over(value)) {
            self.pop();
        }
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: usize) {
        while self.entries.len() > len {
            self.pop();
        }
    }

    #[inline]
    fn pop(&mut self) {
        self.entries.pop();
        if let Some((hash, earlier)) = self.links.pop() {
            let bucket = hash as usize & (self.buckets.len() - 1);
            self.buckets[bucket] = earlier;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_latest_entry_at_any_size() {
        let (mut random, mut table) = (fastrand::Rng::with_seed(1), NameTable::new());
        let name = |number: u64| {
            let stem =
                if number.is_multiple_of(2) { "x" } else { "a name too long to be held in place" };
            Name::new(&format!("{stem}{}", number / 3), number % 3)
        };
        let mut plain: Vec<u64> = Vec::new();
        for _ in 0..5000 {
            if random.u8(..8) == 0 {
                plain.truncate(plain.len().saturating_sub(random.usize(..12)));
                table.truncate(plain.len());
            } else {
                plain.push(random.u64(..300));
                table.push(name(plain[table.len()]), ());
            }
            let sought = random.u64(..300);
            assert_eq!(table.place(&name(sought)), plain.iter().rposition(|&it| it == sought));
        }
        assert!(table.len() > 100);
    }
}
