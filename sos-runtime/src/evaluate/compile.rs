//! Compiles one term to one block of instructions.

use std::rc::Rc;

use smallvec::SmallVec;
use sos_kernel::{Head, OpId, TermId};

use super::code::{Body, BodyId, Few, Instruction, Label, Register, SiteId, WIDTH};
use super::heap::{Header, Kind, Value};
use super::names::Name;
use super::program::{Program, Site};
use crate::store::{Res, UNSET, View};
use crate::theory::{Decision, Symbol};

/// Nodes are built at once up to this size, as a thunk would cost about as much.
const EAGER: u32 = 12;

/// A block counts as a step for each this many instructions.
const INSTRUCTIONS_PER_STEP: usize = 10;

type Registers = SmallVec<[Register; 8]>;

/// The register of each name.
#[derive(Clone, Copy)]
enum Layout<'l> {
    Body { params: u32, captures: &'l [Name] },
    Places(&'l [u32]),
}

/// A block in the making.
struct Block<'l> {
    program: &'l mut Program,
    layout: Layout<'l>,
    instructions: Vec<Instruction>,
    /// The first register that it does not use.
    free: Register,
}

impl Program {
    /// Gives where the body now starts.
    pub(super) fn compile_body<X>(&mut self, view: &mut View<X>, body: BodyId) -> Res<Label> {
        let Body { term, params, ref captures } = self.bodies[body.index()];
        let captures = &Rc::clone(captures);
        let live = captures.len() as u32 + params;
        let is_activated = params > 0
            && !view.is_constant(term)
            && self.names.of(view, term)?.last() == Some(&Name::Activation);
        let mut block = Block::new(self, Layout::Body { params, captures }, live + 1);
        block.instructions.extend(is_activated.then_some(Instruction::Activate(live)));
        block.term(view, term)?;
        // Closures can enter each other many times without a step.
        let is_applied = matches!(
            block.instructions.last(),
            Some(Instruction::Apply(..) | Instruction::ApplyWide(..))
        );
        let entry = block.finish(usize::from(is_applied), live);
        self.code.entries[body.index()] = entry;
        Ok(entry)
    }

    /// Compiles the end of a walk, and puts a jump to it at `stub`.
    pub(super) fn compile_site<X>(&mut self, view: &mut View<X>, site: SiteId, stub: Label) -> Res {
        let Site { op, node, places, is_open } = self.sites[site.index()];
        let (theory, mut block) = (view.theory, Block::new(self, Layout::Places(&[]), places));
        let tree = theory.decision_tree(op);
        if let Decision::Leaf(leaf) = tree.node(node) {
            let rule = theory.rule(leaf.rule);
            let (axiom, diverges) = (rule.axiom, rule.diverges);
            block.layout = Layout::Places(leaf.slots.as_deref().unwrap_or_default());
            block.instructions.push(Instruction::Step { site, axiom, diverges, live: places });
            block.term(view, rule.right)?;
        } else {
            let kind = if is_open { Kind::Open } else { view.kind_of(Head::Op(op)) };
            block.give(kind, Head::Op(op), &(0..tree.arity).collect::<Registers>());
        }
        let start = block.finish(0, places);
        self.code.instructions[stub.index()] = Instruction::Jump(start);
        Ok(())
    }
}

impl<'l> Block<'l> {
    fn new(program: &'l mut Program, layout: Layout<'l>, free: Register) -> Self {
        Block { program, layout, instructions: Vec::new(), free }
    }

    /// It begins with `live` registers in use, and counts as at least `steps` steps.
    fn finish(mut self, steps: usize, live: u32) -> Label {
        let weight = (steps
            + (self.instructions.len() + live as usize / WIDTH) / INSTRUCTIONS_PER_STEP)
            as u32;
        if weight > 0 {
            self.instructions.insert(0, Instruction::Tick { weight, live });
        }
        self.program.code.append(&self.instructions)
    }

