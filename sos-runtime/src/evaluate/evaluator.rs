//! One run of the evaluator: it gives the interpreter what that needs, and keeps it within the limits.

use rustc_hash::FxHashMap;
use sos_kernel::TermId;

use super::code::{ConstantId, Instruction, WIDTH};
use super::heap::{Collector, Heap, Value};
use super::interpret::{Constant, Interpreter, Need, State};
use super::program::Program;
use crate::store::{Res, View};

/// The words of the nursery for each step between two pauses. Both spaces then fit a near cache.
const WORDS_PER_STEP: usize = 32;

/// The nodes that an unfinished run may read back.
const LARGEST_SUSPENSION: usize = 1 << 15;

/// The steps that count as one unit of work, which takes the rewriter about as long.
const STEPS_PER_UNIT: u64 = 3;

/// It keeps nothing for the next run, so its work depends on the store alone.
pub(super) struct Evaluator<'v, 'a, X> {
    pub(super) view: &'v mut View<'a, X>,
    pub(super) program: Program,
    pub(super) machine: Interpreter,
    collector: Collector,
    /// The values that the caller still needs.
    pub(super) roots: Vec<Value>,
    /// What a walk has found out about a pair of objects, or about an object at a depth.
    pub(super) found: FxHashMap<(Value, Value), (TermId, bool)>,
    /// The redexes of the store that have been evaluated.
    pub(super) loaded: Vec<ConstantId>,
    pub(super) full_fuel: u64,
    /// A step was not made for want of fuel.
    pub(super) is_halted: bool,
    /// The size of the store's arena at which reading back is given up.
    pub(super) most_nodes: usize,
    /// Nothing is bound during the run, so what is normal at its start is so at its end.
    pub(super) marks_normal_forms: bool,
    /// The steps between two looks at the heap and the limits, and those up to the last.
    slice: i64,
    steps: u64,
    /// Those of them that only walked over values.
    walked: u64,
}

impl<'v, 'a, X> Evaluator<'v, 'a, X> {
    pub(super) fn new(view: &'v mut View<'a, X>) -> Self {
        let (fuel, slice) = (view.evaluation_fuel(), view.patience().min(1 << 10) as i64);
        Evaluator {
            program: Program::default(),
            machine: Interpreter::new(slice, fuel),
            collector: Collector::new(WORDS_PER_STEP * slice as usize),
            roots: Vec::new(),
            found: FxHashMap::default(),
            loaded: Vec::new(),
            full_fuel: fuel,
            is_halted: false,
            most_nodes: usize::MAX,
            marks_normal_forms: false,
            slice,
            steps: 0,
            walked: 0,
            view,
        }
    }

    /// A node or an opaque term that equals `value`. Any value that is no root may be gone afterwards.
    #[inline]
    pub(super) fn force(&mut self, value: Value) -> Res<Value> {
        let value = self.machine.heap.follow(value);
        if self.machine.heap.header(value).is_node() {
            return Ok(value);
        }
        let mut state = State::Force(value);
        loop {
            match self.machine.run(&self.program.code, &mut state) {
                Need::Nothing(value) => return Ok(value),
                need => self.provide(need, &mut state)?,
            }
        }
    }

    #[inline(never)]
    fn provide(&mut self, need: Need, state: &mut State) -> Res {
        let (program, view) = (&mut self.program, &mut *self.view);
        match (need, *state) {
            (Need::Pause(live), _) => return self.pause(live),
            (Need::Fuel(site), _) => {
                view.tick()?;
                (*state, self.is_halted) = (State::Run(program.past(view.theory, site)), true);
                self.suspend();
            }
            (Need::Heap, _) => self.machine.heap.grow(),
            (Need::Stack, _) => self.machine.stack.resize(64 + self.machine.stack.len() * 3 / 2, 0),
            (Need::Body(body), _) => *state = State::Run(program.compile_body(view, body)?),
            (Need::Site(site), State::Run(stub)) => program.compile_site(view, site, stub)?,
            (Need::Case, State::Run(label)) => {
                let Instruction::Test(test) = program.code.instructions[label.index()] else {
                    unreachable!()
                };
                let heap = &self.machine.heap;
                let value = heap.follow(Value(self.machine.registers[test.place as usize]));
                program.add_case(view, label, heap.header(value), heap.data(value))?;
            }
            (Need::Term(thunk), _) => *state = self.load(thunk)?,
            (Need::Nothing(_) | Need::Site(_) | Need::Case, _) => unreachable!(),
        }
        self.fit_program();
        Ok(())
    }

