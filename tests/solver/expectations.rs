//! Solves each problem in `problems/`, proves each unifier, and checks the problem's comments:
//!
//! - `//~ complete N`: the minimal set is complete and has N unifiers.
//! - `//~ covers S`: the substitution S is an instance of one of the first unifiers.
//! - `//~ finds N`: there are N unifiers at least.
//! - `//~ take N`: look at N unifiers, not at 30.
//! - `//~ infinite`: the outcome is not `complete`.
//! - `//~ waits`: the search stops for want of a literal.

use sos_runtime::{DynSignature, File, Options, Outcome, Problem, StopReason};

fn check(problem: &Problem<DynSignature>, comments: &[(&str, &str)]) -> Result<(), String> {
    let number = |key| comments.iter().find(|c| c.0 == key).map(|c| c.1.parse::<u64>().unwrap());
    let options = Options::new().with_max_steps(200_000).with_proofs(true);
    let options = match number("complete") {
        Some(_) => options.with_minimal(true),
        None => options.with_max_unifiers(number("take").or(number("finds")).unwrap_or(30)),
    };
    let mut search = problem.unifiers_with(options);
    let answers: Vec<_> = search.by_ref().collect();
    let (outcome, count) = (search.outcome().unwrap(), answers.len() as u64);
    for answer in &answers {
        answer.proof().map_err(|error| format!("{answer}: {error}"))?;
    }
    for &(key, value) in comments {
        let holds = match key {
            "complete" => outcome.is_complete() && Some(count) == number(key),
            "finds" => Some(count) >= number(key),
            "infinite" => !outcome.is_complete(),
            "waits" => *outcome == Outcome::Stopped(StopReason::UnknownOperand),
            "take" => true,
            "covers" => {
                let wanted = problem.parse_unifier(value).unwrap();
                let options = Options::new().with_max_steps(2000);
                answers.iter().any(|a| matches!(a.subsumes_with(&wanted, &options), Ok(true)))
            }
            _ => false,
        };
        if !holds {
            return Err(format!("not `{key} {value}`: {count} unifiers, {outcome}"));
        }
    }
    if comments.is_empty() { Err("expects nothing".into()) } else { Ok(()) }
}

fn check_file(source: &str) {
    let file = File::parse(source).unwrap();
    let bodies: Vec<&str> = source.split("\nproblem ").skip(1).collect();
    assert_eq!(bodies.len(), file.problems().len());
    let mut faults = Vec::new();
    for (problem, body) in file.problems().iter().zip(bodies) {
        let comments = body.lines().filter_map(|line| line.trim().strip_prefix("//~ "));
        let comments: Vec<_> = comments.map(|c| c.split_once(' ').unwrap_or((c, ""))).collect();
        if let Err(fault) = check(problem, &comments) {
            faults.push(format!("{}: {fault}", problem.name().unwrap()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! files {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check_file(include_str!(concat!("problems/", stringify!($name), ".sos")));
        }
    )*};
}

files!(oracles, rules, laws, groups, parts, meetings, equations, completion, synthesis);
files!(boolean, definitions, endings, matching, orientation, protocols, rows, saturation, sets);
files!(guards);