    fn register(&self, name: Name) -> Register {
        match (self.layout, name) {
            (Layout::Places(places), Name::Slot(slot)) => places[slot.index()],
            (Layout::Places(_), _) => unreachable!("a right side is closed"),
            (Layout::Body { params, captures }, _) => match (name.outside(params), name) {
                (Some(name), _) => captures.partition_point(|&it| it < name) as u32,
                (None, Name::Var(index)) => captures.len() as u32 + params - 1 - index,
                (None, _) => captures.len() as u32 + params,
            },
        }
    }

    /// Evaluates `term` to a head normal form.
    fn term<X>(&mut self, view: &mut View<X>, term: TermId) -> Res {
        let (mut next, free) = (Some(term), self.free);
        while let Some(term) = next {
            self.free = free;
            next = self.root(view, term)?;
        }
        Ok(())
    }

    /// Compiles the root of `term`. Gives the child that it awaits, if the block goes on.
    fn root<X>(&mut self, view: &mut View<X>, term: TermId) -> Res<Option<TermId>> {
        let head = view.terms.head(term);
        let is_slot = matches!(head, Head::Meta(_)) && view.is_template(term);
        let is_operand = view.is_constant(term)
            || view.value_in_place(term).is_some()
            || view.terms.arity(term) == 0 && (is_slot || matches!(head, Head::Var(_)));
        let closure = match (head, view.defined(head)) {
            _ if is_operand => {
                let value = self.operand(view, term)?;
                self.instructions.push(Instruction::Force(value));
                return Ok(None);
            }
            (Head::Meta(slot), _) if is_slot => self.register(Name::Slot(slot)),
            (Head::Meta(meta), _) if view.meta(meta).value != UNSET => {
                self.delay(view, view.meta(meta).value, view.meta(meta).arity)?
            }
            (Head::Meta(meta), _) if view.is_folded(term) => {
                self.delay(view, view.definition(meta).unwrap_or(term), view.meta(meta).arity)?
            }
            (_, Some(op)) => return self.call(view, term, op),
            (_, None) => {
                let children = self.children(view, term, None)?;
                self.give(view.kind_of(head), head, &children);
                return Ok(None);
            }
        };
        let args = self.children(view, term, None)?;
        let apply = match self.pass(&args) {
            Ok(args) => Instruction::Apply(closure, args),
            Err(count) => Instruction::ApplyWide(closure, count),
        };
        self.instructions.push(apply);
        Ok(None)
    }

    fn call<X>(&mut self, view: &mut View<X>, term: TermId, op: OpId) -> Res<Option<TermId>> {
        let target = self.program.root(view.theory.decision_tree(op));
        if let Instruction::Test(test) = self.program.code.instructions[target.index()] {
            let first = view.terms.arg(term, test.place as usize);
            let is_plain = !view.is_constant(first) && !self.program.names.is_shared(first);
            if is_plain && view.terms.arity(first) > 0 {
                let children = self.children(view, term, Some(test.place as usize))?;
                let (most, last) = children.split_at((children.len() - 1) / WIDTH * WIDTH);
                self.push(most);
                self.instructions.push(Instruction::Await(Few::new(last), target));
                return Ok(Some(first));
            }
        }
        let children = self.children(view, term, None)?;
        let call = match self.pass(&children) {
            Ok(children) => Instruction::Call(children, target),
            Err(count) => Instruction::CallWide(count, target),
        };
        self.instructions.push(call);
        Ok(None)
    }

    fn push(&mut self, values: &[Register]) {
        self.instructions.extend(values.chunks(WIDTH).map(|few| Instruction::Push(Few::new(few))));
    }

    /// The values, if one instruction can hold them. Otherwise they are pushed.
    fn pass(&mut self, values: &[Register]) -> Result<Few, u32> {
        if values.len() <= WIDTH {
            return Ok(Few::new(values));
        }
        self.push(values);
        Err(values.len() as u32)
    }

