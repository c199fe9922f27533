//! Random problems, some with a planted unifier, and the candidates for a brute-force search.

use std::sync::Arc;

use sos_kernel::{AnswerData, ProblemData, TheoryData};
use sos_syntax::check::Checker;
use sos_syntax::print::Printer;

use super::language::product;
use super::{Family, Language, Meta, Rng, Term};
use crate::search::normalize;
use crate::tests::load;
use crate::{File, Options};

/// The most values for one metavariable, and the most substitutions, in a brute-force search.
const MAX_VALUES: usize = 150;
const MAX_CANDIDATES: usize = 400;

pub struct Case {
    /// A whole `.sos` file.
    pub text: String,
    pub theory: Arc<TheoryData>,
    pub problem: Arc<ProblemData>,
    /// A unifier that the problem was built around.
    pub planted: Option<String>,
    language: Language,
    metas: Vec<Meta>,
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|level| format!("x{level}")).collect()
}

fn binding(meta: &Meta, value: &Term) -> String {
    let params = names(meta.params.len());
    format!("{}[{}] := {}", meta.name, params.join(", "), value.text(&params, &|_| None))
}

fn exists(language: &Language, metas: &[Meta]) -> String {
    let declare = |meta: &Meta| {
        let params: Vec<&str> = meta.params.iter().map(|&ty| &*language.types[ty]).collect();
        let params =
            if params.is_empty() { String::new() } else { format!("[{}]", params.join(", ")) };
        format!("{}: {params}{}", meta.name, language.types[meta.result])
    };
    format!("exists {};", metas.iter().map(declare).collect::<Vec<_>>().join(", "))
}

/// The case with this seed.
pub fn case(family: Family, seed: u64) -> Case {
    let rng = &mut Rng::new(seed ^ (family as u64) << 40);
    loop {
        let (declarations, language) = super::theory(rng, family);
        File::parse(&declarations).unwrap_or_else(|error| panic!("{error}\n{declarations}"));
        let theory = load(&declarations).unwrap().theories.remove(0);
        let Some((body, metas, planted)) = problem(rng, &language, &theory) else { continue };
        let text = format!("{declarations}problem p in T {{\n    {body}\n}}\n");
        let problem = Checker::new(&theory.signature).parse_problem(&body);
        let problem = Arc::new(problem.unwrap_or_else(|error| panic!("{error}\n{text}")));
        return Case { text, theory, problem, planted, language, metas };
    }
}

fn problem(
    rng: &mut Rng,
    language: &Language,
    theory: &Arc<TheoryData>,
) -> Option<(String, Vec<Meta>, Option<String>)> {
    let ty = |rng: &mut Rng| if rng.percent(55) { 0 } else { rng.below(language.types.len()) };
    let most_params = *rng.pick(&[0, 1, 1, 2]);
    let mut metas = Vec::new();
    for name in &["M", "N", "K"][..1 + rng.below(3)] {
        let params = (0..rng.below(most_params + 1)).map(|_| ty(rng)).collect();
        metas.push(Meta { name: (*name).to_owned(), params, result: ty(rng) });
    }
    let mut values = Vec::new();
    if rng.percent(50) {
        for meta in &metas {
            let size = 1 + rng.below(4);
            values.push(language.term(rng, meta.result, &meta.params, &[], size)?);
        }
    }
    let mut constraints = String::new();
    for _ in 0..*rng.pick(&[1, 1, 1, 2]) {
        let scope: Vec<usize> = (0..rng.below(most_params + 2)).map(|_| ty(rng)).collect();
        let vars = names(scope.len());
        let typed =
            vars.iter().zip(&scope).map(|(name, &ty)| format!("{name}: {}", language.types[ty]));
        let forall = match scope.is_empty() {
            true => String::new(),
            false => format!("forall {}. ", typed.collect::<Vec<_>>().join(", ")),
        };
        let (ty, sizes) = (ty(rng), [1 + rng.below(6), 1 + rng.below(6)]);
        let left = language.term(rng, ty, &scope, &metas, sizes[0])?;
        let sides = if values.is_empty() {
            let right = language.term(rng, ty, &scope, &metas, sizes[1])?;
            [left, right].map(|side| side.text(&vars, &|_| None))
        } else {
            // Each metavariable is replaced by its value on one side.
            let on_left: Vec<bool> = metas.iter().map(|_| rng.percent(25)).collect();
            [true, false].map(|is_left| {
                let text = left.text(&vars, &|name| {
                    let place = metas.iter().position(|meta| meta.name == name)?;
                    (on_left[place] == is_left).then(|| &values[place])
                });
                let open =
                    format!("{} {forall}{text} : {}", exists(language, &metas), language.types[ty]);
                if is_left { text } else { normal_form(theory, &open).unwrap_or(text) }
            })
        };
        constraints += &format!("\n    {forall}{} =? {};", sides[0], sides[1]);
    }
    let is_used = |meta: &Meta| constraints.contains(&meta.name);
    let planted = metas.iter().zip(&values).filter(|(meta, _)| is_used(meta));
    let planted: Vec<String> = planted.map(|(meta, value)| binding(meta, value)).collect();
    metas.retain(is_used);
    let body = exists(language, &metas) + &constraints;
    (!metas.is_empty()).then(|| (body, metas, (!planted.is_empty()).then(|| planted.join(", "))))
}

/// Hides how a side was made, so that the planted unifier needs the axioms.
fn normal_form(theory: &Arc<TheoryData>, text: &str) -> Option<String> {
    let term = Checker::new(&theory.signature).parse_term(text).ok()?;
    let options = Options::new().with_max_steps(20);
    let (terms, root) =
        normalize(&crate::analysis::compile(theory.clone()), &term, &options).ok()?;
    let printer = Printer::new(&theory.signature);
    (terms.size(root) < 60).then(|| printer.term(&terms, &term.metas, &term.vars, root))
}

impl Case {
    pub fn parse(&self, substitution: &str) -> AnswerData {
        let answer = Checker::new(&self.theory.signature).parse_answer(&self.problem, substitution);
        answer.unwrap_or_else(|error| panic!("{error}\n{substitution}\n{}", self.text))
    }

    /// The smallest ground substitutions.
    pub fn candidates(&self) -> Vec<String> {
        let each = (MAX_CANDIDATES as f64).powf(1.0 / self.metas.len() as f64).round() as usize;
        let values = |meta: &Meta| {
            let all =
                (1..=4).flat_map(|size| self.language.all_terms(meta.result, &meta.params, size));
            all.take(each.min(MAX_VALUES)).map(|value| binding(meta, &value)).collect()
        };
        let values: Vec<Vec<String>> = self.metas.iter().map(values).collect();
        product(&values).into_iter().map(|bindings| bindings.join(", ")).collect()
    }
}
