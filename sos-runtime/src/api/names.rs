//! The names of variables and metavariables.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;

/// A number that no other call gives. Nothing is ordered or printed by it.
#[inline]
pub(super) fn stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: Arc<str>,
    /// 0 for a name that equals every other with its text.
    pub(super) stamp: u64,
    /// A `Vec` of one signature's types: those of the parameters, then that of the result.
    types: Option<Arc<dyn Any + Send + Sync>>,
    /// Whether a tree that holds it prints its variables' own names. Equality ignores this.
    pub(super) is_shown: bool,
}

impl Name {
    pub(super) fn new(text: &str, stamp: u64) -> Name {
        Name { text: text.into(), stamp, types: None, is_shown: false }
    }

    pub(super) fn typed<Y: Any + Send + Sync>(self, types: Vec<Y>) -> Name {
        Name { types: Some(Arc::new(types)), ..self }
    }

    /// The declared types, or none.
    pub(super) fn types<Y: Any>(&self) -> Result<&[Y], Error> {
        let Some(types) = &self.types else { return Ok(&[]) };
        let foreign = || format!("`{}` has a type of another signature", self.text);
        types.downcast_ref::<Vec<Y>>().map(Vec::as_slice).ok_or_else(|| Error::invalid(foreign()))
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.stamp == other.stamp && self.text == other.text
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.text, self.stamp).hash(state);
    }
}

/// A variable. A binder captures the variables in its body that equal its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Name);

impl Var {
    /// The variable of this name.
    pub fn new(name: &str) -> Var {
        Var(Name::new(name, 0))
    }

    /// A variable that equals only its clones, so no other binder can capture it.
    pub fn fresh(name: &str) -> Var {
        Var(Name::new(name, stamp()))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.text
    }
}

/// A metavariable: an unknown term, which can use a variable only through a parameter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Meta(pub(super) Name);

impl Meta {
    /// The metavariable of this name. It prints so that it can be read back if it is capitalised.
    pub fn new(name: &str) -> Meta {
        Meta(Name::new(name, 0))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.text
    }
}

macro_rules! name_traits {
    ($($name:ident),*) => {$(
        impl From<&str> for $name {
            fn from(name: &str) -> $name {
                $name::new(name)
            }
        }

        impl From<&String> for $name {
            fn from(name: &String) -> $name {
                $name::new(name)
            }
        }

        impl From<&$name> for $name {
            fn from(name: &$name) -> $name {
                name.clone()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    )*};
}

name_traits!(Var, Meta);

/// Gives out texts that differ from each other.
#[derive(Default)]
pub(super) struct Distinct {
    taken: FxHashSet<String>,
    suffixes: FxHashMap<String, u32>,
}

impl Distinct {
    pub(super) fn reserve(&mut self, text: &str) -> bool {
        self.taken.insert(text.to_owned())
    }

    pub(super) fn release(&mut self, text: &str) {
        self.taken.remove(text);
    }

    /// `text` itself, if it is still free.
    pub(super) fn like(&mut self, text: &str) -> String {
        if self.reserve(text) { text.to_owned() } else { self.numbered(&format!("{text}_")) }
    }

    /// The first that is free of `stem1`, `stem2` and so on.
    pub(super) fn numbered(&mut self, stem: &str) -> String {
        let suffix = self.suffixes.entry(stem.to_owned()).or_default();
        loop {
            *suffix += 1;
            let text = format!("{stem}{suffix}");
            if self.taken.insert(text.clone()) {
                return text;
            }
        }
    }
}
