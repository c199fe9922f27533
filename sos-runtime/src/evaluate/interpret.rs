//! The inner loop: call by need, to a head normal form.
//!
//! It works on slices and calls next to nothing, so that its state stays in the processor's
//! registers. For anything rare it stops, and says what it needs.

use rustc_hash::FxHashMap;
use sos_kernel::AxiomId;

use super::code::{BodyId, Code, Few, Instruction, Label, SiteId, Test, WIDTH};
use super::heap::{Header, Heap, Kind, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    Run(Label),
    /// Evaluates a value, for the last test on the stack.
    Force(Value),
}

/// Why the loop has stopped.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    Nothing(Value),
    /// A look at the limits. This many registers are in use.
    Pause(u32),
    Fuel(SiteId),
    Heap,
    Stack,
    Body(BodyId),
    Site(SiteId),
    /// Where the test goes for the value at its place.
    Case,
    /// The root of this term of the store.
    Term(Value),
}

/// The object of a constant.
///
/// It does not keep the object alive at first, or a term would hold on to all that its evaluation
/// ever made. Once it is missed it does, so no constant is evaluated more than twice.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Constant {
    pub(super) value: Option<Value>,
    pub(super) is_kept: bool,
    was_made: bool,
}

impl Constant {
    pub(super) fn set(&mut self, value: Value) -> Value {
        *self = Constant { value: Some(value), is_kept: self.was_made, was_made: true };
        value
    }
}

#[derive(Debug)]
pub(super) struct Interpreter {
    pub(super) heap: Heap,
    /// There are [`WIDTH`] more than any instruction uses.
    pub(super) registers: Vec<u32>,
    /// Up to `height`, for each test that waits: its places, the thunk that it is for, and its label.
    pub(super) stack: Vec<u32>,
    pub(super) height: usize,
    /// The thunk that is being evaluated, if any.
    pub(super) update: Value,
    pub(super) constants: Vec<Constant>,
    /// The thunk of a shared body in an activation, while it is alive.
    pub(super) shared: FxHashMap<(u32, u32), Value>,
    pub(super) activations: u32,
    /// The steps until the next pause.
    pub(super) countdown: i64,
    /// The steps left to rules that may diverge.
    pub(super) fuel: u64,
    pub(super) last_axiom: Option<AxiomId>,
}

#[inline(always)]
fn window<const N: usize>(words: &mut [u32], start: usize) -> Option<&mut [u32; N]> {
    words.get_mut(start..start + N)?.try_into().ok()
}

#[inline(always)]
fn read(registers: &[u32], Few { registers: [a, b, c, d], .. }: &Few) -> [u32; WIDTH] {
    [registers[*a as usize], registers[*b as usize], registers[*c as usize], registers[*d as usize]]
}

/// Copies `count` words, and perhaps some that follow.
#[inline(always)]
fn copy(to: &mut [u32], at: usize, from: &[u32], start: usize, count: usize) {
    to[at..at + WIDTH].copy_from_slice(&from[start..start + WIDTH]);
    let mut done = WIDTH;
    while done < count {
        to[at + done..at + done + WIDTH].copy_from_slice(&from[start + done..start + done + WIDTH]);
        done += WIDTH;
    }
}

#[inline(never)]
fn look_up(code: &Code, site: SiteId, key: u64) -> Option<Label> {
    code.cases.get(&(site, key)).copied()
}

#[inline(never)]
fn share(shared: &mut FxHashMap<(u32, u32), Value>, key: (u32, u32), thunk: Value) -> Value {
    *shared.entry(key).or_insert(thunk)
}

impl Interpreter {
    pub(super) fn new(countdown: i64, fuel: u64) -> Self {
        let (heap, registers, stack, height, constants, shared, activations, last_axiom) =
            Default::default();
        Interpreter {
            heap,
            registers,
            stack,
            height,
            update: Value::NONE,
            constants,
            shared,
            activations,
            countdown,
            fuel,
            last_axiom,
        }
    }

