//! From trees to the syntax that the type checker reads.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flat::Atom;
use super::names::Distinct;
use super::signature::require_own;
use super::tree::{Shape, arguments, require_small};
use super::{Error, Meta, Tree, Var, raise};
use sos_kernel::stack::grow;
use sos_kernel::{OpenTerm, ProblemData, SignatureData};
use sos_syntax::check::Checker;
use sos_syntax::parse::{
    Ast, ConstraintDecl, MetaDecl, Name, Node, NodeId, ProblemDecl, Span, Symbol, TermDecl,
};

/// A checked term, with what its variables and metavariables were in the tree.
pub(super) struct Checked<T: Tree> {
    pub(super) term: OpenTerm,
    pub(super) atoms: Vec<Atom<T::Type>>,
    pub(super) vars: Vec<Var>,
    pub(super) binders: Vec<Var>,
}

/// A checked problem, with what its metavariables were in the trees.
pub(super) type CheckedProblem<Y> = (ProblemData, Vec<Atom<Y>>);

pub(super) struct Lower<'a, T: Tree> {
    signature: &'a Arc<SignatureData>,
    pub(super) ast: Ast,
    /// Whether free variables become rigid metavariables, which values may mention.
    pub(super) constants: bool,
    /// Whether metavariables are rigid, and apart from the flexible ones of the same name.
    pub(super) frozen: bool,
    /// Whether each ascription leaves a mark in the checked term.
    pub(super) keeps_ascriptions: bool,
    metas: Vec<MetaDecl>,
    /// For each of `metas`, its origin in a tree, and whether it is rigid.
    atoms: Vec<Option<Atom<T::Type>>>,
    rigid: Vec<bool>,
    meta_symbols: FxHashMap<(Atom<T::Type>, bool), Symbol>,
    meta_names: Distinct,
    /// The symbol of each variable in scope, and the number of its binders.
    bound: FxHashMap<Var, (Symbol, u32)>,
    binders: Vec<Var>,
    free: Vec<(Var, Symbol)>,
    free_symbols: FxHashMap<Var, Symbol>,
    constraints: Vec<ConstraintDecl>,
}

fn name(symbol: Symbol) -> Name {
    Name { symbol, span: Span::default() }
}

