//! Counts of what a run judged.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Default)]
pub struct Tally {
    counts: BTreeMap<&'static str, BTreeMap<Cow<'static, str>, u64>>,
    /// The problems with each feature, and how many of them ended `complete`.
    features: BTreeMap<&'static str, (u64, u64)>,
}

impl Tally {
    pub fn add(&mut self, group: &'static str, name: impl Into<Cow<'static, str>>, count: u64) {
        *self.counts.entry(group).or_default().entry(name.into()).or_default() += count;
    }

    pub fn note(&mut self, group: &'static str, name: impl Into<Cow<'static, str>>) {
        self.add(group, name, 1);
    }

    pub fn note_feature(&mut self, feature: &'static str, is_complete: bool) {
        let (all, complete) = self.features.entry(feature).or_default();
        (*all, *complete) = (*all + 1, *complete + u64::from(is_complete));
    }

    pub fn merge(&mut self, other: Tally) {
        for (group, counts) in other.counts {
            counts.into_iter().for_each(|(name, count)| self.add(group, name, count));
        }
        for (feature, (more, more_complete)) in other.features {
            let (all, complete) = self.features.entry(feature).or_default();
            (*all, *complete) = (*all + more, *complete + more_complete);
        }
    }

    pub fn count(&self, group: &str, name: &str) -> u64 {
        self.counts.get(group).and_then(|counts| counts.get(name)).copied().unwrap_or(0)
    }

    pub fn total(&self, group: &str) -> u64 {
        self.counts.get(group).map_or(0, |counts| counts.values().sum())
    }

    pub fn percent_complete(&self) -> u64 {
        100 * self.count("outcome", "complete") / self.total("outcome").max(1)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<32} {:>9} {:>9}", "feature", "problems", "complete")?;
        for (feature, (all, complete)) in &self.features {
            writeln!(f, "{feature:<32} {all:>9} {:>8}%", 100 * complete / all)?;
        }
        self.counts.iter().try_for_each(|(group, counts)| {
            let counts: Vec<_> =
                counts.iter().map(|(name, count)| format!("{count} {name}")).collect();
            write!(f, "\n{group}: {}", counts.join(", "))
        })
    }
}
