//! A set of entries that grows at its end.

use smallvec::SmallVec;

/// Ascending numbers, each doubled. One that is removed turns odd, and stays until half are so.
#[derive(Clone, Debug, Default)]
pub(super) struct Ids {
    marked: SmallVec<[u64; 1]>,
    len: usize,
}

impl Ids {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u64> {
        self.marked.iter().filter(|&&mark| mark % 2 == 0).map(|mark| mark / 2)
    }

    /// No earlier one may be greater.
    pub(super) fn push(&mut self, id: u64) {
        if self.marked.last() != Some(&(2 * id)) {
            self.marked.push(2 * id);
            self.len += 1;
        }
    }

    pub(super) fn remove(&mut self, id: u64) {
        let Ok(place) = self.marked.binary_search(&(2 * id)) else { return };
        self.marked[place] += 1;
        self.len -= 1;
        if 2 * self.len < self.marked.len() {
            self.marked.retain(|mark| *mark % 2 == 0);
        }
    }
}
