//! Everything that is done with one seed.

use std::cell::OnceCell;

use crate::finding::Finding;
use crate::generate::small::{self, Enumerator};
use crate::generate::terms::Generator;
use crate::generate::variants::Variant;
use crate::generate::{Random, features, further, planted, theories};
use crate::judge::{Case, Coverage, Fault, Judge, caught, is_large, is_slow};
use crate::product::{Limits, Run, Solver};
use crate::reference::matching::Binding;
use crate::reference::print::Style;
use crate::reference::term::{Term, Values, metas_of, ops_of, type_vars_of};
use crate::reference::theory::Problem;
use crate::reference::types::{Arity, lookup};
use crate::tally::Tally;

/// The seeds that share one theory.
pub const BATCH: u64 = 64;
/// One seed in so many tries for one metavariable at the root of both sides.
const TWINS_EVERY: u64 = 32;

/// One seed in so many has the evaluator take over at once.
const EVALUATES_EVERY: u64 = 3;

/// The streams of random numbers. Those of the variants follow.
const PLAN: u64 = 0;
const THEORY: u64 = 1;
const PROBLEM: u64 = 2;
const TESTS: u64 = 3;

/// The theory of a batch of seeds, and what its trials share.
pub struct Batch {
    number: u64,
    effort: u16,
    judge: Judge,
    shapes: Vec<Term>,
    pub features: Vec<&'static str>,
    variants: [OnceCell<Option<Judge>>; Variant::CHANGING],
}

impl Batch {
    /// Whether the theory of a batch can have a feature. This is far cheaper than to make it.
    pub fn may_have(number: u64, feature: &str) -> bool {
        let plan = further::plan(&mut Random::new(number, PLAN));
        match feature {
            "named or permuting" => !plan.is_empty(),
            _ => plan.contains(&feature) || further::FEATURES.iter().all(|it| it.0 != feature),
        }
    }

    pub fn new(number: u64, effort: u16) -> Batch {
        let style = Style::default();
        let accepts = |theory: &_| Solver::new(theory, style).is_some();
        let plan = further::plan(&mut Random::new(number, PLAN));
        let theory = theories::theory(&mut Random::new(number, THEORY), &plan, &accepts);
        let judge = Judge::new(theory, style).expect("it was accepted");
        let features = features::of_theory(&judge.theory, &judge.rewriter);
        let shapes = theories::shapes(&judge.rewriter);
        Batch { number, effort, judge, shapes, features, variants: Default::default() }
    }

    fn variant(&self, variant: Variant) -> Option<&Judge> {
        let (renamed, equations) = (variant == Variant::Renamed, variant == Variant::Equations);
        let (style, place) = (Style { renamed, equations }, variant as usize);
        let mut random = Random::new(self.number, TESTS + 1 + place as u64);
        let judge = || Judge::new(variant.theory(&mut random, &self.judge.theory), style);
        self.variants.get(place).map_or(Some(&self.judge), |own| own.get_or_init(judge).as_ref())
    }

    /// The theory and the problem of a seed, as a `.sos` file.
    pub fn text(&self, seed: u64) -> String {
        self.case(seed).text(&self.judge.theory, Style::default(), seed)
    }

    fn case(&self, seed: u64) -> Case {
        let mut random = Random::new(seed, PROBLEM);
        let (steps, unifiers) = if random.percent(2) { (1200, 40) } else { (160, 12) };
        let limits = Limits::new(steps * u64::from(self.effort), unifiers);
        let limits = Limits { evaluates: seed.is_multiple_of(EVALUATES_EVERY), ..limits };
        let mut generator = Generator::new(&mut random, &self.judge.theory);
        (generator.shapes, generator.laws) = (&self.shapes, &self.judge.rewriter.laws().0);
        if seed % TWINS_EVERY == TWINS_EVERY - 1
            && let Some((problem, witness)) =
                (0..20).find_map(|_| planted::twins(&mut generator, &self.judge.rewriter))
        {
            return Case { problem, limits, witness: Some(witness) };
        }
        loop {
            generator.shape_rate = generator.random.one_of(&[20, 50, 80]);
            let repeating = if self.features.contains(&"named or permuting") { 45 } else { 10 };
            let (problem, witness) = match generator.random.below(100) {
                roll if roll < repeating => {
                    planted::repeating(&mut generator, &self.judge.rewriter).unzip()
                }
                ..80 => planted::problem(&mut generator, &self.judge.rewriter).unzip(),
                _ => (small::problem(&mut generator), None),
            };
            if let Some(problem) = problem {
                return Case { problem, limits, witness };
            }
        }
    }
}

