//! Canonical names that collide with none of the user's.

use sos_kernel::SignatureData;

/// The names that a signature leaves free for parameters and for binders.
#[derive(Clone, Debug)]
pub struct Supplies {
    pub(super) params: Supply,
    pub(super) binders: Supply,
}

impl Supplies {
    /// Skips the names of its operators.
    pub fn of(signature: &SignatureData) -> Supplies {
        let ops = || signature.ops.iter().map(|op| &*op.name);
        Supplies { params: Supply::new('z', ops()), binders: Supply::new('x', ops()) }
    }
}

/// The names `x1`, `x2` and so on, without those that are taken.
#[derive(Clone, Debug)]
pub(super) struct Supply {
    /// ASCII.
    letter: char,
    /// Ascending.
    taken: Vec<u64>,
}

impl Supply {
    pub(super) fn new<'a>(letter: char, taken: impl Iterator<Item = &'a str>) -> Supply {
        Supply { letter, taken: Vec::new() }.avoiding(taken)
    }

    pub(super) fn avoiding<'a>(&self, names: impl Iterator<Item = &'a str>) -> Supply {
        let digits = names
            .filter(|name| name.as_bytes().first() == Some(&(self.letter as u8)))
            .map(|name| &name[1..]);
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
pub(super) fn write_number(number: u64, out: &mut String) {
    if number >= 10 {
        write_number(number / 10, out);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}
