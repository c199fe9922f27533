//! What `sos-macros` and the code that it generates refer to. None of it is a stable interface.

#![allow(missing_docs)]

use std::sync::Arc;

pub use once_cell::sync::Lazy;
#[cfg(feature = "serde")]
pub use serde;
pub use sos_kernel::{Function, Literal, OpId, SignatureData, SortId, TheoryData, Value};
use sos_syntax::load::Fault;
use sos_syntax::print::is_at_particular_types;

pub use super::compare::{equal, hash, order};
pub use super::display::{display, named_text};
pub use super::flat::{free_vars, metas};
pub use super::native::{Checked, Operands, Unchecked};
#[cfg(feature = "serde")]
pub use super::serial::{load_term, load_type, save};
pub use super::sorted::{apply, ascribe, binder, bound, child};
pub use super::splices::{HasSort, open_place, place, splice, unsorted_splice};
pub use super::table::{read, read_for, write};
pub use super::template::{Prepared, Splice};
pub use super::tree::{Field, FieldRef, FieldRefs, Fields, Parts, Root};
use super::{DynSignature, Error, Problem, Signature, Theory, Tree};
use crate::Options;
use crate::analysis::{self, Report};
pub use crate::{
    __partial_order as partial_order, __serde_traits as serde_traits,
    __term_conversions as term_conversions, __total_order as total_order,
    __tree_methods as tree_methods, __tree_traits as tree_traits,
};

/// The Rust type that a signature's sort number `SORT` carries.
pub trait Carries<const SORT: u32> {
    type Value;
}

/// A declared signature, or a theory for one.
pub trait Declared {
    type Signature: Signature;

    fn signature() -> Self::Signature;
}

/// The table of a theory's axioms, with all that would otherwise need type inference at run time.
pub fn axiom_table(theory: &TheoryData) -> Vec<u8> {
    let mut theory = theory.clone();
    for axiom in &mut theory.axioms {
        axiom.is_at_particular_types = Some(is_at_particular_types(&theory.signature, axiom));
    }
    write(&theory)
}

/// Checks and completes a theory. It gives the table of the results, or the counterexamples.
pub fn judge(theory: &Arc<TheoryData>) -> Result<Vec<u8>, Vec<Fault>> {
    let report: Report = analysis::check(theory);
    if !report.faults.is_empty() {
        return Err(report.faults);
    }
    Ok(write(&(report, analysis::analyse(theory))))
}

/// For tests: the evaluator takes over after this much rewriting, and collects and pauses as much sooner.
/// Problems that are as much smaller are split.
pub fn with_patience(options: Options, patience: u32) -> Options {
    Options { patience: patience.max(1), ..options }
}

pub fn signature(table: &[u8]) -> Arc<SignatureData> {
    Arc::new(read(table))
}

/// The same signature as the one of its name in [`File::library`](crate::File::library).
pub fn ready_signature(table: &[u8]) -> DynSignature {
    DynSignature(sos_syntax::load::ready_made(&signature(table)))
}

/// `results` comes from [`judge`].
pub fn theory<S: Signature>(signature: S, axioms: &[u8], results: &[u8]) -> Theory<S> {
    let (data, (report, analysis)) =
        (read_for(signature.data(), axioms), read_for(signature.data(), results));
    Theory::judged(signature, data, report, analysis)
}

/// The same for a theory with Rust expressions: its `own`, and those of its `parents`.
pub fn linked_theory<S: Signature>(
    signature: S,
    axioms: &[u8],
    results: &[u8],
    own: &[(&str, Function)],
    parents: &[&TheoryData],
) -> Theory<S> {
    let (mut data, (report, analysis)) =
        (read_for(signature.data(), axioms), read_for(signature.data(), results));
    super::native::link(&mut data, own, parents);
    let analysis = analysis::restored(&data, analysis);
    Theory::judged(signature, Arc::new(data), report, analysis)
}

pub fn theory_data<S: Signature>(theory: &Theory<S>) -> &TheoryData {
    theory.data()
}

pub fn template<S: Signature>(signature: &S, table: &[u8]) -> Prepared<S::Term> {
    Prepared::new(signature.data(), read(table))
}

/// A term without splices.
pub fn term<S: Signature>(signature: &S, table: &[u8]) -> S::Term {
    template(signature, table).term(&mut []).expect("the macro has checked this")
}

/// A problem without splices.
pub fn problem<S: Signature>(theory: &Theory<S>, table: &[u8]) -> Problem<S> {
    Problem::from_data(theory, read(table))
}

/// Unlike `Clone::clone`, it lets a program drop the result without a warning.
#[inline]
pub fn cloned<T: Clone>(value: &T) -> T {
    value.clone()
}

pub fn spliced_problem<S: Signature>(
    theory: &Theory<S>,
    template: &Prepared<S::Term>,
    splices: &mut [Splice<S::Term>],
) -> Result<Problem<S>, Error> {
    Ok(Problem::new(theory, template.problem(splices)?))
}

#[inline]
pub fn fields<'a, T: Tree>(fields: &[FieldRef<'a, T>]) -> FieldRefs<'a, T> {
    FieldRefs::from_slice(fields)
}

/// Stands for a macro that has reported an error.
pub fn failed<T>() -> T {
    unreachable!("the macro has reported an error")
}

pub fn integer(literal: &Literal) -> i128 {
    let Value::Integer(value) = literal.value else { unreachable!("the sort carries integers") };
    value
}

pub fn text(literal: &Literal) -> &str {
    let Value::Text(value) = &literal.value else { unreachable!("the sort carries strings") };
    value
}

pub fn other<T: 'static>(literal: &Literal) -> &T {
    let Value::Other(value) = &literal.value else { unreachable!("the sort carries Rust values") };
    let value: &dyn std::any::Any = &**value;
    value.downcast_ref().expect("the sort carries this type")
}