/// The tests of one problem. The first finding ends them.
pub struct Trial<'a> {
    pub seed: u64,
    pub batch: &'a Batch,
    pub enumerator: &'a mut Enumerator,
    pub tally: &'a mut Tally,
    /// Whether time is judged, which makes the result depend on the machine.
    pub uses_clock: bool,
}

type Verdict<T = ()> = Result<T, Box<Finding>>;

impl Trial<'_> {
    pub fn run(&mut self) -> Verdict {
        let (judge, case) = (&self.batch.judge, self.batch.case(self.seed));
        caught(|| self.tests(&case)).unwrap_or_else(|message| {
            Err(Box::new(Finding::new(self.seed, "any test", Fault::Panic, judge, case, message)))
        })
    }

    fn tests(&mut self, case: &Case) -> Verdict {
        let (judge, mut random) = (&self.batch.judge, Random::new(self.seed, TESTS));
        let Some(run) = self.search("first search", judge, case)? else { return Ok(()) };
        self.tally.note("outcome", run.outcome);
        for feature in [&self.batch.features[..], &features::of_problem(&case.problem)].concat() {
            self.tally.note_feature(feature, run.is_complete());
        }
        let mut witnesses: Vec<Values> = case.witness.iter().cloned().collect();
        self.covers("planted", judge, case, &run, &witnesses)?;
        if run.is_complete() {
            let solutions = self.small_solutions(&mut random, case);
            self.covers("small scope", judge, case, &run, &solutions)?;
            witnesses.extend(solutions.into_iter().take(2));
        } else {
            self.stopped(&mut random, case, &run)?;
        }
        if !run.answers.is_empty() && random.percent(10) {
            self.tally.note("soundness", "asked for a proof");
            self.suspect("proof", Fault::Unproved, judge, &Case { witness: None, ..case.clone() })?;
        }
        if random.percent(30) {
            self.metamorphic(&mut random, case, &run, witnesses)?;
        }
        Ok(())
    }

    /// Looks into the tree of some searches that stopped short of a known unifier.
    fn stopped(&mut self, random: &mut Random, case: &Case, run: &Run) -> Verdict {
        let judge = &self.batch.judge;
        // Laws bring most of the guesses that are free.
        let rate = if judge.rewriter.laws().is_empty() { 10 } else { 40 };
        if run.outcome != "max-steps" || !random.percent(rate) {
            return Ok(());
        }
        let mut witnesses =
            case.witness.clone().map_or_else(|| self.small_solutions(random, case), |it| vec![it]);
        witnesses.retain(|witness| !judge.plainly_covers(&case.problem, &run.answers, witness));
        let size = |witness: &Values| witness.iter().map(|(_, value)| value.size).sum::<usize>();
        let Some(witness) = witnesses.into_iter().min_by_key(size) else { return Ok(()) };
        let case = Case { witness: Some(witness), ..case.clone() };
        self.tally.note("stopped searches", "tested for fairness");
        self.suspect("fairness", Fault::Unfair, judge, &case)?;
        if random.percent(25) {
            self.tally.note("stopped searches", "followed step by step");
            self.suspect("step by step", Fault::Stranded, judge, &case)?;
        }
        Ok(())
    }

    /// Reports a fault if it shows again, and the theory keeps its promise.
    fn suspect(&mut self, test: &'static str, fault: Fault, judge: &Judge, case: &Case) -> Verdict {
        let Some(detail) = judge.shows(fault, case) else { return Ok(()) };
        if matches!(fault, Fault::Memory | Fault::Time | Fault::Panic) || judge.is_owed(case) {
            return Err(Box::new(Finding::new(
                self.seed,
                test,
                fault,
                judge,
                case.clone(),
                detail,
            )));
        }
        self.tally.note("excused", "the theory breaks the promise of `=>`");
        Ok(())
    }

    /// Searches, and checks what needs no known unifier.
    fn search(&mut self, test: &'static str, judge: &Judge, case: &Case) -> Verdict<Option<Run>> {
        let bare = Case { witness: None, ..case.clone() };
        let searched = caught(|| judge.solver.solve(&case.problem, case.limits));
        let Ok(Some(run)) = searched else {
            self.tally.note("excused", format!("seed {} was refused", self.seed));
            return self.suspect(test, Fault::Panic, judge, &bare).map(|()| None);
        };
        if is_large(&run) {
            self.suspect(test, Fault::Memory, judge, &bare)?;
        }
        if self.uses_clock && is_slow(&run) {
            self.suspect(test, Fault::Time, judge, &bare)?;
        }
        for number in 0..run.answers.len() {
            match judge.is_sound(case, &run, number) {
                Some(true) => self.tally.note("soundness", "confirmed"),
                None => self.tally.note("soundness", "undecided"),
                Some(false) => self.suspect(test, Fault::Unsound, judge, &bare)?,
            }
        }
        Ok(Some(run))
    }

    /// A run that is complete must cover each witness.
    fn covers(
        &mut self,
        test: &'static str,
        judge: &Judge,
        case: &Case,
        run: &Run,
        witnesses: &[Values],
    ) -> Verdict {
        let mut asked = 0;
        for witness in witnesses.iter().filter(|_| run.is_complete()) {
            if judge.plainly_covers(&case.problem, &run.answers, witness) {
                self.tally.note(test, "covered");
                continue;
            }
            asked += 1;
            match judge.coverage(&case.problem, &run.answers, witness) {
                Coverage::Covered => self.tally.note(test, "covered"),
                Coverage::Undecided => self.tally.note(test, "undecided"),
                Coverage::Missed => {
                    let case = Case { witness: Some(witness.clone()), ..case.clone() };
                    self.suspect(test, Fault::Lost, judge, &case)?;
                }
            }
            if asked == 4 {
                break;
            }
        }
        Ok(())
    }

    fn small_solutions(&mut self, random: &mut Random, case: &Case) -> Vec<Values> {
        let Judge { theory, rewriter, .. } = &self.batch.judge;
        let count = if case.witness.is_some() { 16 } else { 80 };
        let mut all =
            self.enumerator.substitutions(random, (theory, rewriter), &case.problem, count);
        self.tally.add("small scope", "substitutions tried", all.len() as u64);
        all.retain(|values| rewriter.unifies(&case.problem, values, 1) == Some(true));
        random.shuffle(&mut all);
        all.truncate(12);
        all
    }

    /// Each of two searches, if complete, must cover the answers of the other.
    fn metamorphic(
        &mut self,
        random: &mut Random,
        case: &Case,
        run: &Run,
        mut witnesses: Vec<Values>,
    ) -> Verdict {
        // To check a theory is dear, so a batch uses two of the variants that change it.
        let (changing, keeping) = Variant::ALL.split_at(Variant::CHANGING);
        let mut own =
            [0, 1].map(|it| changing[(self.batch.number as usize + 2 * it) % changing.len()]);
        // With binders, the most can go wrong in finding the rules again.
        if ["rule with a binder", "diverging rule"]
            .iter()
            .any(|it| self.batch.features.contains(it))
        {
            own[1] = Variant::Equations;
        }
        let variants = if random.percent(55) { &own } else { keeping };
        let (variant, base) = (random.one_of(variants), &self.batch.judge);
        let Some(judge) = self.batch.variant(variant) else { return Ok(()) };
        let mut limits = case.limits;
        (limits.minimal, limits.paper) = (variant == Variant::Minimal, variant == Variant::Paper);
        let other = Case { problem: variant.problem(&case.problem), limits, witness: None };
        let Some(second) = self.search("metamorphic", judge, &other)? else { return Ok(()) };
        self.tally.note("variants", format!("{variant:?}"));
        if second.is_complete() {
            witnesses.extend(run.answers.iter().cloned());
            let witnesses = closed_unifiers(random, base, &other.problem, &witnesses);
            self.covers("metamorphic", judge, &other, &second, &witnesses)?;
        }
        if run.is_complete() {
            let witnesses = closed_unifiers(random, base, &case.problem, &second.answers);
            self.covers("metamorphic", base, case, run, &witnesses)?;
        }
        Ok(())
    }
}

