//! Guards and computed literals: the plain axioms that a schema stands for.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::{Literal, LiteralKind, MetaId, Value};

/// The conditions of an axiom that holds for some literals only.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conditions {
    /// The metavariables that the expressions mention, each with the values that it may have.
    pub operands: Vec<(MetaId, LiteralKind)>,
    /// What follows `if`.
    pub guard: Option<Expression>,
    /// Each `#{...}`, with the metavariable that stands in its place.
    pub computed: Vec<(MetaId, Expression)>,
}

/// A function of a schema's operands. A truth value is the integer 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    /// As it is printed.
    pub text: String,
    /// In postfix order. Empty if it is `native`.
    pub code: Vec<Instruction>,
    /// For one that only rustc can read.
    pub native: Option<Native>,
}

/// A compiled Rust expression, which takes all the operands of its schema.
pub type Function = fn(&[&Literal]) -> Option<Value>;

/// An expression that a macro has left to rustc.
#[derive(Clone, Debug, Default)]
pub struct Native {
    /// Tells it apart from every other in the program.
    pub key: String,
    /// There once the program runs.
    pub function: Option<Function>,
}

impl PartialEq for Native {
    fn eq(&self, other: &Native) -> bool {
        self.key == other.key
    }
}

impl Eq for Native {}

/// One step of an [`Expression`], on a stack of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// An entry of [`Conditions::operands`].
    Operand(u32),
    /// A literal.
    Constant(Value),
    /// `!`
    Not,
    /// An operator, with the type of its operands.
    Binary(Binary, LiteralKind),
}

/// Rust's operators of these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
}

const FALSE: Value = Value::Integer(0);
const TRUE: Value = Value::Integer(1);

impl Conditions {
    /// The value of each computed literal, if these operands give an instance.
    pub fn evaluate(&self, operands: &[&Literal]) -> Option<SmallVec<[Value; 2]>> {
        let mut given = self.operands.iter().zip(operands);
        let holds = operands.len() == self.operands.len()
            && given.all(|((_, kind), literal)| kind.admits(&literal.value))
            && self.guard.iter().all(|guard| guard.evaluate(operands) == Some(TRUE));
        holds.then(|| self.computed.iter().map(|it| it.1.evaluate(operands)).collect())?
    }

    /// Whether each instance has a literal for this metavariable.
    pub fn is_literal(&self, meta: MetaId) -> bool {
        self.operands.iter().any(|it| it.0 == meta) || self.computed.iter().any(|it| it.0 == meta)
    }

    /// The guard, then the computed literals.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.guard.iter().chain(self.computed.iter().map(|it| &it.1))
    }

    /// The same, to change them.
    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expression> {
        self.guard.iter_mut().chain(self.computed.iter_mut().map(|it| &mut it.1))
    }
}

impl Expression {
    fn evaluate(&self, operands: &[&Literal]) -> Option<Value> {
        if let Some(native) = &self.native {
            let function = native.function.expect("a theory is linked before it is used");
            // That is how Rust reports an overflow or a division by zero.
            let call = std::panic::AssertUnwindSafe(|| function(operands));
            return std::panic::catch_unwind(call).ok()?;
        }
        let mut stack = SmallVec::<[Option<Value>; 4]>::new();
        for instruction in &self.code {
            let value = match instruction {
                Instruction::Operand(place) => Some(operands[*place as usize].value.clone()),
                Instruction::Constant(value) => Some(value.clone()),
                Instruction::Not => stack.pop()?.map(|it| if it == TRUE { FALSE } else { TRUE }),
                Instruction::Binary(operator, kind) => {
                    let (right, left) = (stack.pop()?, stack.pop()?);
                    left.and_then(|left| operator.apply(*kind, left, right))
                }
            };
            stack.push(value);
        }
        stack.pop()?
    }
}

impl Binary {
    /// `&&` and `||` may do without a value on the right.
    fn apply(self, kind: LiteralKind, left: Value, right: Option<Value>) -> Option<Value> {
        let truth = |holds: bool| Some(Value::Integer(holds.into()));
        let compare = |test: fn(Ordering) -> bool| match (&left, right.as_ref()?) {
            (Value::Integer(a), Value::Integer(b)) => truth(test(a.cmp(b))),
            (Value::Text(a), Value::Text(b)) => truth(test(a.cmp(b))),
            _ => None,
        };
        let compute = |operation: fn(i128, i128) -> Option<i128>| match (&left, right.as_ref()?) {
            (&Value::Integer(a), &Value::Integer(b)) => {
                operation(a, b).map(Value::Integer).filter(|value| kind.admits(value))
            }
            _ => None,
        };
        match self {
            Binary::Add => compute(i128::checked_add),
            Binary::Sub => compute(i128::checked_sub),
            Binary::Mul => compute(i128::checked_mul),
            Binary::Div => compute(i128::checked_div),
            // `MIN % -1` overflows, as the quotient does.
            Binary::Rem => compute(i128::checked_div).and(compute(i128::checked_rem)),
            Binary::Eq => truth(left == right?),
            Binary::Ne => truth(left != right?),
            Binary::Lt => compare(Ordering::is_lt),
            Binary::Le => compare(Ordering::is_le),
            Binary::Gt => compare(Ordering::is_gt),
            Binary::Ge => compare(Ordering::is_ge),
            Binary::And if left == FALSE => Some(left),
            Binary::Or if left == TRUE => Some(left),
            Binary::And | Binary::Or => right,
        }
    }
}
