//! Our side. Each function gives the best time of its rounds, and panics on a wrong answer.

use std::hint::black_box;
use std::time::Duration;

use sos_runtime::{Handle, Options, Outcome, Scope, Solver, Theory, TypeHandle, Var, View};

use crate::support::languages::{Free, Trees, TreesOp, TreesType, parse};
use crate::support::problems::is_a;
use crate::support::report::{best, timed};

/// The kernel checks at most this many unifiers of a problem, evenly spread.
const PROVED: usize = 500;

struct Builder {
    solver: Solver<Trees>,
    ty: TypeHandle,
}

impl Builder {
    fn new() -> Builder {
        let mut solver = Solver::new(&Free);
        Builder { ty: solver.ty(&TreesType::I).unwrap(), solver }
    }

    fn unknown(&mut self) -> Handle {
        self.solver.fresh(self.ty).unwrap()
    }

    fn leaf(&mut self, is_a: bool) -> Handle {
        self.solver.op(if is_a { TreesOp::A } else { TreesOp::B }, &[]).unwrap()
    }

    fn f(&mut self, left: Handle, right: Handle) -> Handle {
        self.solver.op(TreesOp::F, &[left, right]).unwrap()
    }

    fn balanced(&mut self, leaves: std::ops::Range<usize>, is_ground: bool) -> Handle {
        if leaves.len() == 1 {
            return if is_ground { self.leaf(is_a(leaves.start)) } else { self.unknown() };
        }
        let middle = leaves.start.midpoint(leaves.end);
        let left = self.balanced(leaves.start..middle, is_ground);
        let right = self.balanced(middle..leaves.end, is_ground);
        self.f(left, right)
    }

    fn list(&mut self, items: &[Handle]) -> Handle {
        let end = self.leaf(true);
        items.iter().rev().fold(end, |rest, &item| self.f(item, rest))
    }

    /// `M[y, x] =? f(x, g(y, x))` for a new `M`, under new binders.
    fn small(&mut self, [x, y]: &[Var; 2]) -> (Handle, Handle) {
        let Builder { solver, ty } = self;
        let meta = solver.fresh_meta(&[*ty; 2], *ty).unwrap();
        let (scope, x) = solver.extend(Scope::EMPTY, x, *ty).unwrap();
        let (_, y) = solver.extend(scope, y, *ty).unwrap();
        let left = solver.meta(meta, &[y, x]).unwrap();
        let inner = solver.op(TreesOp::G, &[y, x]).unwrap();
        let right = solver.op(TreesOp::F, &[x, inner]).unwrap();
        solver.unify(left, right).unwrap();
        (left, right)
    }

    /// Panics unless the bindings make two terms the same tree.
    fn check(&mut self, left: Handle, right: Handle) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            match [left, right].map(|side| self.solver.view(side).unwrap()) {
                [View::Op(f, lefts), View::Op(g, rights)] if f == g => {
                    pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
                }
                [View::Var(x), View::Var(y)] if x == y => {}
                views => panic!("the sides differ: {views:?}"),
            }
        }
    }

    /// Undoes each round, as the peers do by backtracking.
    fn race(
        mut self,
        (left, right): (Handle, Handle),
        rounds: usize,
        check: impl Fn(&mut Self),
    ) -> Duration {
        let before = self.solver.snapshot();
        best(rounds, || {
            let (result, time) = timed(|| self.solver.unify(left, right));
            result.unwrap();
            assert!(self.solver.postponed().is_empty());
            check(&mut self);
            self.solver.rollback(before).unwrap();
            time
        })
    }
}

pub fn tree(depth: usize, rounds: usize) -> Duration {
    let mut builder = Builder::new();
    let [left, right] = [false, true].map(|is_ground| builder.balanced(0..1 << depth, is_ground));
    builder.race((left, right), rounds, |builder| builder.check(left, right))
}

pub fn chain(length: usize, rounds: usize) -> Duration {
    let mut builder = Builder::new();
    let unknowns: Vec<_> = (0..=length).map(|_| builder.unknown()).collect();
    let doubles: Vec<_> = unknowns[..length].iter().map(|&x| builder.f(x, x)).collect();
    let sides = (builder.list(&unknowns[1..]), builder.list(&doubles));
    // The answer is too large to walk as a tree, so follow one path from the last unknown down.
    builder.race(sides, rounds, |builder| {
        let (mut term, mut depth) = (unknowns[length], 0);
        while let View::Op(TreesOp::F, args) = builder.solver.view(term).unwrap() {
            (term, depth) = (args[depth % 2], depth + 1);
        }
        assert_eq!(depth, length);
    })
}

pub fn wide(count: usize, rounds: usize) -> Duration {
    let (mut builder, mut scope) = (Builder::new(), Scope::EMPTY);
    let Builder { solver, ty } = &mut builder;
    let mut var = |number| {
        let var;
        (scope, var) = solver.extend(scope, Var::fresh(&format!("x{number}")), *ty).unwrap();
        var
    };
    let vars: Vec<_> = (0..count).map(&mut var).collect();
    let reversed: Vec<_> = vars.iter().rev().copied().collect();
    let meta = solver.fresh_meta(&vec![*ty; count], *ty).unwrap();
    let (left, right) = (solver.meta(meta, &reversed).unwrap(), builder.list(&vars));
    builder.race((left, right), rounds, |builder| builder.check(left, right))
}

/// The clock covers making the binders, the metavariable and both terms too.
pub fn small(repeats: usize, rounds: usize) -> Duration {
    let (mut builder, names) = (Builder::new(), ["x", "y"].map(Var::from));
    let before = builder.solver.snapshot();
    best(rounds, || {
        let ((left, right), time) = timed(|| {
            (1..repeats).for_each(|_| _ = black_box(builder.small(&names)));
            builder.small(&names)
        });
        builder.check(left, right);
        builder.solver.rollback(before).unwrap();
        time
    })
}

/// From the start of a search to its drop, with every unifier made and handed over.
fn search(
    theory: &Theory<Trees>,
    text: &str,
    options: Options,
    expected: usize,
    rounds: usize,
) -> Duration {
    let problem = parse(theory, text);
    for unifier in problem.unifiers_with(options.clone()).step_by(expected.div_ceil(PROVED)) {
        unifier.proof().expect("the kernel accepts the unifier");
    }
    best(rounds, || {
        let (found, time) = timed(|| {
            let mut search = problem.unifiers_with(options.clone());
            (search.by_ref().map(black_box).count(), search.outcome().cloned())
        });
        assert_eq!(found, (expected, Some(Outcome::Complete)));
        time
    })
}

pub fn mgu(text: &str, rounds: usize) -> Duration {
    search(&Free, text, Options::new(), 1, rounds)
}

/// For a problem so small that the best single time would flatter it.
pub fn mean_mgu(text: &str, repeats: usize, rounds: usize) -> Duration {
    // This checks the answer.
    mgu(text, 1);
    let problem = parse(&Free, text);
    best(rounds, || {
        let (found, time) =
            timed(|| (0..repeats).flat_map(|_| problem.unifiers()).map(black_box).count());
        assert_eq!(found, repeats);
        time / repeats as u32
    })
}

pub fn all(theory: &Theory<Trees>, text: &str, expected: usize) -> Duration {
    search(theory, text, Options::new(), expected, 3)
}

pub fn minimal(theory: &Theory<Trees>, text: &str, expected: usize) -> Duration {
    search(theory, text, Options::new().with_minimal(true), expected, 10)
}
