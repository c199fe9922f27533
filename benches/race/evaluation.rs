//! Evaluation beside Maude and Coq, and with many rules.

use std::hint::black_box;
use std::path::Path;
use std::time::Duration;

use sos_runtime::{DynSignature, File, Scope, Signature, Solver, Theory};

use crate::command::{Extra, Job};
use crate::peers::{self, Best};
use crate::support::evaluation::{TRUE, arithmetic, folded_tree, numerals, parity, ring, unary};
use crate::support::report::{best, header, megabytes, row, time, timed, times, verdict};

const FIB: usize = 28;
const DEPTH: usize = 18;

/// What a load must stay within. A peer sets the time, and may set the memory.
enum Target {
    Peer { run: fn() -> Best, in_its_memory: bool },
    Millis(u64),
    Megabytes(u64),
}

pub struct Load {
    pub name: &'static str,
    pub work: &'static str,
    pub job: fn() -> Job,
    target: Target,
}

fn fib() -> Job {
    let theory = arithmetic("") + "theory Base for Unary extends Arithmetic {}";
    let problem = format!("odd(fib({})) =? {};", unary(FIB), parity(FIB));
    Job { theory, signature: "Unary", problem, is_minimal: false, unifiers: 1 }
}

fn untyped([left, right]: [String; 2]) -> Job {
    let theory = "theory Base for sos::Lambda extends sos::UntypedBeta {}".into();
    let problem = format!("{left} =? {right};");
    Job { theory, signature: "sos::Lambda", problem, is_minimal: false, unifiers: 1 }
}

pub const LOADS: [Load; 5] = [
    Load {
        name: "fib",
        work: "`odd(fib(28))` on unary numerals",
        job: fib,
        target: Target::Peer { run: || peers::maude_fib(FIB), in_its_memory: true },
    },
    Load {
        name: "fold",
        work: "Fold a Church tree of depth 18",
        job: || untyped([folded_tree(DEPTH), TRUE.into()]),
        target: Target::Peer { run: || peers::coq_fold(DEPTH), in_its_memory: false },
    },
    Load {
        name: "fold-deep",
        work: "The same at depth 23",
        job: || untyped([folded_tree(23), TRUE.into()]),
        target: Target::Megabytes(200),
    },
    Load {
        name: "numerals",
        work: "Compare two Church numerals of a million",
        job: || untyped(numerals(6)),
        target: Target::Millis(200),
    },
    Load {
        name: "numerals-large",
        work: "The same at ten million",
        job: || untyped(numerals(7)),
        target: Target::Megabytes(1000),
    },
];

pub fn table<'l>(sos: &Path, loads: impl Iterator<Item = &'l Load>, faults: &mut Vec<String>) {
    header(&[
        "Work",
        "Peer",
        "Its time",
        "Its memory",
        "`sos solve`",
        "Our memory",
        "`Problem::unifiers`",
        "Ratio",
        "Target",
        "Result",
    ]);
    for Load { name, work, job, target } in loads {
        let job = job();
        let ((command, memory), library) = (job.solve(sos, Extra::Nothing), search(&job));
        let (slower, mut peer) = (command.max(library), None);
        let (goal, is_met) = match *target {
            Target::Peer { run, in_its_memory } => {
                peer = run().map_err(|why| faults.push(format!("{name}: {why}"))).ok();
                let fits = |peak: Option<u64>| {
                    !in_its_memory || memory.zip(peak).is_some_and(|(ours, its)| ours <= its)
                };
                let goal = if in_its_memory { "1×, in no more memory" } else { "1×" };
                (goal.into(), peer.as_ref().map(|peer| slower <= peer.time && fits(peer.peak)))
            }
            Target::Millis(most) => {
                (format!("{most} ms"), Some(slower <= Duration::from_millis(most)))
            }
            Target::Megabytes(most) => {
                (megabytes(most * 1_000_000), memory.map(|it| it <= most * 1_000_000))
            }
        };
        if is_met == Some(false) {
            faults.push(format!("{name}: misses the target of {goal}"));
        }
        let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
        let peer = peer.as_ref();
        row(&[
            work,
            &or_dash(peer.map(|peer| peer.route.clone())),
            &or_dash(peer.map(|peer| time(peer.time))),
            &or_dash(peer.and_then(|peer| peer.peak).map(megabytes)),
            &time(command),
            &or_dash(memory.map(megabytes)),
            &time(library),
            &or_dash(peer.map(|peer| times(peer.time.div_duration_f64(slower)))),
            &goal,
            is_met.map_or("not run", verdict),
        ]);
    }
}

fn search(job: &Job) -> Duration {
    let file = File::parse(&job.file(Extra::Nothing)).expect("the file is valid");
    best(3, || {
        let (found, time) = timed(|| file.problems()[0].unifiers().count());
        assert_eq!(found, job.unifiers);
        time
    })
}

type Measure = fn(&Theory<DynSignature>, usize) -> Duration;

/// The time of one call, with a table of 20 rules and with one of 2,000.
pub fn many_rules(faults: &mut Vec<String>) {
    const SIZES: [usize; 2] = [20, 2_000];
    const CALLS: [(&str, Measure); 5] = [
        ("`Solver::whnf`, by the last rule", |theory, rules| {
            whnf(theory, &format!("next(c{})", rules - 1))
        }),
        ("`Solver::whnf`, stuck on an unknown", |theory, _| whnf(theory, "next(X)")),
        ("`Theory::normalize`, by the last rule", |theory, rules| {
            normalize(theory, &format!("next(c{})", rules - 1))
        }),
        ("`Theory::normalize`, by none of them", |theory, _| normalize(theory, "walk(z, c0)")),
        ("`Theory::normalize`, 20,000 steps round the table", |theory, _| {
            normalize(theory, &format!("walk({}, c0)", unary(20_000)))
        }),
    ];
    let theories =
        SIZES.map(|rules| File::parse(&ring(rules)).expect("it is valid").theories()[0].clone());
    header(&["Call", "20 rules", "2,000 rules", "Growth", "At most 2×"]);
    for (call, measure) in CALLS {
        let [few, many] = [0, 1].map(|size| measure(&theories[size], SIZES[size]));
        let growth = many.div_duration_f64(few);
        if growth > 2.0 {
            faults.push(format!("rules: {call} grows by {}", times(growth)));
        }
        row(&[call, &time(few), &time(many), &times(growth), verdict(growth <= 2.0)]);
    }
}

/// The mean of as many calls as take about a millisecond.
fn mean(mut call: impl FnMut()) -> Duration {
    let once = best(3, || timed(&mut call).1);
    let repeats = 1 + (1_000_000 / once.as_nanos().max(1)) as u32;
    best(30, || timed(|| (0..repeats).for_each(|_| call())).1 / repeats)
}

fn whnf(theory: &Theory<DynSignature>, text: &str) -> Duration {
    let mut solver = Solver::new(theory);
    let term = solver.add(Scope::EMPTY, &theory.signature().parse_term(text).unwrap()).unwrap();
    let before = solver.snapshot();
    mean(|| {
        black_box(solver.whnf(term).unwrap());
        solver.rollback(before).unwrap();
    })
}

fn normalize(theory: &Theory<DynSignature>, text: &str) -> Duration {
    let term = theory.signature().parse_term(text).unwrap();
    mean(|| _ = black_box(theory.normalize(&term).unwrap()))
}
