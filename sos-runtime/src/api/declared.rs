//! What the code that `sos-macros` generates refers to. None of it is a stable interface.

use sos_kernel::MetaId;
use std::sync::Arc;

pub use once_cell::sync::Lazy;

pub use super::flat::{display, equal, hash};
use super::lower::Lower;
use super::raise::Raise;
pub use super::tree::{Field, Fields, Parts, Shape};
use super::{DynSignature, Error, File, Problem, Signature, Theory, Var};
use sos_kernel::stack::grow;
pub use sos_kernel::{Literal, OpId, SignatureData, SortId, TheoryData, Value};
use sos_syntax::check;
use sos_syntax::parse::{self, Ast, MetaDecl, Name, Node, NodeId, Parsed, TermDecl, Tokens};

const CHECKED: &str = "the macro has checked this";

/// The Rust type that a signature's sort number `SORT` carries.
pub trait Carries<const SORT: u32> {
    type Value;
}

/// A declared signature, or a theory for one.
pub trait Declared {
    type Signature: Signature;

    fn signature() -> Self::Signature;
}

/// One row of a theory's static table.
pub struct Axiom {
    /// The axiom as it was declared, with its final `;`.
    pub source: &'static str,
}

fn parse<T>(source: &str, parser: fn(Tokens) -> Parsed<T>) -> (Ast, T) {
    parser(parse::lex(source).expect(CHECKED)).into_result().expect(CHECKED)
}

pub fn signature(source: &str, parents: &[&SignatureData]) -> Arc<SignatureData> {
    let (ast, declared) = parse(source, parse::parse_signature);
    Arc::new(check::signature(&ast, &declared, parents).expect(CHECKED))
}

pub fn theory<S: Signature>(
    signature: S,
    header: &str,
    axioms: &[Axiom],
    parents: &[&TheoryData],
) -> Theory<S> {
    let axioms: String = axioms.iter().map(|axiom| axiom.source).collect();
    let (ast, declared) = parse(&format!("{header} {{ {axioms} }}"), parse::parse_theory);
    let data = check::theory(&ast, &declared, Arc::clone(signature.data()), parents);
    Theory::from_data(signature, Arc::new(data.expect(CHECKED)))
}

pub fn ready_signature(name: &str) -> DynSignature {
    File::library().signature(name).expect(CHECKED)
}

pub fn ready_theory(name: &str) -> &'static Theory<DynSignature> {
    File::library().theory(name).expect(CHECKED)
}

/// Stands for a macro that has reported an error.
pub fn failed<T>() -> T {
    unreachable!("the macro has reported an error")
}

/// Unwraps what has no splices.
pub fn checked<T>(result: Result<T, Error>) -> T {
    result.expect(CHECKED)
}

pub fn integer(literal: &Literal) -> i128 {
    let Value::Integer(value) = literal.value else { unreachable!("the sort carries integers") };
    value
}

pub fn text(literal: &Literal) -> &str {
    let Value::Text(value) = &literal.value else { unreachable!("the sort carries strings") };
    value
}

pub fn other<T: Clone + 'static>(literal: &Literal) -> T {
    let Value::Other(value) = &literal.value else { unreachable!("the sort carries Rust values") };
    let value: &dyn std::any::Any = &**value;
    value.downcast_ref::<T>().expect("the sort carries this type").clone()
}

pub enum Splice<S: Signature> {
    Term(S::Term),
    Type(S::Type),
}

pub fn term<S: Signature>(
    signature: &S,
    source: &str,
    splices: &[Splice<S>],
) -> Result<S::Term, Error> {
    let (ast, term) = parse(source, parse::parse_term);
    fill_term(signature, ast, &term, splices)
}

pub(super) fn fill_term<S: Signature>(
    signature: &S,
    ast: Ast,
    term: &TermDecl,
    splices: &[Splice<S>],
) -> Result<S::Term, Error> {
    let mut lower = Lower::new(signature.data(), ast);
    lower.keeps_ascriptions = true;
    declare(&mut lower, &term.metas, splices)?;
    let vars = enter(&mut lower, &term.vars, splices)?;
    let root = fill(&mut lower, term.root, splices)?;
    let checked = lower.term(vars, root)?;
    let atom = |id: MetaId| checked.atoms[id.index()].clone();
    let raise = Raise::new(signature.data(), &checked.term.terms, &atom, &checked.vars);
    Ok(raise.with_binders(checked.binders).tree(checked.term.root))
}

pub fn problem<S: Signature>(
    theory: &Theory<S>,
    source: &str,
    splices: &[Splice<S>],
) -> Result<Problem<S>, Error> {
    let (ast, problem) = parse(source, parse::parse_problem);
    let mut lower = Lower::new(theory.signature().data(), ast);
    declare(&mut lower, &problem.metas, splices)?;
    for constraint in &problem.constraints {
        let vars = enter(&mut lower, &constraint.vars, splices)?;
        let left = fill(&mut lower, constraint.left, splices)?;
        let right = fill(&mut lower, constraint.right, splices)?;
        for (name, _) in &vars {
            let var = Var::new(lower.ast.text(name.symbol));
            lower.leave(&var);
        }
        lower.constrain(vars, left, right);
    }
    Ok(Problem::new(theory, lower.problem(problem.name)?))
}

