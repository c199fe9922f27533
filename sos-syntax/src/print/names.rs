//! Canonical names that collide with none of the user's.

use sos_kernel::{MetaDecl, MetaId, SignatureData};

/// The names `x1`, `x2` and so on, without those that are taken.
#[derive(Clone, Debug)]
pub(super) struct Supply {
    letter: char,
    /// Ascending.
    taken: Vec<u64>,
}

impl Supply {
    pub(super) fn new<'a>(letter: char, taken: impl Iterator<Item = &'a str>) -> Supply {
        Supply { letter, taken: Vec::new() }.avoiding(taken)
    }

    pub(super) fn avoiding<'a>(&self, names: impl Iterator<Item = &'a str>) -> Supply {
        let digits = names.filter_map(|name| name.strip_prefix(self.letter));
        let digits = digits.filter(|digits| digits.starts_with(|c| matches!(c, '1'..='9')));
        let mut taken = self.taken.clone();
        taken.extend(digits.filter_map(|digits| digits.parse::<u64>().ok()));
        taken.sort_unstable();
        taken.dedup();
        Supply { letter: self.letter, taken }
    }

    /// Appends the name with this place among the free ones, counted from 0.
    pub(super) fn write(&self, place: u32, out: &mut String) {
        // `taken[i] - i - 1` free numbers lie below `taken[i]`.
        let (mut low, mut high) = (0, self.taken.len());
        while low < high {
            let middle = (low + high) / 2;
            if self.taken[middle] - middle as u64 - 1 <= u64::from(place) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        out.push(self.letter);
        write_number(u64::from(place) + low as u64 + 1, out);
    }

    pub(super) fn name(&self, place: u32) -> String {
        let mut name = String::new();
        self.write(place, &mut name);
        name
    }
}

/// Several times faster than `write!`, which shows when a million unifiers are printed.
fn write_number(number: u64, out: &mut String) {
    if number >= 10 {
        write_number(number / 10, out);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}

/// The names of a table of metavariables. Those past its end, or with an empty name, have none.
#[derive(Clone, Debug)]
pub(super) struct MetaNames<'a> {
    pub(super) given: Vec<&'a str>,
    pub(super) fresh: Supply,
}

impl<'a> MetaNames<'a> {
    pub(super) fn new(given: Vec<&'a str>) -> MetaNames<'a> {
        MetaNames { fresh: Supply::new('H', given.iter().copied()), given }
    }

    pub(super) fn of(metas: &'a [MetaDecl]) -> MetaNames<'a> {
        MetaNames::new(metas.iter().map(|meta| &*meta.name).collect())
    }

    pub(super) fn get(&self, id: MetaId) -> Option<&'a str> {
        self.given.get(id.index()).copied().filter(|name| !name.is_empty())
    }
}

/// The name by which an ascription refers to each type variable of `metas`, with an empty one for
/// the other entries, and a source of further names: `T1`, `T2` and so on.
pub(crate) fn type_names(
    signature: &SignatureData,
    metas: &[MetaDecl],
) -> (Vec<String>, impl FnMut() -> String + use<>) {
    let sorts = || signature.sorts.iter().map(|sort| &*sort.name);
    let supply = Supply::new('T', sorts().chain(metas.iter().map(|meta| &*meta.name)));
    let mut places = 0..;
    let mut next = move || supply.name(places.next().unwrap_or_default());
    let mut taken: rustc_hash::FxHashSet<&str> = sorts().collect();
    taken.extend(metas.iter().filter(|meta| !meta.is_type()).map(|meta| &*meta.name));
    let mut names = Vec::new();
    for meta in metas {
        let name = &*meta.name;
        let is_readable = crate::parse::is_identifier(name) && crate::parse::is_capitalized(name);
        names.push(match meta.is_type() {
            true if is_readable && taken.insert(name) => name.to_owned(),
            true => next(),
            false => String::new(),
        });
    }
    (names, next)
}

/// The names of a term's loose variables, and of the binders inside it.
pub(super) enum Context<'a> {
    /// Outermost first. Binders take their names from `supply`, after the `used` ones.
    Named { names: Vec<String>, supply: Supply, used: u32 },
    /// A metavariable's value with this many parameters.
    Value { count: u32, params: &'a Supply, binders: &'a Supply },
    /// A shared part, whose parameters are these loose indices. They ascend, so the last is first.
    Part { loose: &'a [u32], params: &'a Supply, binders: &'a Supply },
}

impl Context<'_> {
    /// Appends the name of the binder that has `level` others around it.
    pub(super) fn write_binder(&self, level: u32, out: &mut String) {
        match self {
            Context::Named { supply, used, .. } => supply.write(used + level, out),
            Context::Value { binders, .. } | Context::Part { binders, .. } => {
                binders.write(level, out);
            }
        }
    }

    /// Appends the name of the variable `index`, met under `depth` binders.
    pub(super) fn write_variable(&self, index: u32, depth: u32, out: &mut String) {
        let Some(index) = index.checked_sub(depth) else {
            return self.write_binder(depth - 1 - index, out);
        };
        let written = match self {
            Context::Named { names, .. } => {
                names.iter().rev().nth(index as usize).map(|name| out.push_str(name))
            }
            Context::Value { count, params, .. } => {
                count.checked_sub(index + 1).map(|place| params.write(place, out))
            }
            Context::Part { loose, params, .. } => {
                let place = loose.binary_search(&index).ok();
                place.map(|place| params.write((loose.len() - 1 - place) as u32, out))
            }
        };
        if written.is_none() {
            // The context is too short. No parser takes this for a name.
            out.push('^');
            write_number(index.into(), out);
        }
    }
}
