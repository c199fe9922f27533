//! Signatures that are loaded at run time, with their terms and types.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use sos_kernel::{Literal, OpId, SignatureData, SortId, Value};
use sos_syntax::carried::{LiteralKind, literal_kind};

use super::tree::{Field, Parts, Root};
use super::{Meta, Signature, Sub, Tree, Var};

/// A signature from a [`File`](crate::File).
#[derive(Clone)]
pub struct DynSignature(pub(super) Arc<SignatureData>);

impl DynSignature {
    /// The operator of this name.
    pub fn op(&self, name: &str) -> Option<DynOp> {
        self.ops().find(|op| op.name() == name)
    }

    /// The operators, in the order of their declarations.
    pub fn ops(&self) -> impl Iterator<Item = DynOp> {
        OpId::below(self.0.ops.len()).map(|id| self.op_at(id))
    }

    /// The type constructor of this name.
    pub fn sort(&self, name: &str) -> Option<DynSort> {
        self.sorts().find(|sort| sort.name() == name)
    }

    /// The type constructors, in the order of their declarations.
    pub fn sorts(&self) -> impl Iterator<Item = DynSort> {
        SortId::below(self.0.sorts.len()).map(|id| DynSort(Arc::clone(&self.0), id))
    }
}

impl fmt::Debug for DynSignature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Signature for DynSignature {
    type Term = DynTerm;
    type Type = DynType;
    type Op = DynOp;

    fn data(&self) -> &Arc<SignatureData> {
        &self.0
    }

    #[inline]
    fn op_id(&self, op: &DynOp) -> Option<OpId> {
        Arc::ptr_eq(&self.0, &op.0).then_some(op.1)
    }

    fn op_at(&self, id: OpId) -> DynOp {
        DynOp(Arc::clone(&self.0), id)
    }
}

/// An operator of a [`DynSignature`].
#[derive(Clone)]
pub struct DynOp(Arc<SignatureData>, OpId);

impl DynOp {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.ops[self.1.index()].name
    }

    /// For each argument, the number of variables that it binds.
    pub fn binders(&self) -> impl ExactSizeIterator<Item = usize> {
        self.0.ops[self.1.index()].args.iter().map(|arg| arg.binders.len())
    }

    /// The term with this root. An argument is a term, or a pair of binders and a term.
    pub fn apply(&self, args: impl IntoIterator<Item = impl Into<DynArgument>>) -> DynTerm {
        DynTerm::Op(self.clone(), args.into_iter().map(Into::into).collect())
    }

    /// The term that is this operator alone.
    pub fn constant(&self) -> DynTerm {
        DynTerm::Op(self.clone(), Vec::new())
    }
}

/// A type constructor of a [`DynSignature`].
#[derive(Clone)]
pub struct DynSort(Arc<SignatureData>, SortId);

impl DynSort {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.sorts[self.1.index()].name
    }

    /// The type with this root.
    pub fn apply(&self, args: impl IntoIterator<Item = DynType>) -> DynType {
        DynType::Sort(self.clone(), args.into_iter().map(Sub::new).collect())
    }

    /// A literal of this type, if it carries integers and `value` is in their range.
    pub fn integer(&self, value: i128) -> Option<DynTerm> {
        let LiteralKind::Integer { min, max } = self.kind()? else { return None };
        (min..=max).contains(&value).then(|| self.literal(Value::Integer(value)))
    }

    /// A literal of this type, if it carries strings.
    pub fn text(&self, value: &str) -> Option<DynTerm> {
        (self.kind()? == LiteralKind::Text).then(|| self.literal(Value::Text(value.into())))
    }

    fn kind(&self) -> Option<LiteralKind> {
        self.0.sorts[self.1.index()].carries.as_deref().map(literal_kind)
    }

    fn literal(&self, value: Value) -> DynTerm {
        DynTerm::Literal(DynLiteral { sort: self.clone(), value })
    }
}

macro_rules! entry_traits {
    ($($entry:ident),*) => {$(
        impl PartialEq for $entry {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
            }
        }

        impl Eq for $entry {}

        impl Hash for $entry {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.1.hash(state);
            }
        }

        impl fmt::Debug for $entry {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }
    )*};
}

entry_traits!(DynOp, DynSort);

/// An integer or a string in a [`DynTerm`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DynLiteral {
    sort: DynSort,
    value: Value,
}

impl DynLiteral {
    /// Its type.
    pub fn sort(&self) -> &DynSort {
        &self.sort
    }

