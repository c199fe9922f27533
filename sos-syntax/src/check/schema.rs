//! Checks the guard and the computed literals of an axiom.

use rustc_hash::FxHashMap;
use sos_kernel::{
    AxiomData, Binary, Conditions, Expression, Head, Instruction, LiteralKind, MetaDecl, MetaId,
    Native, SignatureData, SortDecl, Value,
};

use super::Check;
use crate::carried::literal_kind;
use crate::parse::{Ast, AxiomDecl, Diagnostic, ExpressionDecl, Operation, Span, Symbol};

/// The type of a part of an expression.
#[derive(Clone, Copy)]
enum Type<'a> {
    Truth,
    /// That of a literal, which its neighbours decide.
    Integer,
    Text,
    Carried(&'a SortDecl, LiteralKind),
}

impl<'a> Type<'a> {
    /// Where nothing decides, an integer is an `i32`, as in Rust.
    fn kind(self) -> LiteralKind {
        match self {
            Type::Truth => LiteralKind::Integer { min: 0, max: 1 },
            Type::Integer => literal_kind("i32"),
            Type::Text => LiteralKind::Text,
            Type::Carried(_, kind) => kind,
        }
    }

    fn is_integer(self) -> bool {
        matches!(self, Type::Integer | Type::Carried(_, LiteralKind::Integer { .. }))
    }

    fn name(self) -> String {
        match self {
            Type::Truth => "a truth value".to_owned(),
            Type::Integer => "an integer".to_owned(),
            Type::Text => "a string".to_owned(),
            Type::Carried(sort, _) => format!("`{}`", sort.name),
        }
    }

    /// The type of both. Sorts that carry the same Rust type agree.
    fn meet(self, found: Type<'a>, span: Span) -> Check<Type<'a>> {
        let agree = match (self, found) {
            (Type::Truth, Type::Truth) => true,
            (Type::Truth, _) | (_, Type::Truth) => false,
            (Type::Integer, other) | (other, Type::Integer) => other.is_integer(),
            (Type::Carried(a, LiteralKind::Other), Type::Carried(b, _)) => a.carries == b.carries,
            _ => self.kind() == found.kind(),
        };
        if !agree {
            let (expected, found) = (self.name(), found.name());
            let message = format!("type mismatch: expected {expected}, found {found}");
            return Err(Diagnostic::new(span, message));
        }
        Ok(if matches!(self, Type::Carried(..)) { self } else { found })
    }
}

/// The operands of one axiom, each with its place among them.
type Operands<'a> = FxHashMap<Symbol, (u32, Type<'a>)>;

/// `axiom` has both sides as they are written, with the metavariable `#n` for splice `n`.
pub(super) fn conditions(
    signature: &SignatureData,
    ast: &Ast,
    declared: &AxiomDecl,
    axiom: &AxiomData,
) -> Check<Conditions> {
    let metas = MetaId::all().zip(&axiom.metas).filter(|(_, meta)| !meta.is_type());
    let metas: FxHashMap<&str, _> = metas.map(|(id, meta)| (&*meta.name, (id, meta))).collect();
    let carried = |meta: &MetaDecl, what: &str, span: Span| {
        let Head::Sort(sort) = axiom.terms.head(meta.result) else {
            return Err(Diagnostic::new(span, format!("nothing fixes the type of {what}"))
                .with_help("state it in a side, as in `(term: Type)`"));
        };
        let sort = &signature.sorts[sort.index()];
        let kind = sort.carries.as_deref().map(literal_kind).ok_or_else(|| {
            let message = format!("{what} has the type `{}`, which has no literals", sort.name);
            Diagnostic::new(span, message).with_help(
                "an expression works on types that carry a value, as `type Int = i64;` does",
            )
        })?;
        Ok(Type::Carried(sort, kind))
    };
    let (mut operands, mut places) = (Vec::new(), Operands::default());
    let expressions = declared.computed.iter().map(|it| &it.1).chain(&declared.guard);
    for mention in expressions.flat_map(|expression| &expression.mentions) {
        let name = ast.text(mention.symbol);
        let Some(&(id, meta)) = metas.get(name) else { continue };
        if !meta.params.is_empty() {
            let message = format!("`{name}` has parameters, so an expression cannot use it");
            return Err(Diagnostic::new(mention.span, message));
        }
        let ty = carried(meta, &format!("`{name}`"), mention.span)?;
        places.entry(mention.symbol).or_insert_with(|| {
            operands.push((id, ty.kind()));
            (operands.len() as u32 - 1, ty)
        });
    }
    let read = |declared: &ExpressionDecl, ty| {
        let text = declared.text.clone();
        match compile(ast, declared, &places, ty) {
            // rustc reads it, or says what is wrong with it.
            Err(_) if declared.may_be_rust => {
                Ok(Expression { text, code: Vec::new(), native: Some(Native::default()) })
            }
            code => code.map(|code| Expression { text, code, native: None }),
        }
    };
    let computed = declared.computed.iter().map(|(number, expression)| {
        let (id, meta) = metas[&*format!("#{number}")];
        Ok((id, read(expression, carried(meta, "this expression", expression.span)?)?))
    });
    let computed = computed.collect::<Check<_>>()?;
    let guard = declared.guard.as_ref().map(|guard| read(guard, Type::Truth)).transpose()?;
    Ok(Conditions { operands, guard, computed })
}

