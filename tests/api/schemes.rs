//! Levels, generalisation and freezing.

use sos_runtime::recipe::{bind, unknown};
use sos_runtime::{ErrorKind, Handle, MetaHandle, Scope, Solver, View};

use crate::lang_sorted::N;
use crate::lang_sorted::recipes::*;
use crate::{Lang, LangType, Run, parse};

fn fresh(solver: &mut Solver<Lang>) -> (Handle, MetaHandle) {
    let term = solver.build(unknown::<N>());
    (term, solver.unsolved(term).unwrap()[0])
}

#[test]
fn what_an_outer_unknown_mentions_is_not_generalised() {
    let mut solver = Solver::new(&Run);
    let (outer, _) = fresh(&mut solver);
    solver.enter_level();
    let [(a, _), (b, shared), (c, own)] = [(); 3].map(|()| fresh(&mut solver));
    let [over_a, over_b] = [a, b].map(|it| solver.build(succ(it)));
    solver.unify(outer, over_a).unwrap();
    assert_eq!(solver.level_of(shared).unwrap(), 1);
    solver.unify(a, over_b).unwrap();
    assert_eq!([shared, own].map(|it| solver.level_of(it).unwrap()), [0, 1]);

    let ty = solver.build(node(c, node(a, c)));
    let scheme = solver.generalize(ty).unwrap();
    solver.leave_level();
    assert_eq!((scheme.arity(), solver.level(), solver.level_of(own).unwrap()), (1, 0, 0));
    let instance = solver.instance(&scheme).unwrap();
    let metas = solver.unsolved(instance).unwrap();
    assert!(metas.len() == 2 && metas[0] != own && metas[1] == shared);
}

#[test]
fn a_postponed_constraint_keeps_its_unknowns_from_a_scheme() {
    let mut solver = Solver::new(&Run);
    solver.enter_level();
    solver.unify_terms(&parse("add(X, Y)"), &parse("succ(zero)")).unwrap();
    let ty = solver.add(Scope::EMPTY, &parse("node(Y, Z)")).unwrap();
    assert_eq!(solver.generalize(ty).unwrap().arity(), 1);
}

#[test]
fn an_instance_keeps_parameters_and_sharing() {
    let mut solver = Solver::new(&Run);
    let n = solver.ty(&LangType::N).unwrap();
    let (scope, x) = solver.extend(Scope::EMPTY, "x", n).unwrap();
    let hole = solver.fresh_in(scope, n).unwrap();
    let start = solver.build(all(bind([x], hole)));
    let huge = (0..200).fold(start, |part, _| solver.build(node(part, part)));
    let scheme = solver.generalize(huge).unwrap();
    let mut part = solver.instance(&scheme).unwrap();
    for _ in 0..200 {
        let View::Op(_, args) = solver.view(part).unwrap() else { panic!("it is a node") };
        part = args[1];
    }
    let value = solver.build(all(bind([x], succ(x))));
    solver.unify(part, value).unwrap();
    assert_eq!([part, start].map(|it| solver.unsolved(it).unwrap().len()), [0, 1]);
}

/// Each level as a checker by hand would keep it: lowered whenever an unknown is bound.
#[test]
fn levels_agree_with_lowering_at_each_binding() {
    for seed in 0..300 {
        let (mut random, mut solver) = (fastrand::Rng::with_seed(seed), Solver::new(&Run));
        let mut all: Vec<(Handle, MetaHandle, usize)> = Vec::new();
        for _ in 0..60 {
            match random.u8(..8) {
                0 => solver.enter_level(),
                1 => solver.leave_level(),
                2..5 if !all.is_empty() => {
                    let [a, b, c] = [(); 3].map(|()| all[random.usize(..all.len())].0);
                    let right = if random.bool() { b } else { solver.build(node(b, c)) };
                    _ = solver.unify(a, right);
                }
                _ => {
                    let (term, meta) = fresh(&mut solver);
                    all.push((term, meta, solver.level()));
                }
            }
            for place in 0..all.len() {
                let (term, _, level) = all[place];
                let (below, level) = (solver.unsolved(term).unwrap(), level.min(solver.level()));
                let lowered = all.iter_mut().filter(|it| it.0 == term || below.contains(&it.1));
                lowered.for_each(|it| it.2 = it.2.min(level));
            }
        }
        let mut open = all.clone();
        open.retain(|it| solver.unsolved(it.0).unwrap() == [it.1]);
        open.iter().for_each(|it| assert_eq!(solver.level_of(it.1).unwrap(), it.2, "{seed}"));
        let start = solver.build(zero());
        let whole = open.iter().fold(start, |rest, it| solver.build(node(it.0, rest)));
        let deepest = open.iter().filter(|it| it.2 == solver.level()).count();
        assert_eq!(solver.generalize(whole).unwrap().arity(), deepest, "{seed}");
    }
}

#[test]
fn a_rollback_restores_the_level() {
    let mut solver = Solver::new(&Run);
    solver.enter_level();
    let inside = solver.snapshot();
    solver.leave_level();
    (0..3).for_each(|_| solver.enter_level());
    let (term, _) = fresh(&mut solver);
    let scheme = solver.generalize(term).unwrap();
    solver.rollback(inside).unwrap();
    assert_eq!(solver.level(), 1);
    assert_eq!(solver.instance(&scheme).unwrap_err().kind(), ErrorKind::Stale);
}

#[test]
fn a_frozen_unknown_is_a_constant_until_a_rollback() {
    let mut solver = Solver::new(&Run);
    solver.unify_terms(&parse("add(X, zero)"), &parse("add(Y, Z)")).unwrap();
    solver.unify_terms(&parse("add(V, zero)"), &parse("add(add(W, zero), succ(zero))")).unwrap();
    let [x, y, v, w] = ["X", "Y", "V", "W"].map(|name| solver.find_meta(name).unwrap());
    let before = solver.snapshot();
    assert_eq!(solver.freeze(&[v, w]).unwrap_err().kind(), ErrorKind::Refuted);
    solver.freeze(&[x]).unwrap();
    assert!(solver.unify_terms(&parse("X"), &parse("zero")).is_err());
    solver.unify_terms(&parse("X"), &parse("Y")).unwrap();
    assert_eq!(solver.binding(y).unwrap().unwrap().body, parse("X"));
    assert_eq!(solver.apply(&parse("Z")).unwrap(), parse("zero"));
    solver.rollback(before).unwrap();
    solver.unify_terms(&parse("node(X, V)"), &parse("node(zero, succ(zero))")).unwrap();
}
