//! The names of a solver's constants, which any text may be.

use rustc_hash::FxHashSet;
use sos_kernel::{MetaDecl, SignatureData};

use crate::parse::{composed, is_identifier};

/// The names of `metas`, where a constant that would be misread, as an operator or otherwise, has
/// a new one.
pub(crate) fn constants_apart<'m>(
    signature: &SignatureData,
    metas: impl Iterator<Item = &'m MetaDecl> + Clone,
) -> Vec<String> {
    let mut names: Vec<String> = metas.clone().map(|meta| meta.name.clone()).collect();
    let is_constant = |meta: &MetaDecl| meta.rigid && !meta.is_type() && !meta.name.is_empty();
    if !metas.clone().any(is_constant) {
        return names;
    }
    let ops: FxHashSet<&str> = signature.ops.iter().map(|op| &*op.name).chain(["_"]).collect();
    let taken: FxHashSet<&str> = metas.clone().map(|meta| &*meta.name).collect();
    let mut numbers = 1..;
    for (name, _) in names.iter_mut().zip(metas).filter(|(_, meta)| is_constant(meta)) {
        let stem = if is_identifier(name) { composed(name) } else { "c".into() };
        if !name.starts_with('?') && (stem != **name || ops.contains(&**name)) {
            let mut all = numbers.by_ref().map(|number| format!("{stem}_{number}"));
            let free = all.find(|it| !ops.contains(&**it) && !taken.contains(&**it));
            *name = free.unwrap_or_default();
        }
    }
    names
}
