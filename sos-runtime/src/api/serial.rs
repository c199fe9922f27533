//! Terms and types for serde, as a list of nodes in which children come first and the root last.
//!
//! So no depth limits a format, and shared subterms stay shared.

#![allow(missing_docs)]

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use sos_kernel::stack::grow;
use sos_kernel::{Head, Literal, OpId, Payload, SignatureData, SortId, TermId, Value};
use sos_syntax::carried::{LiteralKind, literal_kind};

use super::flat::{Atom, Detail, Flat};
use super::names::{self, stamp};
use super::tree::{Field, FieldBuffer, Fields, Parts};
use super::{DynSignature, DynTerm, DynType, Meta, Signature, Sub, Tree, Var};

#[derive(Serialize, Deserialize)]
struct Listing<V> {
    nodes: Vec<Node>,
    values: V,
}

/// Operators and sorts go by name, so a signature may grow between saving and loading.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Node {
    Var(Name),
    Meta(Name, Vec<usize>),
    Typed(usize, usize),
    /// With each argument's binders and body.
    Op(String, Vec<(Vec<Name>, usize)>),
    Integer(String, i64),
    /// Any other integer, in decimal. Many formats have none wider, nor has serde's own buffer.
    Wide(String, String),
    Text(String, String),
    /// A literal by its sort and its place among that sort's values.
    Value(String, usize),
    Sort(String, Vec<usize>),
    Unknown(u32),
}

#[derive(Serialize, Deserialize)]
struct Name {
    text: String,
    /// 0, or the number of a fresh name within this listing.
    fresh: usize,
    types: Vec<usize>,
}

/// The literals of each sort whose Rust type is no integer or string: `(Vec<A>, (Vec<B>, ()))`.
pub trait Values: Default {
    fn put(&mut self, list: usize, value: &dyn Any) -> Option<usize>;
    fn get(&self, list: usize, place: usize) -> Option<Value>;
}

impl Values for () {
    fn put(&mut self, _: usize, _: &dyn Any) -> Option<usize> {
        None
    }

    fn get(&self, _: usize, _: usize) -> Option<Value> {
        None
    }
}

impl<A: Payload + Clone, Rest: Values> Values for (Vec<A>, Rest) {
    fn put(&mut self, list: usize, value: &dyn Any) -> Option<usize> {
        if list > 0 {
            return self.1.put(list - 1, value);
        }
        self.0.push(value.downcast_ref::<A>()?.clone());
        Some(self.0.len() - 1)
    }

    fn get(&self, list: usize, place: usize) -> Option<Value> {
        match list {
            0 => Some(Value::Other(Arc::new(self.0.as_slice().get(place)?.clone()))),
            _ => self.1.get(list - 1, place),
        }
    }
}

fn kind(signature: &SignatureData, sort: SortId) -> Option<LiteralKind> {
    signature.sorts[sort.index()].carries.as_deref().map(literal_kind)
}

/// The list of [`Values`] that holds the literals of `sort`.
fn list_of(signature: &SignatureData, sort: SortId) -> usize {
    let is_listed = |&before: &SortId| kind(signature, before) == Some(LiteralKind::Other);
    SortId::below(sort.index()).filter(is_listed).count()
}

pub fn save<T: Tree, V: Values + Serialize, S: Serializer>(
    tree: &T,
    to: S,
) -> Result<S::Ok, S::Error> {
    let mut flat = Flat::new(Detail::Types);
    let root = flat.add(tree);
    flat.fault.take().map_or(Ok(()), |fault| Err(ser::Error::custom(fault)))?;
    let mut saver = Saver {
        flat: &flat,
        signature: &flat.signature.cloned().unwrap_or_default(),
        listing: Listing { nodes: Vec::new(), values: V::default() },
        places: vec![None; flat.terms.len()],
        levels: Vec::new(),
        stamps: FxHashMap::default(),
    };
    saver.place(root);
    saver.listing.serialize(to)
}

struct Saver<'a, 't, Y, V> {
    flat: &'a Flat<'t, Y>,
    signature: &'a SignatureData,
    listing: Listing<V>,
    /// For each node of the arena, its place in the listing.
    places: Vec<Option<usize>>,
    levels: Vec<&'t Var>,
    stamps: FxHashMap<u64, usize>,
}

impl<Y: Tree<Type = Y>, V: Values> Saver<'_, '_, Y, V> {
    fn place(&mut self, term: TermId) -> usize {
        if let Some(known) = self.places[term.index()] {
            return known;
        }
        let node = grow(|| self.node(term));
        self.listing.nodes.push(node);
        *self.places[term.index()].insert(self.listing.nodes.len() - 1)
    }

    fn places(&mut self, terms: &[TermId]) -> Vec<usize> {
        terms.iter().map(|&term| self.place(term)).collect()
    }

    fn name(&mut self, name: &names::Name, types: &[TermId]) -> Name {
        let next = self.stamps.len() + 1;
        let fresh =
            if name.stamp == 0 { 0 } else { *self.stamps.entry(name.stamp).or_insert(next) };
        Name { text: name.text().to_owned(), fresh, types: self.places(types) }
    }

