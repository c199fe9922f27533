//! Each method that takes or gives trees, beside the same work on handles.
//!
//! A tree is built before the clock starts, and a result is dropped before it stops. On handles,
//! a term is put in by `Solver::op` and its like, and read by `Solver::view` at each node.

use std::hint::black_box;
use std::time::Duration;

use sos_macros::{signature, theory};
use sos_runtime::{Handle, Meta, Scope, Solver, TypeHandle, Var, View};

use crate::support::report::{header, row, time, timed, times, verdict};

signature! {
    Shapes {
        type I;
        op leaf -> I;
        op node(I, I) -> I;
        op all(I.I) -> I;
        op both<A>(A, A) -> A;
        op same(I) -> I;
    }
}

theory! {
    Unwrap for Shapes {
        unwrap: same(X) => X;
    }
}

const ROUNDS: usize = 60;
/// The leaves of all terms in one round.
const LEAVES: usize = 1024;

/// A full binary tree.
#[derive(Clone, Copy)]
struct Shape {
    has_unknowns: bool,
    /// A binder stands above every other level, and each leaf uses the nearest.
    has_binders: bool,
    has_free_variable: bool,
    is_generic: bool,
}

const GROUND: Shape =
    Shape { has_unknowns: false, has_binders: false, has_free_variable: false, is_generic: false };

const SHAPES: [(&str, Shape); 6] = [
    ("Ground", GROUND),
    ("Unknowns", Shape { has_unknowns: true, ..GROUND }),
    ("Binders", Shape { has_binders: true, ..GROUND }),
    ("Patterns", Shape { has_unknowns: true, has_binders: true, ..GROUND }),
    ("A free variable", Shape { has_unknowns: true, has_free_variable: true, ..GROUND }),
    ("Generics", Shape { has_unknowns: true, is_generic: true, ..GROUND }),
];

impl Shape {
    fn solved(self) -> Shape {
        Shape { has_unknowns: false, ..self }
    }

    fn binds_at(self, depth: u32) -> bool {
        self.has_binders && depth.is_multiple_of(2)
    }

    fn tree(self, depth: u32, var: Option<&Var>, unknowns: &mut u32) -> ShapesTerm {
        if depth == 0 && self.has_unknowns {
            *unknowns += 1;
            return Meta::new(&format!("X{unknowns}")).at(var);
        } else if depth == 0 {
            return var.map_or(ShapesTerm::Leaf, ShapesTerm::from);
        }
        let bound = self.binds_at(depth).then(|| Var::new(&format!("v{depth}")));
        let [left, right] =
            [(); 2].map(|()| self.tree(depth - 1, bound.as_ref().or(var), unknowns));
        let body = match self.is_generic {
            true => ShapesTerm::both(left, right),
            false => ShapesTerm::node(left, right),
        };
        bound.into_iter().fold(body, |body, bound| ShapesTerm::all(bound, body))
    }
}

/// The variables in scope, and the innermost of them.
type Place = (Scope, Option<Handle>);

/// A solver, with the terms of one round.
struct Load {
    solver: Solver<Shapes>,
    ty: TypeHandle,
    name: Var,
    place: Place,
    shape: Shape,
    depth: u32,
    /// Each term, an instance without unknowns, and that inside a redex.
    trees: Vec<[ShapesTerm; 3]>,
    /// The terms that are solved before the clock starts, for the methods that read bindings.
    solved: Vec<Handle>,
}

impl Load {
    fn new(shape: Shape, depth: u32) -> Load {
        let (mut solver, name, mut unknowns) = (Solver::new(&Unwrap), Var::new("free"), 0);
        let (ty, mut place) = (solver.ty(&ShapesType::I).unwrap(), (Scope::EMPTY, None));
        let free = shape.has_free_variable.then_some(&name);
        if let Some(free) = free {
            let (scope, var) = solver.extend(Scope::EMPTY, free, ty).unwrap();
            place = (scope, Some(var));
        }
        let trees = (0..LEAVES >> depth).map(|_| {
            let [open, closed] =
                [shape, shape.solved()].map(|it| it.tree(depth, free, &mut unknowns));
            [open.clone(), closed, ShapesTerm::same(open)]
        });
        Load { trees: trees.collect(), solver, ty, name, place, shape, depth, solved: Vec::new() }
    }

    fn build(&mut self, shape: Shape, depth: u32, (scope, var): Place) -> Handle {
        let solver = &mut self.solver;
        if depth == 0 {
            let leaf = match (shape.has_unknowns, var) {
                (true, Some(var)) => {
                    solver.fresh_meta(&[self.ty], self.ty).and_then(|it| solver.meta(it, &[var]))
                }
                (true, None) => solver.fresh(self.ty),
                (false, Some(var)) => Ok(var),
                (false, None) => solver.op(ShapesOp::Leaf, &[]),
            };
            return leaf.unwrap();
        }
        let bound =
            shape.binds_at(depth).then(|| solver.extend(scope, &self.name, self.ty).unwrap());
        let place = bound.map_or((scope, var), |(scope, var)| (scope, Some(var)));
        let args = [self.build(shape, depth - 1, place), self.build(shape, depth - 1, place)];
        let op = if shape.is_generic { ShapesOp::Both } else { ShapesOp::Node };
        let body = self.solver.op(op, &args).unwrap();
        let Some((_, var)) = bound else { return body };
        let body = self.solver.bind(&[var], body).unwrap();
        self.solver.op(ShapesOp::All, &[body]).unwrap()
    }

