//! The unifier that one would write by hand: types in an arena, and `ena`'s union-find.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};

use super::{Type, Unifier};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Id(u32);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Key(u32);

impl UnifyKey for Key {
    type Value = Option<Id>;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Key {
        Key(index)
    }

    fn tag() -> &'static str {
        "Key"
    }
}

impl UnifyValue for Id {
    type Error = NoError;

    fn unify_values(_: &Id, _: &Id) -> Result<Id, NoError> {
        unreachable!("only unbound variables are joined")
    }
}

const INT: Id = Id(0);
const BOOL: Id = Id(1);

pub struct Baseline {
    types: Vec<Type<Id>>,
    table: InPlaceUnificationTable<Key>,
}

impl Baseline {
    fn add(&mut self, ty: Type<Id>) -> Id {
        self.types.push(ty);
        Id(self.types.len() as u32 - 1)
    }

    /// The type that `ty` stands for, with its root. An unbound variable shows its representative.
    fn resolve(&mut self, ty: Id) -> (Id, Type<Id>) {
        let Type::Unknown(key) = self.types[ty.0 as usize] else {
            return (ty, self.types[ty.0 as usize]);
        };
        let root = self.table.find(Key(key));
        match self.table.probe_value(root) {
            Some(value) => (value, self.types[value.0 as usize]),
            None => (ty, Type::Unknown(root.0)),
        }
    }

    fn occurs(&mut self, root: u32, ty: Id) -> bool {
        match self.resolve(ty).1 {
            Type::Unknown(other) => other == root,
            Type::Int | Type::Bool => false,
            Type::List(item) => self.occurs(root, item),
            Type::Pair(a, b) | Type::Fun(a, b) => self.occurs(root, a) || self.occurs(root, b),
        }
    }

    fn bind(&mut self, root: u32, ty: Id) -> bool {
        let is_acyclic = !self.occurs(root, ty);
        if is_acyclic {
            self.table.union_value(Key(root), Some(ty));
        }
        is_acyclic
    }

    fn equate(&mut self, left: Id, right: Id) -> bool {
        let ((left, left_root), (right, right_root)) = (self.resolve(left), self.resolve(right));
        match (left_root, right_root) {
            _ if left == right => true,
            (Type::Unknown(a), Type::Unknown(b)) => {
                self.table.union(Key(a), Key(b));
                true
            }
            (Type::Unknown(root), _) => self.bind(root, right),
            (_, Type::Unknown(root)) => self.bind(root, left),
            (Type::Int, Type::Int) | (Type::Bool, Type::Bool) => true,
            (Type::List(a), Type::List(b)) => self.equate(a, b),
            (Type::Pair(a, b), Type::Pair(c, d)) | (Type::Fun(a, b), Type::Fun(c, d)) => {
                self.equate(a, c) && self.equate(b, d)
            }
            _ => false,
        }
    }
}

impl Unifier for Baseline {
    type Ty = Id;

    fn new() -> Baseline {
        Baseline { types: vec![Type::Int, Type::Bool], table: InPlaceUnificationTable::new() }
    }

    fn fresh(&mut self) -> Id {
        let key = self.table.new_key(None);
        self.add(Type::Unknown(key.0))
    }

    fn int(&mut self) -> Id {
        INT
    }

    fn bool(&mut self) -> Id {
        BOOL
    }

    fn list(&mut self, item: Id) -> Id {
        self.add(Type::List(item))
    }

    fn pair(&mut self, left: Id, right: Id) -> Id {
        self.add(Type::Pair(left, right))
    }

    fn fun(&mut self, from: Id, to: Id) -> Id {
        self.add(Type::Fun(from, to))
    }

    fn unify(&mut self, left: &Id, right: &Id) -> bool {
        self.equate(*left, *right)
    }

    fn view(&mut self, ty: &Id) -> Type<Id> {
        self.resolve(*ty).1
    }
}