    fn children<X>(
        &mut self,
        view: &mut View<X>,
        term: TermId,
        awaited: Option<usize>,
    ) -> Res<Registers> {
        let is_sort = matches!(view.terms.head(term), Head::Sort(_));
        let mut children = Registers::new();
        for position in 0..view.terms.arity(term) {
            let child = view.terms.arg(term, position);
            children.push(match is_sort || position < view.generics(term) {
                _ if awaited == Some(position) => 0,
                true if !view.is_template(child) => self.set(Value::of_type(view.resolve(child)?)),
                _ => view.deeper(|view| self.operand(view, child))?,
            });
        }
        // The place of the awaited child must keep nothing else alive.
        if let Some(awaited) = awaited {
            let other = (children.len() > 1).then(|| children[usize::from(awaited == 0)]);
            children[awaited] = other.unwrap_or_else(|| self.set(Value::NONE));
        }
        Ok(children)
    }

    fn fill(&mut self, instruction: impl FnOnce(Register) -> Instruction) -> Register {
        self.instructions.push(instruction(self.free));
        self.free += 1;
        self.program.use_registers(self.free);
        self.free - 1
    }

    fn set(&mut self, value: Value) -> Register {
        self.fill(|register| Instruction::Set(register, value))
    }

    fn make(&mut self, kind: Kind, data: u32, fields: &[Register]) -> Register {
        let (header, (first, rest)) =
            (Header::new(kind, fields.len()), fields.split_at(fields.len().min(WIDTH)));
        let made = self.fill(|register| Instruction::Make(register, header, data, Few::new(first)));
        self.instructions.extend(rest.chunks(WIDTH).map(|few| Instruction::Fill(Few::new(few))));
        made
    }

    /// Ends the block with a node.
    fn give(&mut self, kind: Kind, head: Head, children: &[Register]) {
        let (header, symbol) = (Header::new(kind, children.len()), Symbol::of(head).0);
        let last = match children.len() <= WIDTH {
            true => Instruction::Return(header, symbol, Few::new(children)),
            false => Instruction::Force(self.make(kind, symbol, children)),
        };
        self.instructions.push(last);
    }

    /// Gets the value of `term` into a register, without evaluating it.
    fn operand<X>(&mut self, view: &mut View<X>, mut term: TermId) -> Res<Register> {
        view.tick()?;
        while let Some(value) = view.value_in_place(term) {
            view.tick()?;
            term = value;
        }
        let (binders, body) = view.terms.open(term);
        let (head, arity) = (view.terms.head(body), view.terms.arity(body));
        let is_slot =
            view.is_template(body) && arity == binders as usize && view.has_own_params(body);
        let is_built = !matches!(head, Head::Meta(_)) && view.defined(head).is_none();
        Ok(match head {
            Head::Meta(slot) if is_slot => self.register(Name::Slot(slot)),
            _ if binders > 0 => self.delay(view, body, binders)?,
            Head::Var(index) => self.register(Name::Var(index)),
            _ if view.is_constant(term) && (arity > 0 || !is_built) => {
                let constant = self.program.constant(term);
                self.fill(|register| Instruction::Constant(register, constant))
            }
            _ if is_built && view.terms.size(term) <= EAGER => {
                let children = self.children(view, term, None)?;
                self.make(view.kind_of(head), Symbol::of(head).0, &children)
            }
            _ => self.delay(view, term, 0)?,
        })
    }

    /// A thunk, or with parameters a closure.
    fn delay<X>(&mut self, view: &mut View<X>, term: TermId, params: u32) -> Res<Register> {
        let body = self.program.body(view, term, params)?;
        let names = self.program.bodies[body.index()].captures.iter();
        let fields: Registers = names.map(|&name| self.register(name)).collect();
        let made =
            self.make(if params == 0 { Kind::Thunk } else { Kind::Closure }, body.0, &fields);
        if params == 0 && self.program.names.is_shared(term) {
            self.instructions.push(Instruction::Share(made, self.register(Name::Activation)));
        }
        Ok(made)
    }
}