    /// Its value, if it is an integer.
    pub fn as_integer(&self) -> Option<i128> {
        if let Value::Integer(value) = self.value { Some(value) } else { None }
    }

    /// Its value, if it is a string.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(value) = &self.value { Some(value) } else { None }
    }
}

/// An operator's argument in a [`DynTerm`].
#[derive(Clone, Debug)]
pub struct DynArgument {
    /// The variables that it binds.
    pub binders: Vec<Var>,
    /// Their scope.
    pub body: Sub<DynTerm>,
}

impl From<DynTerm> for DynArgument {
    fn from(body: DynTerm) -> DynArgument {
        DynArgument { binders: Vec::new(), body: Sub::new(body) }
    }
}

impl<B: IntoIterator<Item = Var>> From<(B, DynTerm)> for DynArgument {
    fn from((binders, body): (B, DynTerm)) -> DynArgument {
        DynArgument { binders: binders.into_iter().collect(), body: Sub::new(body) }
    }
}

/// A term of a [`DynSignature`].
#[derive(Clone)]
pub enum DynTerm {
    /// A variable.
    Var(Var),
    /// A metavariable with its parameters.
    Meta(Meta, Vec<Sub<DynTerm>>),
    /// A term with its type stated. No result of the solver has one.
    Typed(Sub<DynTerm>, DynType),
    /// An operator with its arguments.
    Op(DynOp, Vec<DynArgument>),
    /// A literal.
    Literal(DynLiteral),
}

impl Tree for DynTerm {
    type Type = DynType;

    crate::__tree_methods!();

    fn disassemble(&self) -> Root<'_, Self> {
        match self {
            DynTerm::Var(var) => Root::Var(var),
            DynTerm::Meta(meta, params) => Root::Meta(meta, params),
            DynTerm::Typed(term, ty) => Root::Typed(term, ty),
            DynTerm::Op(op, args) => {
                let fields = args.iter().flat_map(|arg| {
                    arg.binders.iter().map(Field::Binder).chain([Field::Child(&arg.body)])
                });
                Root::Op(&op.0, op.1, fields.collect())
            }
            DynTerm::Literal(DynLiteral { sort, value }) => {
                Root::Literal(&sort.0, Literal { sort: sort.1, value: value.clone() })
            }
        }
    }

    fn assemble(parts: Parts<'_, Self>) -> Self {
        match parts {
            Parts::Var(var) => DynTerm::Var(var),
            Parts::Meta(meta, params) => DynTerm::Meta(meta, params),
            Parts::Typed(term, ty) => DynTerm::Typed(term, ty),
            Parts::Node(signature, id, fields) => {
                let (mut args, mut binders) = (Vec::new(), Vec::new());
                for field in fields {
                    match field {
                        Field::Binder(var) => binders.push(var),
                        Field::Child(body) => {
                            args.push(DynArgument { binders: std::mem::take(&mut binders), body });
                        }
                    }
                }
                DynTerm::Op(DynOp(Arc::clone(signature), OpId(id)), args)
            }
            Parts::Literal(signature, Literal { sort, value }) => {
                DynSort(Arc::clone(signature), *sort).literal(value.clone())
            }
            Parts::Unknown(_) => unreachable!("a term is no type"),
        }
    }
}

/// A type of a [`DynSignature`].
#[derive(Clone)]
pub enum DynType {
    /// A type constructor with its arguments.
    Sort(DynSort, Vec<Sub<DynType>>),
    /// A type that is left to inference. In a result, the number tells such types apart.
    Unknown(u32),
}

impl Tree for DynType {
    type Type = DynType;

    crate::__tree_methods!();

    fn disassemble(&self) -> Root<'_, Self> {
        match self {
            DynType::Sort(sort, args) => {
                Root::Sort(&sort.0, sort.1, args.iter().map(Field::Child).collect())
            }
            DynType::Unknown(number) => Root::Unknown(*number),
        }
    }

    fn assemble(parts: Parts<'_, Self>) -> Self {
        match parts {
            Parts::Node(signature, id, fields) => {
                let child = |field| if let Field::Child(sub) = field { Some(sub) } else { None };
                let args = fields.filter_map(child).collect();
                DynType::Sort(DynSort(Arc::clone(signature), SortId(id)), args)
            }
            Parts::Unknown(number) => DynType::Unknown(number),
            _ => unreachable!("a type is no term"),
        }
    }
}

crate::__tree_traits!(DynType);
crate::__tree_traits!(DynTerm);
crate::__term_conversions!(DynTerm);
