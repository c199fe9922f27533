//! Seeded random theories and problems, as `.sos` text.

mod fragments;
mod language;
mod problems;

pub use fragments::{Family, theory};
pub use language::{Language, Meta, Term};
pub use problems::{Case, case};

/// SplitMix64: the same numbers on every machine and with every version of every crate.
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Rng(seed)
    }

    /// A number below `bound`, which must be positive.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// The seeds of a property test: `quick` of them from 0, unless `SOS_SEEDS` is `COUNT` or `FROM..TO`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("SOS_SEEDS") else { return 0..quick };
    let (from, to) = text.split_once("..").unwrap_or(("0", &text));
    let parse = |number: &str| number.parse().expect("SOS_SEEDS is COUNT or FROM..TO");
    parse(from)..parse(to)
}
