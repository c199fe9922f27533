//! Reads terms in which each operator and metavariable shows its types, so nothing is inferred.

use super::parse::Parser;
use super::print::Style;
use super::term::{Head, Term};
use super::theory::Problem;
use super::types::{Arity, Type, sort_named};
use super::vocabulary::Op;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub problem: &'a Problem,
    pub style: Style,
}

fn ty(parser: &mut Parser<'_>) -> Option<Type> {
    if parser.eat("?") {
        return parser.word()?.parse().ok().map(Type::Var);
    }
    Some(Type::Sort(sort_named(parser.word()?)?, parser.list("<", ">", ty)?))
}

/// A term is left out only if it was cut short. Any other would blunt the tests unseen.
fn or_cut<T>(read: Option<T>, text: &str) -> Option<T> {
    assert!(read.is_some() || text.contains('…'), "cannot read `{text}`");
    read
}

impl Reader<'_> {
    /// `meta[params] := body`, as the metavariable's number and its value.
    pub fn binding(self, meta: &str, params: &[String], body: &str) -> Option<(usize, Term)> {
        let mut parser = Parser::new(meta);
        let (meta, arity) = or_cut(parser.word().and_then(|it| self.meta(it, &mut parser)), meta)?;
        let mut scope = params.iter().map(|name| &**name).collect();
        Some((meta, or_cut(self.term(&mut Parser::new(body), &mut scope, &arity.result), body)?))
    }

    /// `left =? right`, unless its sides are types.
    pub fn pair(self, text: &str) -> Option<[Term; 2]> {
        let ((left, right), mut scope) = (text.split_once("=?")?, Vec::new());
        ty(&mut Parser::new(left)).is_none().then_some(())?;
        let mut side =
            |text, ty: &Type| or_cut(self.term(&mut Parser::new(text), &mut scope, ty), text);
        let ty = side(left, &Type::S)?.ty.clone();
        let right = side(right, &ty)?;
        Some([side(left, &right.ty)?, right])
    }

    /// The number of the metavariable `name`, and the type that follows it.
    fn meta(self, name: &str, parser: &mut Parser<'_>) -> Option<(usize, Arity)> {
        let own = self.problem.metas.iter().find(|meta| self.style.meta(meta.0) == name);
        let fresh =
            || Some(self.problem.next_meta() + name.strip_prefix('H')?.parse::<usize>().ok()?);
        parser.expect("<")?;
        let arity = Arity { params: parser.list("[", "]", ty)?, result: ty(parser)? };
        parser.expect(">")?;
        Some((own.map(|meta| meta.0).or_else(fresh)?, arity))
    }

    /// Only a variable needs the `expected` type. One that is not in `scope` joins it as the outermost.
    fn term<'t>(
        self,
        parser: &mut Parser<'t>,
        scope: &mut Vec<&'t str>,
        expected: &Type,
    ) -> Option<Term> {
        let name = parser.word()?;
        if name.starts_with(char::is_uppercase) {
            let (meta, Arity { params, result }) = self.meta(name, parser)?;
            let mut params = params.iter();
            let args = parser.list("[", "]", |parser| self.term(parser, scope, params.next()?))?;
            return Some(Term::new(Head::Meta(meta), result, args));
        }
        let Some(op) = Op::find(name.trim_start_matches('_')) else {
            if !scope.contains(&name) {
                scope.insert(0, name);
            }
            let index = scope.iter().rev().position(|known| *known == name)?;
            return Some(Term::var(index, expected.clone()));
        };
        let types = parser.list("<", ">", ty)?.into_iter().enumerate().collect();
        let mut arities = op.declaration().args.iter();
        let args = parser.list("(", ")", |parser| {
            let Arity { params, result } = arities.next()?.apply(&types);
            for _ in &params {
                scope.push(parser.word()?);
            }
            parser.eat(".");
            let body = self.term(parser, scope, &result)?;
            scope.truncate(scope.len() - params.len());
            Some(Term::bind(&params, body))
        })?;
        Some(Term::new(Head::Op(op), op.declaration().result.apply(&types), args))
    }
}
