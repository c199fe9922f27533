//! Random theories and problems. A seed fixes them.

mod consequences;
pub mod features;
mod fragments;
pub mod further;
pub mod planted;
pub mod small;
pub mod steps;
pub mod terms;
pub mod theories;
pub mod variants;

/// The source of every choice.
#[derive(Debug)]
pub struct Random(fastrand::Rng);

impl Random {
    /// Each `purpose` has its own stream for each seed.
    pub fn new(seed: u64, purpose: u64) -> Random {
        let mixed = fastrand::Rng::with_seed(seed).u64(..) ^ purpose.wrapping_mul(0x9E37_79B9);
        Random(fastrand::Rng::with_seed(mixed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.u32(..bound as u32) as usize
    }

    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below(items.len())])
    }

    /// One of some values, of which there is at least one.
    pub fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}
