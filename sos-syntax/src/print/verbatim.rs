//! Names variables as they are given, for a person to read. A name that is taken gets a number.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::TermId;

/// The names of the variables of `Head::Bind` nodes.
pub type BinderNames = BTreeMap<TermId, Vec<Arc<str>>>;

/// The variables in scope while one term is written, from the root down.
pub(super) struct Verbatim<'a> {
    binders: &'a BinderNames,
    /// The loose variables, then the binders around the present place.
    stack: Vec<String>,
    loose: usize,
    taken: FxHashSet<String>,
    /// The last number that each name got, so that no search for a free one starts again.
    numbers: FxHashMap<String, u32>,
}

impl<'a> Verbatim<'a> {
    pub(super) fn new<'n>(
        binders: &'a BinderNames,
        loose: impl Iterator<Item = &'n str>,
        taken: FxHashSet<String>,
    ) -> Self {
        let (stack, numbers) = Default::default();
        let mut names = Verbatim { binders, stack, loose: 0, taken, numbers };
        loose.for_each(|name| names.push(name));
        Verbatim { loose: names.stack.len(), ..names }
    }

    fn push(&mut self, given: &str) {
        let given = if given.is_empty() { "x" } else { given };
        let mut name = given.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(given.to_owned()).or_default();
            *number += 1;
            name = format!("{given}_{number}");
        }
        self.stack.push(name);
    }

    /// Names the `count` variables of `binder`, which has `depth` others around it.
    pub(super) fn bind(&mut self, binder: TermId, count: u32, depth: u32) {
        for name in self.stack.drain(self.loose + depth as usize..) {
            self.taken.remove(&name);
        }
        let given = self.binders.get(&binder).map_or(&[][..], Vec::as_slice);
        (0..count as usize).for_each(|place| self.push(given.get(place).map_or("", |name| name)));
    }

    /// The name of the variable `index`, met under `depth` binders.
    pub(super) fn variable(&self, index: u32, depth: u32) -> Option<&str> {
        let level = (self.loose + depth as usize).checked_sub(index as usize + 1)?;
        Some(&self.stack[level])
    }
}
