//! The Rust values that literals carry.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::SortId;

/// A constant that carries a value. Two literals are equal only if sort and value are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    /// A sort without parameters whose `carries` is set.
    pub sort: SortId,
    /// What it carries.
    pub value: Value,
}

/// What a literal carries.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// For every integer type.
    Integer(i128),
    /// For every string type.
    Text(Arc<str>),
    /// Any other Rust value. Only macros declare sorts that carry these.
    Other(Arc<dyn Payload>),
}

/// The literals that a text can give to a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralKind {
    /// Held as [`Value::Integer`].
    Integer {
        /// The least value.
        min: i128,
        /// The greatest value.
        max: i128,
    },
    /// Held as [`Value::Text`].
    Text,
    /// None: the values come from Rust.
    Other,
}

impl LiteralKind {
    /// Whether a sort of this kind can have the value.
    pub fn admits(self, value: &Value) -> bool {
        match (self, value) {
            (LiteralKind::Integer { min, max }, Value::Integer(it)) => (min..=max).contains(it),
            (LiteralKind::Text, Value::Text(_)) | (LiteralKind::Other, Value::Other(_)) => true,
            _ => false,
        }
    }
}

/// Equality and hashing behind a trait object.
pub trait Payload: Any + Debug + Send + Sync {
    /// False for a value of another type.
    fn equals(&self, other: &dyn Payload) -> bool;
    /// Hashes it.
    fn feed(&self, state: &mut dyn Hasher);
}

impl<T: Any + Debug + Eq + Hash + Send + Sync> Payload for T {
    fn equals(&self, other: &dyn Payload) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

impl PartialEq for dyn Payload {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn Payload {}

impl Hash for dyn Payload {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.feed(state);
    }
}
