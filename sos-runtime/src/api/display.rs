//! Trees as text.

use std::fmt;
use std::sync::Arc;

use sos_kernel::{MetaDecl, TermId};
use sos_syntax::print::{BinderNames, Printer};

use super::Tree;
use super::flat::{Atom, Detail, Flat};
use super::names::Distinct;
use super::tree::Root;

/// Prints a term or a type as the parser reads it, or with its own names if one of them asks.
pub fn display<T: Tree>(tree: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.pad(&text(tree, false))
}

/// [`Tree::to_named_string`]
pub fn named_text<T: Tree>(tree: &T) -> String {
    text(tree, true)
}

fn text<T: Tree>(tree: &T, has_own_names: bool) -> String {
    let mut flat = Flat::new(Detail::Binders);
    flat.loose = Some(Default::default());
    let root = flat.add(tree);
    if let Some(fault) = flat.fault {
        return format!("<malformed: {fault}>");
    }
    let loose = flat.loose.take().unwrap_or_default();
    let mut all = loose.keys().copied().chain(flat.all_binders().map(|(_, var)| var));
    let binders = (has_own_names || all.any(|var| var.0.is_shown)).then(|| {
        let mut names = BinderNames::new();
        for (binder, var) in flat.all_binders() {
            names.entry(binder).or_default().push(Arc::from(var.name()));
        }
        names
    });
    let mut vars = vec![(String::new(), root); loose.len()];
    for (var, &index) in &loose {
        vars[loose.len() - 1 - index as usize].0 = var.name().to_owned();
    }
    let mut names = Distinct::default();
    let declare = |atom: &Atom<T::Type>| {
        let (name, result) = match atom {
            Atom::Meta(meta) => (names.like(meta.name()), root),
            _ => (String::new(), TermId::KIND),
        };
        MetaDecl { name, params: Vec::new(), result, rigid: false }
    };
    let metas: Vec<MetaDecl> = flat.atoms.iter().map(declare).collect();
    let signature = flat.signature.cloned().unwrap_or_default();
    let printer = Printer::new(&signature).verbatim(binders.as_ref());
    match tree.disassemble() {
        Root::Sort(..) | Root::Unknown(_) => printer.ty(&flat.terms, &metas, root),
        _ => printer.term(&flat.terms, &metas, &vars, root),
    }
}
