//! Checks axioms, and merges a theory with those that it extends.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::{AxiomData, AxiomKind, Head, Schema, SignatureData, TermId, Terms, TheoryData};

use super::embedding::Embedding;
use super::inference::{Code, Inference, Undeclared};
use super::lookalikes::Lookalikes;
use super::{Check, Checker, duplicate, schema};
use crate::parse::{Ast, AxiomDecl, Diagnostic, MAX_ERRORS, Span, TheoryDecl};

const WRITE_AN_EQUATION: &str = "write `=` for an equation";

/// `parents` has one entry for each path after `extends`. Their axioms come first, in order.
/// Each bad axiom gives one error. What `=>` promises is not checked here.
pub fn theory(
    ast: &Ast,
    declared: &TheoryDecl,
    signature: Arc<SignatureData>,
    parents: &[&TheoryData],
) -> Result<TheoryData, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut inherited = Inherited::default();
    for (parent, path) in parents.iter().zip(&declared.extends) {
        match Embedding::new(&parent.signature, &signature) {
            Ok(embedding) => inherited.add(parent, &embedding, path.span),
            Err(fault) => {
                let (parent, own) = (&parent.signature.name, &signature.name);
                let message = format!("this theory is for `{parent}`, and {fault}");
                let help = format!("let `{own}` extend `{parent}`");
                errors.push(Diagnostic::new(path.span, message).with_help(help));
            }
        }
    }
    let Inherited { mut axioms, names } = inherited;
    let checker = Checker::new(&signature);
    let mut spans = FxHashMap::default();
    for axiom in &declared.axioms {
        let name = ast.text(axiom.name.symbol);
        let checked = if let Some(first) = spans.insert(name, axiom.name.span) {
            Err(duplicate(ast, "axiom", axiom.name, first))
        } else if let Some((_, parent)) = names.get(name) {
            let message = format!("the axiom `{name}` is already declared by an extended theory");
            Err(Diagnostic::new(axiom.name.span, message).with_related(*parent, "extended here"))
        } else {
            check_axiom(&checker, ast, axiom)
        };
        match checked {
            Ok(axiom) => axioms.push(axiom),
            Err(error) => errors.push(error),
        }
        if errors.len() >= MAX_ERRORS {
            break;
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let name = ast.text(declared.header.name.symbol).to_owned();
    let not_confluent = declared.not_confluent || parents.iter().any(|parent| parent.not_confluent);
    Ok(TheoryData { name, signature, axioms, not_confluent })
}

#[derive(Default)]
struct Inherited {
    axioms: Vec<AxiomData>,
    /// For each name as first written, the axioms that had it and the path of the first's theory.
    names: FxHashMap<String, (Vec<usize>, Span)>,
}

impl Inherited {
    /// Skips an axiom that came by another way already, and renames one whose name is taken.
    fn add(&mut self, parent: &TheoryData, embedding: &Embedding, span: Span) {
        for axiom in &parent.axioms {
            let mut axiom = AxiomData {
                terms: embedding.terms(&axiom.terms),
                is_at_particular_types: None,
                ..axiom.clone()
            };
            let written = axiom.name.rsplit("::").next().unwrap_or_default().to_owned();
            let (namesakes, _) = self.names.entry(written).or_insert((Vec::new(), span));
            if namesakes.iter().any(|&known| same_axiom(&self.axioms[known], &axiom)) {
                continue;
            }
            while namesakes.iter().any(|&known| self.axioms[known].name == axiom.name) {
                axiom.name = format!("{}::{}", parent.name, axiom.name);
            }
            namesakes.push(self.axioms.len());
            self.axioms.push(axiom);
        }
    }
}

fn same_axiom(left: &AxiomData, right: &AxiomData) -> bool {
    let mut terms = Terms::new();
    let [first, second] = [left, right].map(|axiom| {
        let types = axiom.metas.iter().filter(|meta| !meta.is_type()).map(|meta| meta.result);
        let roots: Vec<TermId> =
            [axiom.left, axiom.written_right()].into_iter().chain(types).collect();
        terms.import(&axiom.terms, &roots, |terms, id, args| terms.add(Head::Meta(id), args))
    });
    let conditions = [left, right].map(|axiom| axiom.schema.as_ref().map(|it| &it.conditions));
    left.written_kind() == right.written_kind()
        && conditions[0] == conditions[1]
        && first.len() == second.len()
        && first.iter().zip(&second).all(|(&first, &second)| terms.equal(first, second))
}

fn check_axiom(checker: &Checker<'_>, ast: &Ast, axiom: &AxiomDecl) -> Check<AxiomData> {
    let is_rule = axiom.kind != AxiomKind::Equation;
    let mut inference = Inference::new(checker, ast, Undeclared::Infer);
    inference.types.set_generics(ast, &axiom.generics)?;
    axiom.metas.iter().try_for_each(|meta| inference.declare(meta))?;
    let ty = inference.types.fresh();
    inference.in_pattern = is_rule;
    inference.term(axiom.left, ty)?;
    inference.in_pattern = false;
    if is_rule && !matches!(inference.code.last(), Some(Code::Op { .. })) {
        let message = "the left side of `=>` must have an operator at its root";
        let help = format!("swap the sides, or {WRITE_AN_EQUATION}");
        return Err(Diagnostic::new(ast.span(axiom.left), message).with_help(help));
    }
    let on_left: Vec<bool> = inference.metas.iter().map(|meta| meta.first_use.is_some()).collect();
    inference.term(axiom.right, ty)?;
    for (id, meta) in inference.metas.iter().enumerate() {
        let Some(span) = meta.first_use else { continue };
        let name = &meta.name;
        if let Some(number) = name.strip_prefix('#').and_then(|it| it.parse().ok()) {
            if axiom.computed.binary_search_by_key(&number, |it| it.0).is_ok() {
                continue;
            }
            return Err(Diagnostic::new(span, "an axiom cannot splice a Rust value"));
        }
        if is_rule && on_left.get(id) != Some(&true) {
            let message = format!("`{name}` is on the right side of `=>`, but not on the left");
            let others = inference.metas.iter().zip(&on_left).filter(|(_, on_left)| **on_left);
            let op = Lookalikes::new(checker.signature).find(name, meta.params.len());
            let meant = others.map(|(meta, _)| &*meta.name).chain(op.map(|op| &*op.name));
            return Err(Diagnostic::new(span, message)
                .with_nearest(name, meant)
                .or_help(format!("a rule cannot invent its value; {WRITE_AN_EQUATION}")));
        }
    }
    let mut output = inference.finish(|meta| meta.first_use.is_some())?;
    let (sides, ty) = (output.roots(), output.ty(ty));
    let binders = output.binders();
    let (terms, metas) = output.into_tables();
    let name = ast.text(axiom.name.symbol).to_owned();
    let (kind, left, right) = (axiom.kind, sides[0], sides[1]);
    let mut checked = AxiomData {
        name,
        docs: axiom.docs.clone(),
        kind,
        terms,
        metas,
        ty,
        left,
        right,
        binders,
        is_at_particular_types: None,
        schema: None,
    };
    if axiom.guard.is_some() || !axiom.computed.is_empty() {
        let conditions = schema::conditions(checker.signature, ast, axiom, &checked)?;
        checked.schema = Some(Arc::new(Schema { kind, right, conditions }));
        (checked.kind, checked.right) = (AxiomKind::Equation, left);
    }
    if is_rule && !checked.is_rule(left, right) {
        // All else that `is_rule` asks for is established above.
        let message = "the right side of `=>` has a type that the left side does not determine";
        let help = format!("state it, as in `(term: Type)`, or {WRITE_AN_EQUATION}");
        return Err(Diagnostic::new(ast.span(axiom.right), message).with_help(help));
    }
    Ok(checked)
}
