//! The occurs check of a `Solver`, where bindings have long chains both above and below them.

use sos_runtime::{Cause, Handle, Options, Solver};

use crate::{Lang, LangOp, LangType, Run};

fn unknowns(solver: &mut Solver<Lang>, count: usize) -> Vec<Handle> {
    let ty = solver.ty(&LangType::N).unwrap();
    (0..count).map(|_| solver.fresh(ty).unwrap()).collect()
}

fn list(solver: &mut Solver<Lang>, items: &[Handle]) -> Handle {
    let end = solver.op(LangOp::Zero, &[]).unwrap();
    items.iter().rfold(end, |rest, &item| solver.op(LangOp::Node, &[item, rest]).unwrap())
}

/// Bindings that put a long chain above each of `count` unknowns, and those unknowns.
fn under_a_chain(solver: &mut Solver<Lang>, count: usize) -> (Handle, Vec<Handle>) {
    let (chain, holes) = (unknowns(solver, count), unknowns(solver, count));
    let mut below = list(solver, &holes);
    for link in chain {
        solver.unify(link, below).unwrap();
        below = solver.op(LangOp::Succ, &[link]).unwrap();
    }
    (below, holes)
}

#[test]
fn only_the_first_binding_between_two_chains_walks_one() {
    const LENGTH: usize = 5_000;
    let mut solver = Solver::new(&Run);
    let ((top, holes), (below, ends)) =
        (under_a_chain(&mut solver, LENGTH), under_a_chain(&mut solver, LENGTH));
    let before = solver.snapshot();
    for _ in 0..2 {
        solver.unify(holes[0], below).unwrap();
        solver.set_options(Options::new().with_max_steps(1));
        for &hole in &holes[1..] {
            solver.unify(hole, below).unwrap();
            assert_eq!(solver.stop_reason(), None);
        }
        solver.set_options(Options::new());
        let error = solver.unify(ends[7], top).unwrap_err();
        assert_eq!(error.refutation().map(|it| it.cause()), Some(Cause::Cycle));
        solver.rollback(before).unwrap();
    }
    solver.unify(ends[7], top).unwrap();
}

#[test]
fn the_work_stays_linear_while_the_chain_below_grows() {
    const LENGTH: usize = 20_000;
    let mut solver = Solver::new(&Run);
    let ((_, holes), chain) = (under_a_chain(&mut solver, LENGTH), unknowns(&mut solver, LENGTH));
    let (mut lefts, mut rights) = (Vec::new(), Vec::new());
    for (links, hole) in chain.windows(2).zip(holes) {
        lefts.extend([links[1], hole]);
        rights.extend(links.iter().map(|&link| solver.op(LangOp::Succ, &[link]).unwrap()));
    }
    let (left, right) = (list(&mut solver, &lefts), list(&mut solver, &rights));
    solver.set_options(Options::new().with_max_steps(2 * LENGTH as u64));
    solver.unify(left, right).unwrap();
    assert_eq!(solver.stop_reason(), None);
}

#[test]
fn a_large_term_is_scanned_once_for_all_values_that_hold_it() {
    const LENGTH: usize = 10_000;
    let mut solver = Solver::new(&Run);
    let ((_, holes), items) = (under_a_chain(&mut solver, LENGTH), unknowns(&mut solver, LENGTH));
    let mut tails = vec![items[0]];
    for &item in &items[1..] {
        tails.push(solver.op(LangOp::Node, &[item, tails[tails.len() - 1]]).unwrap());
    }
    tails.reverse();
    let (left, right) = (list(&mut solver, &holes), list(&mut solver, &tails));
    solver.set_options(Options::new().with_max_steps(LENGTH as u64));
    solver.unify(left, right).unwrap();
    assert_eq!(solver.stop_reason(), None);
    assert!(solver.unify(items[0], holes[0]).is_err());
}

/// For each unknown, those that its value mentions, and whether it is just that one.
type Graph = Vec<Option<(Vec<usize>, bool)>>;

fn root(graph: &Graph, mut at: usize) -> usize {
    while let Some((parts, true)) = &graph[at] {
        at = parts[0];
    }
    at
}

fn reaches(graph: &Graph, from: &[usize], sought: usize) -> bool {
    let (mut seen, mut pending) = (vec![false; graph.len()], from.to_vec());
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut seen[at], true) {
            pending.extend(graph[at].iter().flat_map(|value| &value.0));
        }
    }
    seen[sought]
}

#[test]
fn it_agrees_with_a_plain_walk_through_rollbacks_and_shortened_chains() {
    const COUNT: usize = 1_500;
    let mut cycles = 0;
    for seed in 0..12 {
        let (mut random, mut solver) = (fastrand::Rng::with_seed(seed), Solver::new(&Run));
        let (handles, mut graph) = (unknowns(&mut solver, COUNT), vec![None; COUNT]);
        let mut saved = (solver.snapshot(), graph.clone());
        for _ in 0..8 * COUNT {
            match random.usize(..600) {
                0 => {
                    solver.rollback(saved.0).unwrap();
                    graph.clone_from(&saved.1);
                }
                1..20 => saved = (solver.snapshot(), graph.clone()),
                _ => {}
            }
            let at = random.usize(..COUNT);
            solver.whnf(handles[at]).unwrap();
            if graph[at].is_some() {
                continue;
            }
            // Most values mention the last unknown, so that long chains form.
            let mut parts = vec![(at + COUNT - 1) % COUNT];
            parts.extend((random.usize(..20) == 0).then(|| random.usize(..COUNT)));
            if random.usize(..30) == 0 {
                parts.extend((2..90).map(|back| (at + COUNT - back) % COUNT));
            }
            let is_alias = parts.len() == 1 && root(&graph, parts[0]) < at && random.bool();
            let items: Vec<Handle> = parts.iter().map(|&part| handles[part]).collect();
            let value = if is_alias { items[0] } else { list(&mut solver, &items) };
            let is_cyclic = reaches(&graph, &parts, at);
            assert_eq!(solver.unify(handles[at], value).is_err(), is_cyclic, "seed {seed}");
            cycles += usize::from(is_cyclic);
            graph[at] = (!is_cyclic).then_some((parts, is_alias));
        }
        assert!(solver.postponed().is_empty());
    }
    assert!(cycles > 100, "{cycles}");
}