/// A part of an expression, once those below it are known.
struct Typed<'a> {
    ty: Type<'a>,
    /// That of its operands.
    inner: Type<'a>,
    parent: Option<usize>,
}

fn compile<'a>(
    ast: &Ast,
    expression: &ExpressionDecl,
    operands: &Operands<'a>,
    expected: Type<'a>,
) -> Check<Vec<Instruction>> {
    let parts = &expression.parts;
    let mut typed = infer(ast, expression, operands)?;
    let root =
        typed.last().ok_or_else(|| Diagnostic::new(expression.span, "expected an operand"))?;
    let expected = expected.meet(root.ty, expression.span)?;
    // A part comes before its parent, which tells a literal its type.
    for place in (0..typed.len()).rev() {
        if matches!(typed[place].ty, Type::Integer) {
            let ty = typed[place].parent.map_or(expected, |parent| typed[parent].inner);
            (typed[place].ty, typed[place].inner) = (ty, ty);
        }
    }
    let mut code = Vec::new();
    for ((part, span), Typed { inner, .. }) in parts.iter().zip(typed) {
        let kind = inner.kind();
        match (part, kind) {
            (Operation::Meta(name), _) => code.push(Instruction::Operand(operands[name].0)),
            (
                Operation::Constant(value @ Value::Integer(number)),
                LiteralKind::Integer { min, max },
            ) if !kind.admits(value) => {
                let message = format!("`{number}` is out of range for {}", inner.name());
                let help = format!("its values run from {min} to {max}");
                return Err(Diagnostic::new(*span, message).with_help(help));
            }
            (Operation::Constant(value), _) => code.push(Instruction::Constant(value.clone())),
            (&Operation::Truth(it), _) => {
                code.push(Instruction::Constant(Value::Integer(it.into())))
            }
            (Operation::Not, _) => code.push(Instruction::Not),
            (Operation::Negate, LiteralKind::Integer { min: 0, .. }) => {
                return Err(Diagnostic::new(*span, format!("{} has no sign", inner.name())));
            }
            (Operation::Negate, _) => code.extend([
                Instruction::Constant(Value::Integer(-1)),
                Instruction::Binary(Binary::Mul, kind),
            ]),
            (&Operation::Binary(operator), _) => code.push(Instruction::Binary(operator, kind)),
        }
    }
    Ok(code)
}

/// The types that flow up from the leaves.
fn infer<'a>(
    ast: &Ast,
    expression: &ExpressionDecl,
    operands: &Operands<'a>,
) -> Check<Vec<Typed<'a>>> {
    use Binary::{Add, And, Div, Eq, Mul, Ne, Or, Rem, Sub};
    let (mut typed, mut stack) = (Vec::<Typed>::new(), Vec::<usize>::new());
    for (place, (part, span)) in expression.parts.iter().enumerate() {
        let (arity, mut inner) = match part {
            Operation::Meta(name) => {
                let unknown = || {
                    let message = format!("`{}` is in neither side of the axiom", ast.text(*name));
                    let help = "an expression can use only the metavariables of the sides";
                    Diagnostic::new(*span, message).with_help(help)
                };
                (0, operands.get(name).ok_or_else(unknown)?.1)
            }
            Operation::Constant(Value::Integer(_)) => (0, Type::Integer),
            Operation::Constant(_) => (0, Type::Text),
            Operation::Truth(_) => (0, Type::Truth),
            Operation::Not => (1, Type::Truth),
            Operation::Negate => (1, Type::Integer),
            Operation::Binary(And | Or) => (2, Type::Truth),
            Operation::Binary(Add | Sub | Mul | Div | Rem) => (2, Type::Integer),
            Operation::Binary(_) => (2, typed[stack[stack.len() - 2]].ty),
        };
        for child in stack.drain(stack.len() - arity..) {
            inner = inner.meet(typed[child].ty, expression.parts[child].1)?;
            typed[child].parent = Some(place);
        }
        let ty = match part {
            Operation::Binary(Add | Sub | Mul | Div | Rem) => inner,
            Operation::Binary(Eq | Ne) => Type::Truth,
            Operation::Binary(_) if inner.kind() == LiteralKind::Other => {
                return Err(Diagnostic::new(*span, format!("{} has no order here", inner.name())));
            }
            Operation::Binary(_) => Type::Truth,
            _ => inner,
        };
        typed.push(Typed { ty, inner, parent: None });
        stack.push(place);
    }
    Ok(typed)
}
