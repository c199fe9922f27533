//! What terms, right sides and decision trees are compiled to: instructions over registers.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sos_kernel::{AxiomId, TermId};

use super::heap::{Header, Value};
use super::names::Name;

sos_kernel::id! {
    /// The place of an instruction.
    pub(super) struct Label;
    pub(super) struct BodyId;
    /// A term of the store that means the same in every environment.
    pub(super) struct ConstantId;
    /// A point in a walk down a decision tree.
    pub(super) struct SiteId;
}

pub(super) type Register = u32;

/// The words that one instruction moves. It always moves this many, as that is quicker than to count.
pub(super) const WIDTH: usize = 4;

/// Up to [`WIDTH`] registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Few {
    pub(super) registers: [Register; WIDTH],
    pub(super) len: u32,
}

impl Few {
    pub(super) fn new(registers: &[Register]) -> Few {
        let all = std::array::from_fn(|index| registers.get(index).copied().unwrap_or(0));
        Few { registers: all, len: registers.len() as u32 }
    }
}

/// Looks at one place of a walk, whose places are the first registers.
///
/// A node's children become the next places. Anything else is evaluated first, with the places
/// on the stack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub(super) place: Register,
    pub(super) places: u32,
    pub(super) site: SiteId,
    /// The first two [keys](Header::key) that it has met, and where they lead.
    pub(super) keys: [u64; 2],
    pub(super) targets: [Label; 2],
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// Makes an object with this header and data. [`Instruction::Fill`] adds any further fields.
    Make(Register, Header, u32, Few),
    Fill(Few),
    /// Makes an object, and gives it to what waits.
    Return(Header, u32, Few),
    Set(Register, Value),
    Constant(Register, ConstantId),
    /// Numbers this entry into a binder.
    Activate(Register),
    /// Replaces a new thunk by the first of its body in this activation.
    Share(Register, Register),
    Push(Few),
    /// Pushes the last places of a test, which then waits for the rest of the block. That saves a thunk.
    Await(Few, Label),
    /// Jumps, with these as the first registers.
    Call(Few, Label),
    /// Enters a closure.
    Apply(Register, Few),
    /// As the last two, with this many values from the stack.
    CallWide(u32, Label),
    ApplyWide(Register, u32),
    Force(Register),
    Test(Test),
    /// Pays for the rewrite step that the rest of the block makes.
    Step {
        site: SiteId,
        axiom: AxiomId,
        diverges: bool,
        live: u32,
    },
    /// Pays for a long block.
    Tick {
        weight: u32,
        live: u32,
    },
    Jump(Label),
    /// Stand for code that is not compiled yet.
    CompileBody(BodyId),
    CompileSite(SiteId),
}

/// A term under some parameters. Its first registers are what it captures, and then the parameters.
#[derive(Debug)]
pub(super) struct Body {
    pub(super) term: TermId,
    pub(super) params: u32,
    pub(super) captures: Rc<[Name]>,
}

#[derive(Debug, Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// Where each body starts.
    pub(super) entries: Vec<Label>,
    /// Where the keys lead that a test has no room for.
    pub(super) cases: FxHashMap<(SiteId, u64), Label>,
}

impl Code {
    pub(super) fn append(&mut self, block: &[Instruction]) -> Label {
        self.instructions.extend_from_slice(block);
        Label::new(self.instructions.len() - block.len())
    }
}