/// A random closed instance of each answer, with a value for just the problem's metavariables.
fn closed_unifiers(
    random: &mut Random,
    judge: &Judge,
    problem: &Problem,
    answers: &[Values],
) -> Vec<Values> {
    let mut generator = Generator::new(random, &judge.theory);
    let close = |answer: &Values| {
        let value =
            |(meta, own): (usize, Term)| (meta, lookup(answer, meta).cloned().unwrap_or(own));
        let values: Values = problem.identity().into_iter().map(value).collect();
        let terms = || values.iter().map(|(_, value)| value);
        ops_of(terms()).iter().all(|op| judge.theory.ops.contains(op)).then_some(())?;
        let mut binding = Binding::default();
        generator.close(type_vars_of(terms()), &mut binding.types);
        for (meta, arity) in metas_of(terms()) {
            let (Arity { params, result }, size) =
                (arity.apply(&binding.types), generator.random.between(1, 3));
            binding.values.push((meta, generator.term(&result, &params, size)?));
        }
        let closed = values.iter().map(|(meta, value)| (*meta, binding.apply(value))).collect();
        // An answer that is unsound would make a false witness.
        (judge.rewriter.unifies(problem, &closed, 3) == Some(true)).then_some(closed)
    };
    answers.iter().take(8).filter_map(close).collect()
}
