//! Finds metavariables that were probably meant as operators, such as `Zero` for `zero`.

use rustc_hash::FxHashMap;
use sos_kernel::{AxiomData, Head, OpDecl, SignatureData, TheoryData};

use crate::parse::{Ast, AxiomDecl, Diagnostic, MAX_ERRORS, Node, TheoryDecl};

/// A warning on the first use of each such metavariable in the theory's own axioms.
pub fn warnings(ast: &Ast, declared: &TheoryDecl, theory: &TheoryData) -> Vec<Diagnostic> {
    if declared.axioms.is_empty() {
        return Vec::new();
    }
    let lookalikes = Lookalikes::new(&theory.signature);
    let own = &theory.axioms[theory.axioms.len() - declared.axioms.len()..];
    let axioms = declared.axioms.iter().zip(own);
    let all = axioms.flat_map(|(declared, axiom)| lookalikes.in_axiom(ast, declared, axiom));
    all.take(MAX_ERRORS).collect()
}

/// `FlatMap` and `flat_map` have one key. `X` and `X1` have none: beside any operators, they are
/// the usual names of metavariables.
fn key(name: &str) -> Option<String> {
    let is_word = name.chars().filter(|letter| letter.is_alphabetic()).count() > 1;
    is_word.then(|| name.replace('_', "").to_lowercase())
}

pub(super) struct Lookalikes<'s> {
    signature: &'s SignatureData,
    /// The operators that bind nothing, by key and number of arguments.
    ops: FxHashMap<(String, usize), &'s OpDecl>,
}

impl<'s> Lookalikes<'s> {
    pub(super) fn new(signature: &'s SignatureData) -> Lookalikes<'s> {
        let plain =
            signature.ops.iter().filter(|op| op.args.iter().all(|it| it.binders.is_empty()));
        let ops = plain.filter_map(|op| Some(((key(&op.name)?, op.args.len()), op))).collect();
        Lookalikes { signature, ops }
    }

    /// The number of parameters counts, as `head(cons(Head, Tail)) => Head` means what it says.
    pub(super) fn find(&self, meta: &str, params: usize) -> Option<&'s OpDecl> {
        self.ops.get(&(key(meta)?, params)).copied()
    }

    fn in_axiom(&self, ast: &Ast, declared: &AxiomDecl, axiom: &AxiomData) -> Vec<Diagnostic> {
        let suspects = axiom.metas.iter().filter(|meta| !meta.is_type()).filter_map(|meta| {
            let op = self.find(&meta.name, meta.params.len())?;
            match (axiom.terms.head(meta.result), self.signature.terms.head(op.result)) {
                (Head::Sort(own), Head::Sort(other)) if own != other => None,
                _ => Some((&*meta.name, &*op.name)),
            }
        });
        let mut suspects: FxHashMap<&str, &str> = suspects.collect();
        for meta in &declared.metas {
            suspects.remove(ast.text(meta.name.symbol));
        }
        let (mut warnings, mut pending) = (Vec::new(), vec![declared.right, declared.left]);
        while !suspects.is_empty()
            && let Some(node) = pending.pop()
        {
            pending.extend(ast.children(node).iter().rev());
            if let Node::Meta(symbol) = ast.node(node)
                && let Some((name, op)) = suspects.remove_entry(ast.text(symbol))
            {
                let message =
                    format!("`{name}` is a metavariable here, and not the operator `{op}`");
                let help = format!(
                    "write `{op}`, or declare the metavariable after the axiom's name: `{}({name}: ...)`",
                    axiom.name
                );
                warnings.push(Diagnostic::new(ast.head_span(node), message).with_help(help));
            }
        }
        warnings
    }
}