    fn node(&mut self, term: TermId) -> Node {
        let (flat, signature) = (self.flat, self.signature);
        let (args, types) = (flat.terms.args(term), flat.stated(term));
        let sort_name = |sort: SortId| signature.sorts[sort.index()].name.clone();
        match flat.terms.head(term) {
            Head::Var(index) => {
                let var = self.levels[self.levels.len() - 1 - index as usize];
                Node::Var(self.name(&var.0, types))
            }
            Head::Meta(id) => match &flat.atoms[id.index()] {
                Atom::Var(var) => Node::Var(self.name(&var.0, types)),
                Atom::Meta(meta) => Node::Meta(self.name(&meta.0, types), self.places(args)),
                Atom::Typed(_) => Node::Typed(self.place(args[0]), self.place(types[0])),
                Atom::Unknown(number) => Node::Unknown(*number),
            },
            Head::Op(op) => {
                let args = flat.arguments(op, term).iter().map(|&arg| self.argument(arg)).collect();
                Node::Op(signature.ops[op.index()].name.clone(), args)
            }
            Head::Sort(sort) => Node::Sort(sort_name(sort), self.places(args)),
            Head::Literal(id) => {
                let &Literal { sort, ref value } = flat.terms.literal(id);
                match value {
                    Value::Integer(number) => match i64::try_from(*number) {
                        Ok(number) => Node::Integer(sort_name(sort), number),
                        Err(_) => Node::Wide(sort_name(sort), number.to_string()),
                    },
                    Value::Text(text) => Node::Text(sort_name(sort), text.to_string()),
                    Value::Other(value) => {
                        let place = self.listing.values.put(list_of(signature, sort), &**value);
                        Node::Value(sort_name(sort), place.expect("each such sort has its list"))
                    }
                }
            }
            Head::Bind(_) => unreachable!("only an operator's argument binds"),
        }
    }

    fn argument(&mut self, arg: TermId) -> (Vec<Name>, usize) {
        let (flat, depth, mut binders) = (self.flat, self.levels.len(), Vec::new());
        for (var, ty) in flat.binders(arg) {
            binders.push(self.name(&var.0, ty.as_slice()));
            self.levels.push(var);
        }
        let body = self.place(flat.terms.open(arg).1);
        self.levels.truncate(depth);
        (binders, body)
    }
}

pub fn load_term<'de, S: Signature, V: Values + Deserialize<'de>, D: Deserializer<'de>>(
    signature: &S,
    from: D,
) -> Result<S::Term, D::Error> {
    let loader = Loader::load(signature, Listing::<V>::deserialize(from)?);
    loader.and_then(|it| Ok(S::Term::clone(&*it.term(it.last())?))).map_err(de::Error::custom)
}

pub fn load_type<'de, S: Signature, D: Deserializer<'de>>(
    signature: &S,
    from: D,
) -> Result<S::Type, D::Error> {
    let loader = Loader::load(signature, Listing::<()>::deserialize(from)?);
    loader.and_then(|it| Ok(S::Type::clone(&*it.ty(it.last())?))).map_err(de::Error::custom)
}

enum Loaded<S: Signature> {
    Term(Sub<S::Term>),
    Type(Sub<S::Type>),
}

/// It trusts nothing in the listing. As in any tree, types are checked where the result is used.
struct Loader<'a, S: Signature> {
    signature: &'a Arc<SignatureData>,
    ops: FxHashMap<&'a str, OpId>,
    sorts: FxHashMap<&'a str, SortId>,
    loaded: Vec<Loaded<S>>,
    stamps: FxHashMap<usize, u64>,
}

impl<'a, S: Signature> Loader<'a, S> {
    fn load(signature: &'a S, listing: Listing<impl Values>) -> Result<Self, String> {
        let signature = signature.data();
        let mut loader = Loader {
            signature,
            ops: signature.ops.iter().map(|op| &*op.name).zip(OpId::all()).collect(),
            sorts: signature.sorts.iter().map(|sort| &*sort.name).zip(SortId::all()).collect(),
            loaded: Vec::with_capacity(listing.nodes.len()),
            stamps: FxHashMap::default(),
        };
        for node in &listing.nodes {
            let loaded = loader.node(node, &listing.values)?;
            loader.loaded.push(loaded);
        }
        Ok(loader)
    }

    fn last(&self) -> usize {
        self.loaded.len().saturating_sub(1)
    }

    fn term(&self, place: usize) -> Result<Sub<S::Term>, String> {
        match self.loaded.get(place) {
            Some(Loaded::Term(term)) => Ok(term.clone()),
            _ => Err(format!("expected a term at node {place}")),
        }
    }

    fn ty(&self, place: usize) -> Result<Sub<S::Type>, String> {
        match self.loaded.get(place) {
            Some(Loaded::Type(ty)) => Ok(ty.clone()),
            _ => Err(format!("expected a type at node {place}")),
        }
    }