fn declare<S: Signature>(
    lower: &mut Lower<'_, S::Term>,
    metas: &[MetaDecl],
    splices: &[Splice<S>],
) -> Result<(), Error> {
    for meta in metas {
        let params = meta.params.iter().map(|&ty| fill(lower, ty, splices));
        let params = params.collect::<Result<_, _>>()?;
        let result = fill(lower, meta.result, splices)?;
        lower.declare_written(MetaDecl { name: meta.name, params, result });
    }
    Ok(())
}

fn enter<S: Signature>(
    lower: &mut Lower<'_, S::Term>,
    vars: &[(Name, NodeId)],
    splices: &[Splice<S>],
) -> Result<Vec<(Name, NodeId)>, Error> {
    let mut filled: Vec<(Name, NodeId)> = Vec::new();
    for (place, &(name, ty)) in vars.iter().enumerate() {
        let var = Var::new(lower.ast.text(name.symbol));
        lower.enter(&var);
        // In `forall x y: _`, the two have one type because they have one node.
        let shared = place.checked_sub(1).filter(|&before| vars[before].1 == ty);
        let ty = shared.map_or_else(|| fill(lower, ty, splices), |before| Ok(filled[before].1))?;
        filled.push((name, ty));
    }
    Ok(filled)
}

/// A copy of `node` with the splices' values in their places.
fn fill<S: Signature>(
    lower: &mut Lower<'_, S::Term>,
    node: NodeId,
    splices: &[Splice<S>],
) -> Result<NodeId, Error> {
    let children = lower.ast.children(node).to_vec();
    let fill = |lower: &mut Lower<'_, S::Term>, node| grow(|| fill(lower, node, splices));
    let root = match (lower.ast.node(node), &children[..]) {
        (Node::Splice(number), _) => {
            return match &splices[number as usize] {
                Splice::Term(term) => lower.tree(term),
                Splice::Type(ty) => lower.tree(ty),
            };
        }
        (Node::Bind, [names @ .., body]) => {
            let var = |&name| match lower.ast.node(name) {
                Node::Var(symbol) | Node::Name(symbol) => Var::new(lower.ast.text(symbol)),
                _ => unreachable!("{CHECKED}"),
            };
            let vars: Vec<Var> = names.iter().map(var).collect();
            return lower.argument(&vars.iter().collect::<Vec<_>>(), |lower| fill(lower, *body));
        }
        (Node::Typed, &[term, ty]) => {
            let (term, ty) = (fill(lower, term)?, fill(lower, ty)?);
            return Ok(lower.ascribe(term, ty));
        }
        (Node::Meta(symbol), _) => Node::Meta(lower.written_meta(symbol, children.len())?),
        (_, []) => return Ok(node),
        (root, _) => root,
    };
    let children = children.iter().map(|&child| fill(lower, child));
    let children = children.collect::<Result<Vec<_>, _>>()?;
    Ok(lower.add(root, &children))
}

#[doc(hidden)]
#[macro_export]
macro_rules! __tree_traits {
    ($tree:ident) => {
        impl ::core::cmp::PartialEq for $tree {
            fn eq(&self, other: &Self) -> ::core::primitive::bool {
                $crate::__private::equal(self, other)
            }
        }

        impl ::core::cmp::Eq for $tree {}

        impl ::core::hash::Hash for $tree {
            fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) {
                $crate::__private::hash(self, state);
            }
        }

        impl ::core::fmt::Display for $tree {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::display(self, formatter)
            }
        }

        impl ::core::fmt::Debug for $tree {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::display(self, formatter)
            }
        }

        impl ::core::convert::From<&$tree> for $tree {
            fn from(tree: &$tree) -> Self {
                ::core::clone::Clone::clone(tree)
            }
        }

        impl ::core::convert::From<$crate::Sub<$tree>> for $tree {
            fn from(tree: $crate::Sub<$tree>) -> Self {
                ::core::clone::Clone::clone(&*tree)
            }
        }

        impl ::core::convert::From<&$crate::Sub<$tree>> for $tree {
            fn from(tree: &$crate::Sub<$tree>) -> Self {
                ::core::clone::Clone::clone(&**tree)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __term_conversions {
    ($term:ident) => {
        impl ::core::convert::From<$crate::Var> for $term {
            fn from(var: $crate::Var) -> Self {
                Self::Var(var)
            }
        }

        impl ::core::convert::From<&$crate::Var> for $term {
            fn from(var: &$crate::Var) -> Self {
                Self::Var(::core::clone::Clone::clone(var))
            }
        }

        impl ::core::convert::From<$crate::Meta> for $term {
            fn from(meta: $crate::Meta) -> Self {
                Self::Meta(meta, ::std::vec::Vec::new())
            }
        }

        impl ::core::convert::From<&$crate::Meta> for $term {
            fn from(meta: &$crate::Meta) -> Self {
                Self::Meta(::core::clone::Clone::clone(meta), ::std::vec::Vec::new())
            }
        }
    };
}