    /// Notes that the run ends for want of fuel. What it has reached is kept only if that is small:
    /// as a term it can be far larger than the heap, and to start again with more fuel costs less.
    pub(super) fn suspend(&mut self) {
        self.most_nodes = self.most_nodes.min(self.view.terms.len() + LARGEST_SUSPENSION);
    }

    /// Makes room for the registers and the constants that have been compiled.
    pub(super) fn fit_program(&mut self) {
        self.machine.registers.resize(self.program.registers as usize + WIDTH, 0);
        self.machine.constants.resize(self.program.constants.len(), Constant::default());
    }

    /// Counts as one step. Any value that is no root may be gone afterwards.
    #[inline(always)]
    pub(super) fn tick(&mut self) -> Res {
        self.machine.countdown -= 1;
        self.walked += 1;
        if self.machine.countdown <= 0 { self.pause(0) } else { Ok(()) }
    }

    /// The first `live` registers are in use.
    #[cold]
    fn pause(&mut self, live: u32) -> Res {
        self.pay();
        if self.collector.is_due(&self.machine.heap) {
            self.collect(live as usize);
        }
        let (machine, heap) = (&self.machine, self.collector.bytes(&self.machine.heap));
        let bytes = heap
            + self.program.bytes()
            + size_of_val(&machine.stack[..])
            + 8 * size_of_val(&self.roots[..])
            + 32 * (self.found.len() + machine.shared.len());
        // Beyond these, numbers would start to repeat.
        let is_full =
            heap > Heap::MOST_BYTES || machine.height.max(machine.activations as usize) > 1 << 30;
        self.view.spend_holding(if is_full { usize::MAX } else { bytes })
    }

    /// The units of work that went into rewriting.
    pub(super) fn useful_work(&self) -> u64 {
        (self.steps - self.walked) / STEPS_PER_UNIT
    }

    /// Counts the steps since the last pause as work.
    fn pay(&mut self) {
        let steps =
            (self.slice - std::mem::replace(&mut self.machine.countdown, self.slice)) as u64;
        let paid = self.steps / STEPS_PER_UNIT;
        self.steps += steps;
        self.view.count_evaluation(self.steps / STEPS_PER_UNIT - paid);
        self.view.note_rewrites(self.machine.last_axiom.take(), steps);
    }

    fn collect(&mut self, live: usize) {
        let Interpreter { heap, registers, stack, height, update, constants, shared, .. } =
            &mut self.machine;
        let collector = &mut self.collector;
        collector.flip(heap);
        let count = *height + self.roots.len() + constants.len() + shared.len() + self.found.len();
        let roots = self.roots.iter_mut().chain([update]).map(|root| &mut root.0);
        for root in roots.chain(&mut registers[..live]).chain(&mut stack[..*height]) {
            *root = collector.keep(heap, Value(*root)).0;
        }
        for value in constants.iter().filter(|it| it.is_kept).filter_map(|it| it.value) {
            collector.keep(heap, value);
        }
        self.view.count(collector.trace(heap, count) / 64);
        let moved = |value| collector.survivor(value);
        constants.iter_mut().for_each(|constant| constant.value = constant.value.and_then(moved));
        shared.retain(|_, thunk| moved(*thunk).map(|moved| *thunk = moved).is_some());
        let found =
            self.found.drain().filter_map(|((a, b), it)| Some(((moved(a)?, moved(b)?), it)));
        self.found = found.collect();
        collector.release();
    }

    /// Pays for the rest of the run.
    pub(super) fn finish(&mut self) {
        self.pay();
        self.view.burn_evaluation_fuel(self.full_fuel - self.machine.fuel);
    }
}
