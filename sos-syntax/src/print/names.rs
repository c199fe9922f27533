//! The names of metavariables, type variables and variables.

use std::cell::RefCell;

use sos_kernel::{MetaDecl, MetaId, SignatureData};

use super::supply::{Supply, write_number};
use super::user_names::Scope;
use super::verbatim::Verbatim;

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
    /// A metavariable's value, with the user's names.
    User(Box<RefCell<Scope<'a>>>),
    /// A term whose variables all have given names.
    Verbatim(Box<RefCell<Verbatim<'a>>>),
}

impl Context<'_> {
    /// Appends the name of the variable `index`, met under `depth` binders.
    pub(super) fn write_variable(&self, index: u32, depth: u32, out: &mut String) {
        let written = match (self, index.checked_sub(depth)) {
            (Context::User(scope), _) => {
                scope.borrow().variable(index, depth).map(|name| out.push_str(name))
            }
            (Context::Verbatim(names), _) => {
                names.borrow().variable(index, depth).map(|name| out.push_str(name))
            }
            (Context::Named { supply, used, .. }, None) => {
                return supply.write(used + depth - 1 - index, out);
            }
            (Context::Value { binders, .. } | Context::Part { binders, .. }, None) => {
                return binders.write(depth - 1 - index, out);
            }
            (Context::Named { names, .. }, Some(index)) => {
                names.iter().rev().nth(index as usize).map(|name| out.push_str(name))
            }
            (Context::Value { count, params, .. }, Some(index)) => {
                count.checked_sub(index + 1).map(|place| params.write(place, out))
            }
            (Context::Part { loose, params, .. }, Some(index)) => {
                let place = loose.binary_search(&index).ok();
                place.map(|place| params.write((loose.len() - 1 - place) as u32, out))
            }
        };
        if written.is_none() {
            // The context is too short. No parser takes this for a name.
            out.push('^');
            write_number((index - depth).into(), out);
        }
    }
}
