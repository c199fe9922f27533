//! The names of variables and metavariables.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Error;

/// A number that no other call gives. Nothing is ordered or printed by it.
#[inline]
pub(super) fn stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The longest text that a name holds in place, so that to make, copy or compare it takes no
/// allocation and no atomic step.
const SHORT: usize = 14;

#[derive(Clone)]
pub(super) struct Name {
    /// A short text, padded with zeros, and last its length. For a long one, its hash and 255.
    key: [u8; SHORT + 1],
    /// Whether a tree that holds it prints its variables' own names. Equality ignores this.
    pub(super) is_shown: bool,
    /// 0 for a name that equals every other with its text.
    pub(super) stamp: u64,
    rest: Option<Arc<Rest>>,
}

struct Rest {
    /// Empty for a short one.
    text: Box<str>,
    /// One signature's [`Types`].
    types: Option<Box<dyn Any + Send + Sync>>,
}

/// Those of the parameters, then that of the result.
type Types<Y> = SmallVec<[Y; 1]>;

impl Name {
    #[inline]
    pub(super) fn new(text: &str, stamp: u64) -> Name {
        if text.len() > SHORT {
            return Name::long(text, stamp);
        }
        let bytes = text.bytes().rfold(0, |bytes, byte| bytes << 8 | u128::from(byte));
        Name::short(bytes, text.len(), stamp)
    }

    /// The first byte of the text is the lowest.
    #[inline]
    fn short(bytes: u128, len: usize, stamp: u64) -> Name {
        let [key @ .., _] = (bytes | (len as u128) << (8 * SHORT)).to_le_bytes();
        Name { key, is_shown: false, stamp, rest: None }
    }

    fn long(text: &str, stamp: u64) -> Name {
        let rest = Some(Arc::new(Rest { text: text.into(), types: None }));
        Name { rest, ..Name::short(FxBuildHasher.hash_one(text).into(), 255, stamp) }
    }

    /// An ASCII character, and then `number`.
    #[inline]
    pub(super) fn numbered(stem: u8, mut number: u32, stamp: u64) -> Name {
        let (mut bytes, mut len) = (u128::from(b'0' + (number % 10) as u8), 2);
        while number >= 10 {
            (number, len) = (number / 10, len + 1);
            bytes = bytes << 8 | u128::from(b'0' + (number % 10) as u8);
        }
        Name::short(bytes << 8 | u128::from(stem), len, stamp)
    }

    /// The number of a metavariable that a solver made without a name: `?number`, with a stamp.
    #[inline]
    pub(super) fn number(&self) -> Option<u32> {
        if self.stamp == 0 {
            return None;
        }
        let [b'?', digits @ ..] = self.short_text()? else { return None };
        let digit = |number: u64, byte: &u8| {
            byte.is_ascii_digit().then(|| 10 * number + u64::from(byte - b'0'))
        };
        digits.iter().try_fold(0, digit).filter(|_| !digits.is_empty())?.try_into().ok()
    }

    #[inline]
    fn short_text(&self) -> Option<&[u8]> {
        self.key.get(..usize::from(self.key[SHORT]))
    }

    pub(super) fn text(&self) -> &str {
        match self.short_text() {
            Some(bytes) => str::from_utf8(bytes).expect("it was made from a text"),
            None => self.rest.as_ref().map_or("", |rest| &rest.text),
        }
    }

    #[inline]
    pub(super) fn has_text_of(&self, other: &Name) -> bool {
        self.key == other.key && (self.short_text().is_some() || self.text() == other.text())
    }

    /// A hash of which every bit is good.
    #[inline]
    pub(super) fn digest(&self) -> u32 {
        let word = |at: usize| u64::from_le_bytes(std::array::from_fn(|byte| self.key[at + byte]));
        let fold = |a: u64, b: u64| {
            let product = u128::from(a ^ b) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        (fold(fold(word(0), self.stamp.rotate_left(40)), word(SHORT - 7)) >> 32) as u32
    }

    pub(super) fn typed<Y: Any + Send + Sync>(self, types: impl IntoIterator<Item = Y>) -> Name {
        let text = self.rest.as_ref().map(|rest| rest.text.clone()).unwrap_or_default();
        let types: Types<Y> = types.into_iter().collect();
        Name { rest: Some(Arc::new(Rest { text, types: Some(Box::new(types)) })), ..self }
    }

    /// The same as [`Name::typed`], where the Rust type `K` decides the types. Names then share
    /// them, and need no allocation.
    pub(super) fn typed_as<K: 'static, Y: Any + Send + Sync, I: IntoIterator<Item = Y>>(
        self,
        types: impl Fn() -> I,
    ) -> Name {
        thread_local! {
            static KNOWN: RefCell<FxHashMap<TypeId, Option<Arc<Rest>>>> = RefCell::default();
        }
        let shared = |known: &RefCell<FxHashMap<_, Option<Arc<Rest>>>>| {
            let new = || Name::new("", 0).typed(types()).rest;
            known.borrow_mut().entry(TypeId::of::<K>()).or_insert_with(new).clone()
        };
        match self.short_text().and_then(|_| KNOWN.try_with(shared).ok()) {
            Some(rest) => Name { rest, ..self },
            None => self.typed(types()),
        }
    }

    #[inline]
    pub(super) fn has_types(&self) -> bool {
        self.rest.as_ref().is_some_and(|rest| rest.types.is_some())
    }

    /// The declared types, or none.
    #[inline]
    pub(super) fn types<Y: Any>(&self) -> Result<&[Y], Error> {
        let Some(Rest { types: Some(types), .. }) = self.rest.as_deref() else { return Ok(&[]) };
        types.downcast_ref::<Types<Y>>().map(Types::as_slice).ok_or_else(|| self.foreign())
    }

    #[cold]
    fn foreign(&self) -> Error {
        Error::invalid(format!("`{}` has a type of another signature", self.text()))
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        self.has_text_of(other) && self.stamp == other.stamp
    }
}

impl Eq for Name {}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(&self.key);
        state.write_u64(self.stamp);
    }
}

/// A variable. A binder captures the variables in its body that equal its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Name);

impl Var {
    /// The variable of this name.
    #[inline]
    pub fn new(name: &str) -> Var {
        Var(Name::new(name, 0))
    }

    /// A variable that equals only its clones, so no other binder can capture it.
    #[inline]
    pub fn fresh(name: &str) -> Var {
        Var(Name::new(name, stamp()))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.0.text()
    }
}

/// A metavariable: an unknown term, which can use a variable only through a parameter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Meta(pub(super) Name);

impl Meta {
    /// The metavariable of this name. It prints so that it can be read back if it is capitalised.
    #[inline]
    pub fn new(name: &str) -> Meta {
        Meta(Name::new(name, 0))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.0.text()
    }
}

macro_rules! name_traits {
    ($($name:ident),*) => {$(
        impl From<&str> for $name {
            #[inline]
            fn from(name: &str) -> $name {
                $name::new(name)
            }
        }

        impl From<&String> for $name {
            #[inline]
            fn from(name: &String) -> $name {
                $name::new(name)
            }
        }

        impl From<&$name> for $name {
            #[inline]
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

    pub(super) fn is_taken(&self, name: &Name) -> bool {
        !self.taken.is_empty() && self.taken.contains(name.text())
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