    /// Goes on from `state`, and leaves there where it stopped.
    #[inline(never)]
    pub(super) fn run(&mut self, code: &Code, state: &mut State) -> Need {
        let (heap, mut top) = (&mut self.heap.words[..], self.heap.top);
        let (registers, stack, instructions) =
            (&mut self.registers[..], &mut self.stack[..], &code.instructions[..]);
        let (mut height, mut update) = (self.height, self.update);
        let mut at;

        macro_rules! stop {
            ($need:expr) => {
                stop!($need, State::Run(Label::new(at)))
            };
            ($need:expr, $state:expr) => {{
                (self.heap.top, self.height, self.update, *state) = (top, height, update, $state);
                return $need;
            }};
        }
        macro_rules! make {
            ($header:expr, $data:expr, $fields:expr, $len:expr) => {{
                let Some(room) = window::<{ 2 + WIDTH }>(heap, top) else { stop!(Need::Heap) };
                (room[0], room[1]) = ($header.0, $data);
                room[2..].copy_from_slice(&$fields);
                let made = top as u32;
                top += 2 + $len as usize;
                made
            }};
        }
        // Follows links, and gives the place, the header and the data of an object.
        macro_rules! look {
            ($value:expr) => {{
                let mut place = $value as usize;
                loop {
                    let (data, header) = (heap[place + 1], Header(heap[place]));
                    if header.kind() != Kind::Link {
                        break (place, header, data);
                    }
                    place = data as usize;
                }
            }};
        }
        // Takes the way on from a test.
        macro_rules! branch {
            ($test:ident, $place:ident, $header:ident, $data:ident) => {{
                let key = $header.key($data);
                at = match () {
                    () if key == $test.keys[0] => $test.targets[0].index(),
                    () if key == $test.keys[1] => $test.targets[1].index(),
                    () => match look_up(code, $test.site, key) {
                        Some(target) => target.index(),
                        None => stop!(Need::Case),
                    },
                };
                copy(registers, $test.places as usize, heap, $place + 2, $header.fields());
            }};
        }
        // Stores a head normal form, and hands it to the test that waits.
        macro_rules! give {
            ($place:ident, $header:ident, $data:ident) => {{
                if update != Value::NONE {
                    let thunk = update.0 as usize;
                    (heap[thunk + 1], heap[thunk]) = ($place as u32, Kind::Link as u32);
                }
                if height == 0 {
                    update = Value::NONE;
                    stop!(Need::Nothing(Value($place as u32)), *state);
                }
                (at, update) =
                    (Value(stack[height - 1]).payload() as usize, Value(stack[height - 2]));
                let Instruction::Test(test) = &instructions[at] else { unreachable!() };
                height -= 2 + test.places as usize;
                copy(registers, 0, stack, height, test.places as usize);
                registers[test.place as usize] = $place as u32;
                branch!(test, $place, $header, $data);
            }};
        }
        macro_rules! force {
            ($place:ident, $header:ident, $data:ident) => {
                if $header.kind() == Kind::Thunk {
                    copy(registers, 0, heap, $place + 2, $header.fields());
                    // In a tail call two thunks become one, so that a loop takes no space.
                    if update == Value::NONE {
                        (heap[$place], update) = (Kind::Hole as u32, Value($place as u32));
                    } else {
                        (heap[$place + 1], heap[$place]) = (update.0, Kind::Link as u32);
                    }
                    at = code.entries[$data as usize].index();
                } else if $header.kind() == Kind::Term {
                    stop!(Need::Term(Value($place as u32)), *state)
                } else {
                    give!($place, $header, $data)
                }
            };
        }

        match *state {
            State::Run(label) => at = label.index(),
            State::Force(value) => {
                let (place, header, data) = look!(value.0);
                force!(place, header, data);
            }
        }
        loop {
            match &instructions[at] {
                Instruction::Make(to, header, data, fields) => {
                    registers[*to as usize] =
                        make!(header, *data, read(registers, fields), fields.len);
                    at += 1;
                }
                Instruction::Fill(fields) => {
                    // A later copy may read a full width from any field.
                    let Some(room) = window::<{ 2 * WIDTH }>(heap, top) else { stop!(Need::Heap) };
                    room[..WIDTH].copy_from_slice(&read(registers, fields));
                    (top, at) = (top + fields.len as usize, at + 1);
                }
                &Instruction::Return(header, data, ref fields) => {
                    let place = make!(header, data, read(registers, fields), fields.len) as usize;
                    give!(place, header, data);
                }
                Instruction::Set(to, value) => (registers[*to as usize], at) = (value.0, at + 1),
                Instruction::Constant(to, id) => {
                    let constant = &mut self.constants[id.index()];
                    registers[*to as usize] = match constant.value {
                        Some(value) => value.0,
                        None => {
                            constant
                                .set(Value(make!(Header::new(Kind::Term, 0), id.0, [0; WIDTH], 0)))
                                .0
                        }
                    };
                    at += 1;
                }
                Instruction::Activate(to) => {
                    self.activations += 1;
                    (registers[*to as usize], at) = (Value::immediate(self.activations).0, at + 1);
                }
                Instruction::Share(to, activation) => {
                    let (thunk, activation) =
                        (registers[*to as usize], registers[*activation as usize]);
                    let key = (heap[thunk as usize + 1], activation);
                    (registers[*to as usize], at) =
                        (share(&mut self.shared, key, Value(thunk)).0, at + 1);
                }
                Instruction::Push(values) => {
                    let Some(room) = window::<{ 2 * WIDTH }>(stack, height) else {
                        stop!(Need::Stack)
                    };
                    room[..WIDTH].copy_from_slice(&read(registers, values));
                    (height, at) = (height + values.len as usize, at + 1);
                }
                Instruction::Await(values, test) => {
                    let Some(room) = window::<{ 3 * WIDTH }>(stack, height) else {
                        stop!(Need::Stack)
                    };
                    room[..WIDTH].copy_from_slice(&read(registers, values));
                    let len = values.len as usize % (2 * WIDTH);
                    (room[len], room[len + 1]) = (update.0, Value::immediate(test.0).0);
                    (height, update, at) = (height + len + 2, Value::NONE, at + 1);
                }
                Instruction::Call(values, target) => {
                    let values = read(registers, values);
                    registers[..WIDTH].copy_from_slice(&values);
                    at = target.index();
                }
                Instruction::Apply(closure, args) => {
                    let (place, args) =
                        (registers[*closure as usize] as usize, read(registers, args));
                    let (body, captures) = (heap[place + 1], Header(heap[place]).fields());
                    copy(registers, 0, heap, place + 2, captures);
                    registers[captures..captures + WIDTH].copy_from_slice(&args);
                    at = code.entries[body as usize].index();
                }
                Instruction::CallWide(count, target) => {
                    height -= *count as usize;
                    copy(registers, 0, stack, height, *count as usize);
                    at = target.index();
                }
                Instruction::ApplyWide(closure, count) => {
                    let place = registers[*closure as usize] as usize;
                    let (body, captures) = (heap[place + 1], Header(heap[place]).fields());
                    height -= *count as usize;
                    copy(registers, 0, heap, place + 2, captures);
                    copy(registers, captures, stack, height, *count as usize);
                    at = code.entries[body as usize].index();
                }
                Instruction::Force(from) => {
                    let (place, header, data) = look!(registers[*from as usize]);
                    force!(place, header, data);
                }
                Instruction::Test(test @ Test { places, .. }) => {
                    let (place, header, data) = look!(registers[test.place as usize]);
                    if header.is_node() {
                        branch!(test, place, header, data);
                        continue;
                    }
                    let end = height + *places as usize;
                    if stack.len() < end + 2 + WIDTH {
                        stop!(Need::Stack);
                    }
                    copy(stack, height, registers, 0, *places as usize);
                    (stack[end + 1], stack[end]) = (Value::immediate(at as u32).0, update.0);
                    (height, update) = (end + 2, Value::NONE);
                    force!(place, header, data);
                }
                &Instruction::Step { site, axiom, diverges, live } => {
                    if self.countdown <= 0 {
                        stop!(Need::Pause(live));
                    }
                    self.last_axiom = Some(axiom);
                    let Some(fuel) = self.fuel.checked_sub(diverges.into()) else {
                        stop!(Need::Fuel(site))
                    };
                    (self.fuel, self.countdown, at) = (fuel, self.countdown - 1, at + 1);
                }
                &Instruction::Tick { weight, live } => {
                    if self.countdown <= 0 {
                        stop!(Need::Pause(live));
                    }
                    (self.countdown, at) = (self.countdown - i64::from(weight), at + 1);
                }
                Instruction::Jump(target) => at = target.index(),
                Instruction::CompileBody(body) => stop!(Need::Body(*body)),
                Instruction::CompileSite(site) => stop!(Need::Site(*site)),
            }
        }
    }
}