    fn sort(&self, name: &str) -> Result<SortId, String> {
        let unknown = || format!("`{}` has no type `{name}`", self.signature.name);
        self.sorts.get(name).copied().ok_or_else(unknown)
    }

    fn name(&mut self, name: &Name) -> Result<names::Name, String> {
        let stamp =
            if name.fresh == 0 { 0 } else { *self.stamps.entry(name.fresh).or_insert_with(stamp) };
        let types = name.types.iter().map(|&ty| Ok(S::Type::clone(&*self.ty(ty)?)));
        let types = types.collect::<Result<Vec<_>, String>>()?;
        let name = names::Name::new(&name.text, stamp);
        Ok(if types.is_empty() { name } else { name.typed(types) })
    }

    fn node(&mut self, node: &Node, values: &impl Values) -> Result<Loaded<S>, String> {
        let signature = self.signature;
        let term = |parts: Parts<'_, S::Term>| Loaded::Term(Sub::new(Tree::assemble(parts)));
        let ty = |parts: Parts<'_, S::Type>| Loaded::Type(Sub::new(Tree::assemble(parts)));
        let misfit = |name: &str| Err(format!("`{name}` has the wrong arguments"));
        Ok(match node {
            Node::Var(name) => term(Parts::Var(Var(self.name(name)?))),
            Node::Meta(name, params) => {
                let params =
                    params.iter().map(|&param| self.term(param)).collect::<Result<_, _>>()?;
                term(Parts::Meta(Meta(self.name(name)?), params))
            }
            Node::Typed(inner, of) => {
                term(Parts::Typed(self.term(*inner)?, S::Type::clone(&*self.ty(*of)?)))
            }
            Node::Op(name, args) => {
                let unknown = || format!("`{}` has no operator `{name}`", signature.name);
                let op = *self.ops.get(&**name).ok_or_else(unknown)?;
                let declared = signature.ops[op.index()].args.iter().map(|arg| arg.binders.len());
                if !declared.eq(args.iter().map(|(binders, _)| binders.len())) {
                    return misfit(name);
                }
                let mut fields = FieldBuffer::new();
                for (binders, body) in args {
                    for binder in binders {
                        fields.push(Some(Field::Binder(Var(self.name(binder)?))));
                    }
                    fields.push(Some(Field::Child(self.term(*body)?)));
                }
                term(Parts::Node(signature, op.0, Fields::new(&mut fields)))
            }
            Node::Sort(name, args) => {
                let sort = self.sort(name)?;
                if args.len() != signature.sorts[sort.index()].generics.len() {
                    return misfit(name);
                }
                let fields = args.iter().map(|&arg| Ok(Some(Field::Child(self.ty(arg)?))));
                let mut fields = fields.collect::<Result<FieldBuffer<_>, String>>()?;
                ty(Parts::Node(signature, sort.0, Fields::new(&mut fields)))
            }
            Node::Unknown(number) => ty(Parts::Unknown(*number)),
            Node::Integer(name, _)
            | Node::Wide(name, _)
            | Node::Text(name, _)
            | Node::Value(name, _) => {
                let sort = self.sort(name)?;
                let value = match (node, kind(signature, sort)) {
                    (_, Some(LiteralKind::Integer { min, max })) => {
                        let number = match node {
                            Node::Integer(_, number) => Some(i128::from(*number)),
                            Node::Wide(_, digits) => digits.parse().ok(),
                            _ => None,
                        };
                        number.filter(|it| (min..=max).contains(it)).map(Value::Integer)
                    }
                    (Node::Text(_, text), Some(LiteralKind::Text)) => {
                        Some(Value::Text(text.as_str().into()))
                    }
                    (Node::Value(_, place), Some(LiteralKind::Other)) => {
                        values.get(list_of(signature, sort), *place)
                    }
                    _ => None,
                };
                let value = value.ok_or_else(|| format!("`{name}` has no such literal"))?;
                term(Parts::Literal(signature, &Literal { sort, value }))
            }
        })
    }
}

impl Serialize for DynTerm {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        save::<_, (), _>(self, to)
    }
}

impl Serialize for DynType {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        save::<_, (), _>(self, to)
    }
}

impl DynSignature {
    /// Reads a term of this signature that was serialised. It needs the feature `serde`.
    pub fn deserialize_term<'de, D: Deserializer<'de>>(
        &self,
        from: D,
    ) -> Result<DynTerm, D::Error> {
        load_term::<_, (), _>(self, from)
    }

    /// The same for a type.
    pub fn deserialize_type<'de, D: Deserializer<'de>>(
        &self,
        from: D,
    ) -> Result<DynType, D::Error> {
        load_type(self, from)
    }
}

macro_rules! names {
    ($($name:ident),*) => {$(
        /// Its text alone. A fresh name means something only within a term, so it is refused.
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                match self.0.stamp {
                    0 => to.serialize_str(self.name()),
                    _ => Err(ser::Error::custom(format!("`{self}` is fresh, so only a term can hold it"))),
                }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Ok($name::new(&String::deserialize(from)?))
            }
        }
    )*};
}

names!(Var, Meta);
