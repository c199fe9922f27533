//! Trees as text.

use std::fmt;

use super::Tree;
use super::flat::{Atom, Detail, Flat};
use super::names::Distinct;
use super::tree::Root;
use sos_kernel::{MetaDecl, TermId};
use sos_syntax::print::Printer;

/// Prints a term or a type as the parser reads it.
pub fn display<T: Tree>(tree: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut flat = Flat::new(Detail::Bare);
    flat.loose = Some(Default::default());
    let root = flat.add(tree);
    if let Some(fault) = flat.fault {
        return write!(f, "<malformed: {fault}>");
    }
    let loose = flat.loose.unwrap_or_default();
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
    let printer = Printer::new(&signature);
    f.pad(&match tree.disassemble() {
        Root::Sort(..) | Root::Unknown(_) => printer.ty(&flat.terms, &metas, root),
        _ => printer.term(&flat.terms, &metas, &vars, root),
    })
}
