//! Makes objects of the store's terms, one node at a time as they are needed.

use smallvec::SmallVec;
use sos_kernel::{Head, TermId};

use super::code::ConstantId;
use super::evaluator::Evaluator;
use super::heap::{Kind, Value};
use super::interpret::State;
use super::names::Name;
use crate::store::{Res, Root};

type Values = SmallVec<[Value; 8]>;

/// A variable of the term that the run began with, by its index there.
fn outer_var(index: u32) -> Head {
    Head::Var(index << 1)
}

/// A variable that the run has opened, by the number of those that it had opened before.
fn inner_var(level: u32) -> Head {
    Head::Var(level << 1 | 1)
}

/// The index of either under `depth` opened variables.
pub(super) fn index_at(var: u32, depth: u32) -> u32 {
    if var & 1 == 0 { (var >> 1) + depth } else { depth - 1 - (var >> 1) }
}

impl<X> Evaluator<'_, '_, X> {
    /// The object for a term of the store whose loose variables are outer ones.
    pub(super) fn import(&mut self, term: TermId) -> Value {
        if let Head::Var(index) = self.view.terms.head(term) {
            return self.machine.heap.node(Kind::Rigid, outer_var(index), &[]);
        }
        let id = self.program.constant(term);
        self.fit_program();
        let constant = &mut self.machine.constants[id.index()];
        constant.value.unwrap_or_else(|| constant.set(self.machine.heap.add(Kind::Term, id.0, &[])))
    }

    /// Looks at the root of a term of the store, past what the rewriter has done with it.
    pub(super) fn load(&mut self, thunk: Value) -> Res<State> {
        self.view.tick()?;
        let machine = &mut self.machine;
        let constant = ConstantId(machine.heap.data(thunk));
        machine.heap.overwrite(thunk, machine.update);
        if machine.update == Value::NONE {
            machine.update = thunk;
        }
        let term = self.program.constants[constant.index()];
        let (head, root) = (self.view.terms.head(term), self.view.memo(term).root);
        let next = match root {
            Root::Reduct(reduct) if matches!(head, Head::Op(_)) => reduct,
            _ => self.view.unfolded(term)?,
        };
        if next != term {
            return Ok(State::Force(self.import(next)));
        }
        if matches!(root, Root::Frozen | Root::Irreducible | Root::Kept | Root::Projective) {
            return Ok(State::Force(self.machine.heap.add(Kind::Opaque, term.0, &[])));
        }
        let mut children = Values::new();
        for position in 0..self.view.terms.arity(term) {
            let child = self.view.terms.arg(term, position);
            children.push(match self.view.terms.open(child) {
                _ if position < self.view.generics(term) => {
                    Value::of_type(self.view.resolve(child)?)
                }
                (0, _) => self.import(child),
                (params, body) => self.close(body, params)?,
            });
        }
        let Some(op) = self.view.defined(head).filter(|_| root != Root::Rigid) else {
            return Ok(State::Force(self.machine.heap.node(
                self.view.kind_of(head),
                head,
                &children,
            )));
        };
        self.machine.constants[constant.index()].is_kept |= root == Root::Evaluated;
        self.loaded.push(constant);
        let root = self.program.root(self.view.theory.decision_tree(op));
        self.fit_program();
        self.machine.registers.iter_mut().zip(children).for_each(|(to, child)| *to = child.0);
        Ok(State::Run(root))
    }

    /// The closure of a term of the store over outer variables.
    fn close(&mut self, term: TermId, params: u32) -> Res<Value> {
        let (body, heap) = (self.program.body(self.view, term, params)?, &mut self.machine.heap);
        let var = |name: &Name| match *name {
            Name::Var(index) => heap.node(Kind::Rigid, outer_var(index), &[]),
            _ => Value::NONE,
        };
        let captures: Values = self.program.bodies[body.index()].captures.iter().map(var).collect();
        Ok(heap.add(Kind::Closure, body.0, &captures))
    }

    /// The body of a closure at new variables, as a thunk, and their number. They are the levels from
    /// `depth` on.
    pub(super) fn open(&mut self, closure: Value, depth: u32) -> (Value, u32) {
        let heap = &mut self.machine.heap;
        let (body, mut inputs) = (heap.data(closure), heap.fields(closure).collect::<Values>());
        let params = self.program.bodies[body as usize].params;
        inputs.extend(
            (depth..depth + params).map(|level| heap.node(Kind::Rigid, inner_var(level), &[])),
        );
        (heap.add(Kind::Thunk, body, &inputs), params)
    }
}