impl<'a, T: Tree> Lower<'a, T> {
    pub(super) fn new(signature: &'a Arc<SignatureData>, ast: Ast) -> Self {
        Lower {
            signature,
            ast,
            constants: false,
            frozen: false,
            keeps_ascriptions: false,
            metas: Vec::new(),
            atoms: Vec::new(),
            rigid: Vec::new(),
            meta_symbols: FxHashMap::default(),
            meta_names: Distinct::default(),
            bound: FxHashMap::default(),
            binders: Vec::new(),
            free: Vec::new(),
            free_symbols: FxHashMap::default(),
            constraints: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, node: Node, children: &[NodeId]) -> NodeId {
        self.ast.add(node, children, Span::default())
    }

    pub(super) fn tree<U: Tree<Type = T::Type>>(&mut self, tree: &U) -> Result<NodeId, Error> {
        require_small(tree)?;
        self.node(tree)
    }

    fn node<U: Tree<Type = T::Type>>(&mut self, tree: &U) -> Result<NodeId, Error> {
        let (node, signature, fields) = match tree.shape() {
            Shape::Var(var) => {
                let node = self.variable(var);
                let node = self.add(node, &[]);
                return self.annotate(node, var.0.types()?.last());
            }
            Shape::Meta(meta, params) => {
                let symbol = self.declare(meta, params.len())?;
                let types = meta.0.types()?;
                let mut args = Vec::with_capacity(params.len());
                for (place, param) in params.iter().enumerate() {
                    let arg = grow(|| self.node(&**param))?;
                    args.push(self.annotate(arg, types.get(place))?);
                }
                let node = self.add(Node::Meta(symbol), &args);
                return self.annotate(node, types.last());
            }
            Shape::Typed(term, ty) => {
                let (term, ty) = (grow(|| self.node(&**term))?, self.tree(ty)?);
                return Ok(self.ascribe(term, ty));
            }
            Shape::Unknown(_) => return Ok(self.add(Node::Infer, &[])),
            Shape::Literal(signature, literal) => {
                require_own(signature, self.signature)?;
                return Ok(self.ast.add_value(literal, Span::default()));
            }
            Shape::Op(signature, op, fields) => (Node::Op(op), signature, fields),
            Shape::Sort(signature, sort, fields) => (Node::Sort(sort), signature, fields),
        };
        require_own(signature, self.signature)?;
        let mut args = Vec::with_capacity(fields.len());
        for (binders, body) in arguments(&fields) {
            args.push(self.argument(&binders, |lower| grow(|| lower.node(&**body)))?);
        }
        Ok(self.add(node, &args))
    }

    pub(super) fn argument(
        &mut self,
        binders: &[&Var],
        body: impl FnOnce(&mut Self) -> Result<NodeId, Error>,
    ) -> Result<NodeId, Error> {
        if binders.is_empty() {
            return body(self);
        }
        let mut children = Vec::with_capacity(binders.len() + 1);
        for &var in binders {
            let symbol = self.enter(var);
            self.binders.push(var.clone());
            children.push(self.add(Node::Var(symbol), &[]));
        }
        children.push(body(self)?);
        binders.iter().for_each(|var| self.leave(var));
        Ok(self.add(Node::Bind, &children))
    }

    pub(super) fn enter(&mut self, var: &Var) -> Symbol {
        let entry = self.bound.entry(var.clone()).or_insert_with(|| match var.0.stamp {
            0 => (self.ast.symbol(var.name()), 0),
            _ => (self.ast.fresh_symbol(var.name()), 0),
        });
        entry.1 += 1;
        entry.0
    }

    pub(super) fn leave(&mut self, var: &Var) {
        self.bound.entry(var.clone()).and_modify(|(_, count)| *count -= 1);
    }

    fn variable(&mut self, var: &Var) -> Node {
        if let Some(&(symbol, 1..)) = self.bound.get(var) {
            return Node::Var(symbol);
        }
        if self.constants {
            return Node::Meta(self.atom(Atom::Var(var.clone()), true, var.name(), 0));
        }
        Node::Var(*self.free_symbols.entry(var.clone()).or_insert_with(|| {
            let symbol = self.ast.fresh_symbol(var.name());
            self.free.push((var.clone(), symbol));
            symbol
        }))
    }

    fn annotate(&mut self, term: NodeId, ty: Option<&T::Type>) -> Result<NodeId, Error> {
        let Some(ty) = ty else { return Ok(term) };
        let ty = self.tree(ty)?;
        Ok(self.add(Node::Typed, &[term, ty]))
    }

    pub(super) fn ascribe(&mut self, term: NodeId, ty: NodeId) -> NodeId {
        let typed = self.add(Node::Typed, &[term, ty]);
        if !self.keeps_ascriptions {
            return typed;
        }
        // The checked term has no ascriptions, so a metavariable of type `[ty]ty` marks the place.
        let symbol = self.ast.fresh_symbol(":");
        self.push(MetaDecl { name: name(symbol), params: vec![ty], result: ty }, None, false);
        self.add(Node::Meta(symbol), &[term])
    }

    fn push(&mut self, declared: MetaDecl, atom: Option<Atom<T::Type>>, rigid: bool) {
        self.metas.push(declared);
        self.atoms.push(atom);
        self.rigid.push(rigid);
    }

    fn atom(&mut self, atom: Atom<T::Type>, rigid: bool, text: &str, arity: usize) -> Symbol {
        let key = (atom, rigid);
        if let Some(&known) = self.meta_symbols.get(&key) {
            return known;
        }
        let symbol = self.ast.fresh_symbol(&self.meta_names.like(text));
        let result = self.add(Node::Infer, &[]);
        let declared = MetaDecl { name: name(symbol), params: vec![result; arity], result };
        self.push(declared, Some(key.0.clone()), rigid);
        self.meta_symbols.insert(key, symbol);
        symbol
    }

    /// Declares `meta` if it is new, with `arity` parameters unless it has a type.
    pub(super) fn declare(&mut self, meta: &Meta, arity: usize) -> Result<Symbol, Error> {
        let types: &[T::Type] = meta.0.types()?;
        let known = self.metas.len();
        let arity = types.len().checked_sub(1).unwrap_or(arity);
        let symbol = self.atom(Atom::Meta(meta.clone()), self.frozen, meta.name(), arity);
        if let Some((result, params)) = types.split_last().filter(|_| self.metas.len() > known) {
            let params = params.iter().map(|ty| self.tree(ty)).collect::<Result<_, _>>()?;
            self.metas[known] = MetaDecl { name: name(symbol), params, result: self.tree(result)? };
        }
        Ok(symbol)
    }

    /// Declares a metavariable that a macro names, so that spliced terms can name it too.
    pub(super) fn declare_written(&mut self, declared: MetaDecl) {
        let meta = Meta::new(self.ast.text(declared.name.symbol));
        self.meta_names.reserve(meta.name());
        self.meta_symbols.insert((Atom::Meta(meta), false), declared.name.symbol);
        self.push(declared, None, false);
    }

    pub(super) fn written_meta(&mut self, symbol: Symbol, arity: usize) -> Result<Symbol, Error> {
        let meta = Meta::new(self.ast.text(symbol));
        self.declare(&meta, arity)
    }

    /// The free variables met since the last call, and then `declared`.
    fn context(&mut self, declared: Vec<(Name, NodeId)>) -> Vec<(Name, NodeId)> {
        self.free_symbols.clear();
        let free = std::mem::take(&mut self.free).into_iter();
        let free = free.map(|(_, symbol)| (name(symbol), self.add(Node::Infer, &[])));
        free.chain(declared).collect()
    }

    /// Adds a constraint, for all values of `vars` and of the sides' free variables.
    pub(super) fn constrain(&mut self, vars: Vec<(Name, NodeId)>, left: NodeId, right: NodeId) {
        let vars = self.context(vars);
        self.constraints.push(ConstraintDecl { vars, left, right });
    }

    pub(super) fn problem(self, title: Option<Name>) -> Result<CheckedProblem<T::Type>, Error> {
        let (metas, constraints) = (self.metas, self.constraints);
        let declared = ProblemDecl { name: title, metas, constraints, ..ProblemDecl::default() };
        let checked = Checker::new(self.signature).problem(&self.ast, &declared);
        let mut data = checked.map_err(Error::invalid)?;
        data.metas.iter_mut().zip(self.rigid).for_each(|(meta, rigid)| meta.rigid = rigid);
        let atoms = raise::atoms(self.signature, &data.terms, &data.metas, &self.atoms);
        Ok((data, atoms))
    }

    pub(super) fn term(
        mut self,
        vars: Vec<(Name, NodeId)>,
        root: NodeId,
    ) -> Result<Checked<T>, Error> {
        let mut free: Vec<Var> = self.free.iter().map(|(var, _)| var.clone()).collect();
        let vars = self.context(vars);
        let declared = TermDecl { metas: self.metas, vars, ..TermDecl::new(root) };
        let term = Checker::new(self.signature).term(&self.ast, &declared);
        let term = term.map_err(Error::invalid)?;
        for (atom, meta) in self.atoms.iter_mut().zip(&term.metas) {
            if atom.is_none() && meta.name == ":" {
                *atom = Some(Atom::Typed(raise::ty(self.signature, &term.terms, meta.result)));
            }
        }
        let atoms = raise::atoms(self.signature, &term.terms, &term.metas, &self.atoms);
        free.extend(raise::vars::<T::Type>(self.signature, &term.terms, &term.vars[free.len()..]));
        Ok(Checked { term, atoms, vars: free, binders: self.binders })
    }

    pub(super) fn check(signature: &'a Arc<SignatureData>, tree: &T) -> Result<Checked<T>, Error> {
        let mut lower = Lower::new(signature, Ast::new());
        let root = lower.tree(tree)?;
        lower.term(Vec::new(), root)
    }
}