    fn handle(&mut self) -> Handle {
        self.build(self.shape, self.depth, self.place)
    }

    fn redex(&mut self) -> Handle {
        let term = self.handle();
        self.solver.op(ShapesOp::Same, &[term]).unwrap()
    }

    fn read(&mut self, term: Handle, scope: Scope) {
        match black_box(self.solver.view(term).unwrap()) {
            View::Op(ShapesOp::All, args) => {
                let (scope, var) = self.solver.extend(scope, &self.name, self.ty).unwrap();
                let body = self.solver.instantiate(args[0], &[var]).unwrap();
                self.read(body, scope);
            }
            View::Op(_, args) | View::Meta(_, args) => {
                args.iter().for_each(|&arg| self.read(arg, scope))
            }
            _ => {}
        }
    }

    fn add(&mut self, item: usize, which: usize) -> Handle {
        self.solver.add(self.place.0, &self.trees[item][which]).unwrap()
    }

    fn round(&mut self, method: &Method, work: Work) -> Duration {
        let (before, items) = (self.solver.snapshot(), 0..self.trees.len());
        self.solved.clear();
        for item in items.clone().filter(|_| method.reads_bindings) {
            let (open, closed) = (self.add(item, 0), self.add(item, 1));
            self.solver.unify(open, closed).unwrap();
            self.solved.push(open);
        }
        let total = timed(|| items.for_each(|item| work(self, item))).1;
        assert!(self.solver.postponed().is_empty());
        self.solver.rollback(before).unwrap();
        total
    }
}

type Work = fn(&mut Load, usize);

struct Method {
    name: &'static str,
    reads_bindings: bool,
    on_trees: Work,
    on_handles: Work,
}

fn normalize_handle(load: &mut Load, _: usize) {
    let redex = load.redex();
    let normal = load.solver.normalize(redex).unwrap();
    load.read(normal, load.place.0);
}

const METHODS: [Method; 7] = [
    Method {
        name: "`add`",
        reads_bindings: false,
        on_trees: |load, item| _ = black_box(load.add(item, 0)),
        on_handles: |load, _| _ = black_box(load.handle()),
    },
    Method {
        name: "`unify_terms`",
        reads_bindings: false,
        on_trees: |load, item| {
            let [open, closed, _] = &load.trees[item];
            load.solver.unify_terms(open, closed).unwrap();
        },
        on_handles: |load, _| {
            let open = load.handle();
            let closed = load.build(load.shape.solved(), load.depth, load.place);
            load.solver.unify(open, closed).unwrap();
        },
    },
    Method {
        name: "`term`",
        reads_bindings: true,
        on_trees: |load, item| drop(black_box(load.solver.term(load.solved[item]).unwrap())),
        on_handles: |load, item| load.read(load.solved[item], load.place.0),
    },
    Method {
        name: "`apply`",
        reads_bindings: true,
        on_trees: |load, item| drop(black_box(load.solver.apply(&load.trees[item][0]).unwrap())),
        on_handles: |load, item| {
            black_box(load.handle());
            load.read(load.solved[item], load.place.0);
        },
    },
    Method {
        name: "`add`, `whnf`, `term`",
        reads_bindings: false,
        on_trees: |load, item| {
            let redex = load.add(item, 2);
            let head = load.solver.whnf(redex).unwrap();
            black_box(load.solver.term(head).unwrap());
        },
        on_handles: |load, _| {
            let redex = load.redex();
            let head = load.solver.whnf(redex).unwrap();
            load.read(head, load.place.0);
        },
    },
    Method {
        name: "`add`, `normalize`, `term`",
        reads_bindings: false,
        on_trees: |load, item| {
            let redex = load.add(item, 2);
            let normal = load.solver.normalize(redex).unwrap();
            black_box(load.solver.term(normal).unwrap());
        },
        on_handles: normalize_handle,
    },
    Method {
        name: "`Theory::normalize`",
        reads_bindings: false,
        on_trees: |load, item| drop(black_box(Unwrap.normalize(&load.trees[item][2]).unwrap())),
        on_handles: normalize_handle,
    },
];

pub fn table() {
    for method in &METHODS {
        header(&[method.name, "Leaves", "On trees", "On handles", "Ratio", "At most 3×"]);
        for ((name, shape), depth) in SHAPES.into_iter().flat_map(|it| [(it, 2), (it, 8)]) {
            let (mut load, mut best) = (Load::new(shape, depth), [Duration::MAX; 2]);
            for _ in 0..ROUNDS {
                best[0] = best[0].min(load.round(method, method.on_trees));
                best[1] = best[1].min(load.round(method, method.on_handles));
            }
            let ratio = best[0].div_duration_f64(best[1]);
            let [trees, handles] = best.map(|total| time(total / load.trees.len() as u32));
            let leaves = (1 << depth).to_string();
            row(&[name, &leaves, &trees, &handles, &times(ratio), verdict(ratio <= 3.0)]);
        }
    }
}
