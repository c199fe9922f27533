//! The state of checking one axiom, problem, term or substitution.

use rustc_hash::FxHashMap;
use sos_kernel::{OpId, SortId, TermId, Value};

use super::equations::Equation;
use super::types::Types;
use super::{Check, Checker, duplicate};
use crate::parse::{self, Ast, Name, NodeId, Span, Symbol};

/// What to do with a metavariable that is not declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Undeclared {
    Infer,
    Refuse,
}

pub(super) struct Meta {
    pub(super) name: String,
    pub(super) params: Vec<TermId>,
    pub(super) result: TermId,
    /// Its declaration, or else its first use.
    pub(super) origin: Span,
    pub(super) declared: bool,
    pub(super) first_use: Option<Span>,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Term,
    /// A type variable of a checked problem, for which this unknown stands.
    TypeVariable(TermId),
    /// A name from a substitution's `where`.
    SharedPart,
}

pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) ty: TermId,
    /// The level of the variable that it hides.
    shadows: Option<u32>,
}

/// The checked terms in postfix order. They are built once their types are known.
#[derive(Clone, Copy)]
pub(super) enum Code {
    Var(u32),
    /// Its types are the unknowns from `types` on.
    Op {
        op: OpId,
        types: TermId,
    },
    Meta(u32),
    Bind(u32),
    Literal(u32),
}

/// A literal whose sort may wait for inference.
pub(super) struct PendingLiteral {
    pub(super) value: Value,
    pub(super) ty: TermId,
    /// Its sort if nothing else fixes one, with that sort's type.
    pub(super) default: (SortId, TermId),
    /// Whether it comes from Rust with its sort.
    pub(super) given: bool,
    pub(super) span: Span,
}

pub(super) struct Inference<'a> {
    pub(super) checker: &'a Checker<'a>,
    pub(super) ast: &'a Ast,
    pub(super) undeclared: Undeclared,
    pub(super) types: Types,
    pub(super) equations: Vec<Equation>,
    pub(super) metas: Vec<Meta>,
    pub(super) meta_ids: FxHashMap<Symbol, u32>,
    /// Outermost first.
    pub(super) scope: Vec<Variable>,
    pub(super) levels: FxHashMap<Symbol, u32>,
    /// Each name that a binder has had, to explain a use outside it.
    pub(super) past_binders: Vec<Name>,
    pub(super) code: Vec<Code>,
    /// The variables of each `Code::Bind` in turn.
    pub(super) binder_names: Vec<Symbol>,
    pub(super) literals: Vec<PendingLiteral>,
    /// Whether a metavariable's parameters must be distinct variables.
    pub(super) in_pattern: bool,
}

impl<'a> Inference<'a> {
    pub(super) fn new(checker: &'a Checker<'a>, ast: &'a Ast, undeclared: Undeclared) -> Self {
        Inference {
            checker,
            ast,
            undeclared,
            types: Types::default(),
            equations: Vec::new(),
            metas: Vec::new(),
            meta_ids: FxHashMap::default(),
            scope: Vec::new(),
            levels: FxHashMap::default(),
            past_binders: Vec::new(),
            binder_names: Vec::new(),
            code: Vec::new(),
            literals: Vec::new(),
            in_pattern: false,
        }
    }

    pub(super) fn lower(&mut self, ty: NodeId) -> Check<TermId> {
        self.types.lower(self.checker, self.ast, ty)
    }

    pub(super) fn equate(&mut self, expected: TermId, found: TermId, span: Span) {
        if expected != found {
            self.equations.push(Equation { expected, found, span });
        }
    }

    pub(super) fn declare(&mut self, meta: &parse::MetaDecl) -> Check<()> {
        let params: Vec<_> = meta.params.iter().map(|&ty| self.lower(ty)).collect::<Check<_>>()?;
        // One node is one type, even if it holds `_`.
        let is_identity = meta.params == [meta.result];
        let result = if is_identity { params[0] } else { self.lower(meta.result)? };
        self.add_meta(meta.name, params, result, true).map(drop)
    }

    pub(super) fn add_meta(
        &mut self,
        name: Name,
        params: Vec<TermId>,
        result: TermId,
        declared: bool,
    ) -> Check<u32> {
        let id = self.metas.len() as u32;
        if let Some(first) = self.meta_ids.insert(name.symbol, id) {
            let first = self.metas[first as usize].origin;
            return Err(duplicate(self.ast, "metavariable", name, first));
        }
        let (name, origin) = (self.ast.text(name.symbol).to_owned(), name.span);
        self.metas.push(Meta {
            name,
            params,
            result,
            origin,
            declared,
            first_use: None,
            role: Role::Term,
        });
        Ok(id)
    }

    /// Brings a variable into scope. It must differ from those of its binder, from level `first` on.
    pub(super) fn bind(&mut self, name: Name, ty: TermId, first: usize) -> Check<()> {
        let shadows = self.levels.insert(name.symbol, self.scope.len() as u32);
        if let Some(level) = shadows.filter(|&level| level as usize >= first)
            && self.ast.text(name.symbol) != "_"
        {
            return Err(duplicate(
                self.ast,
                "variable",
                name,
                self.scope[level as usize].name.span,
            ));
        }
        self.scope.push(Variable { name, ty, shadows });
        Ok(())
    }

    /// Brings the variables of a `forall` into scope.
    pub(super) fn enter(&mut self, vars: &[(Name, NodeId)]) -> Check<Vec<(Symbol, TermId)>> {
        let first = self.scope.len();
        let mut last = None;
        for &(name, node) in vars {
            let ty = match last {
                Some((shared, ty)) if shared == node => ty,
                _ => self.lower(node)?,
            };
            last = Some((node, ty));
            self.bind(name, ty, first)?;
        }
        Ok(self.scope[first..].iter().map(|var| (var.name.symbol, var.ty)).collect())
    }

    pub(super) fn leave(&mut self, count: usize) {
        for var in self.scope.drain(self.scope.len() - count..).rev() {
            match var.shadows {
                Some(level) => self.levels.insert(var.name.symbol, level),
                None => self.levels.remove(&var.name.symbol),
            };
            self.past_binders.push(var.name);
        }
    }
}
