//! Has the type checker infer the types of converted trees, as one term or one problem.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, OpenTerm, ProblemData, SignatureData, TermId, Value};
use sos_syntax::check::Checker;
use sos_syntax::parse::{
    Ast, ConstraintDecl, MetaDecl, Name, Node, NodeId, ProblemDecl, Span, Symbol, TermDecl,
};

use super::flat::{Atom, Flat};
use super::names::Distinct;
use super::{Error, Meta, Tree, Var, raise};

/// A checked term, with what its variables and metavariables were in the tree.
pub(super) struct Checked<Y> {
    pub(super) term: OpenTerm,
    pub(super) atoms: Vec<Atom<Y>>,
    pub(super) vars: Vec<Var>,
    /// From left to right.
    pub(super) binders: Vec<Var>,
}

/// A checked problem, with what its metavariables were in the trees.
pub(super) type CheckedProblem<Y> = (ProblemData, Vec<Atom<Y>>);

/// The name of the metavariable of type `[ty]ty` that marks an ascription in a checked term.
const ASCRIPTION: &str = ":";

/// How names are read.
#[derive(Default)]
pub(super) struct Reading<'t> {
    /// Whether free variables become rigid metavariables, which values may mention.
    pub(super) constants: bool,
    /// Whether metavariables are rigid, and apart from the flexible ones of the same name.
    pub(super) frozen: bool,
    /// Whether each ascription leaves a mark in the checked term.
    pub(super) keeps_ascriptions: bool,
    /// Metavariables that stand for literals whose sort is to be inferred.
    pub(super) literals: Option<&'t FxHashMap<Meta, Value>>,
}

pub(super) struct Typing<'t, Y> {
    signature: &'t Arc<SignatureData>,
    flat: Flat<'t, Y>,
    /// The variables of the present `forall`.
    forall: Vec<&'t Var>,
    syntax: Syntax<'t, Y>,
}

/// The arena's nodes as the type checker takes them.
struct Syntax<'t, Y> {
    reading: Reading<'t>,
    ast: Ast,
    metas: Vec<MetaDecl>,
    /// For each of `metas`, its origin in a tree, and whether it is rigid.
    atoms: Vec<Option<Atom<Y>>>,
    rigid: Vec<bool>,
    meta_symbols: FxHashMap<(MetaId, bool), Symbol>,
    meta_names: Distinct,
    /// The variables in scope, outermost first, and each binder so far.
    levels: Vec<Symbol>,
    binders: Vec<&'t Var>,
    fresh_symbols: FxHashMap<&'t Var, Symbol>,
    /// The free and the declared variables of the present term or constraint.
    free: Vec<(Var, Symbol)>,
    free_symbols: FxHashMap<MetaId, Symbol>,
    declared: Vec<(Name, NodeId)>,
    constraints: Vec<ConstraintDecl>,
}

fn name(symbol: Symbol) -> Name {
    Name { symbol, span: Span::default() }
}

impl<'t, Y: Tree<Type = Y>> Typing<'t, Y> {
    pub(super) fn new(signature: &'t Arc<SignatureData>) -> Self {
        let syntax = Syntax {
            reading: Reading::default(),
            ast: Ast::new(),
            metas: Vec::new(),
            atoms: Vec::new(),
            rigid: Vec::new(),
            meta_symbols: FxHashMap::default(),
            meta_names: Distinct::default(),
            levels: Vec::new(),
            binders: Vec::new(),
            fresh_symbols: FxHashMap::default(),
            free: Vec::new(),
            free_symbols: FxHashMap::default(),
            declared: Vec::new(),
            constraints: Vec::new(),
        };
        Typing { signature, flat: Flat::written(signature), forall: Vec::new(), syntax }
    }

    /// It holds for the trees that follow.
    pub(super) fn reading(&mut self) -> &mut Reading<'t> {
        &mut self.syntax.reading
    }

    pub(super) fn tree<T: Tree<Type = Y>>(&mut self, tree: &'t T) -> Result<NodeId, Error> {
        let root = self.flat.under(self.forall.iter().copied(), |flat| flat.checked(tree))?;
        Ok(self.syntax.node(&self.flat, root))
    }

    /// The metavariables of the trees that follow differ from those so far. Constants stay.
    pub(super) fn set_metas_apart(&mut self) {
        self.syntax.meta_symbols.retain(|&(_, rigid), _| rigid);
    }

    /// Declares a metavariable that has a type.
    pub(super) fn declare(&mut self, meta: &'t Meta) -> Result<(), Error> {
        let (id, types) = self.flat.meta(meta);
        self.flat.fault.take().map_or(Ok(()), Err)?;
        self.syntax.meta(&self.flat, id, &types, 0);
        Ok(())
    }

    /// The same, but the result names it with the type that inference completes.
    pub(super) fn exists(&mut self, meta: &'t Meta) -> Result<(), Error> {
        let place = self.syntax.atoms.len();
        self.declare(meta)?;
        self.syntax.atoms[place..].fill(None);
        Ok(())
    }

    /// Declares variables of one type, for the next term or constraint.
    pub(super) fn forall(&mut self, vars: &'t [Var], ty: &'t Y) -> Result<(), Error> {
        let ty = self.flat.checked(ty)?;
        let ty = self.syntax.node(&self.flat, ty);
        for var in vars {
            let symbol = self.syntax.enter(var);
            self.syntax.declared.push((name(symbol), ty));
        }
        self.forall.extend(vars);
        Ok(())
    }

    /// Adds a constraint, for all values of the declared variables and of the sides' free ones.
    pub(super) fn constrain(&mut self, left: NodeId, right: NodeId) {
        let vars = self.syntax.context();
        self.forall.clear();
        self.syntax.constraints.push(ConstraintDecl { vars, left, right });
    }

    pub(super) fn problem(self, title: &str) -> Result<CheckedProblem<Y>, Error> {
        let Syntax { ast, metas, constraints, rigid, atoms, .. } = self.syntax;
        let declared = ProblemDecl { metas, constraints, ..ProblemDecl::default() };
        let checked = Checker::new(self.signature).problem(&ast, &declared);
        let mut data = checked.map_err(Error::invalid)?;
        title.clone_into(&mut data.name);
        data.metas.iter_mut().zip(rigid).for_each(|(meta, rigid)| meta.rigid = rigid);
        let atoms = raise::atoms(self.signature, &data.terms, &data.metas, &atoms);
        Ok((data, atoms))
    }

    pub(super) fn term(self, root: NodeId) -> Result<Checked<Y>, Error> {
        let Typing { signature, mut syntax, .. } = self;
        let mut free: Vec<Var> = syntax.free.iter().map(|(var, _)| var.clone()).collect();
        let vars = syntax.context();
        let declared = TermDecl { metas: syntax.metas, vars, ..TermDecl::new(root) };
        let term = Checker::new(signature).term(&syntax.ast, &declared).map_err(Error::invalid)?;
        for (atom, meta) in syntax.atoms.iter_mut().zip(&term.metas) {
            if atom.is_none() && meta.name == ASCRIPTION {
                *atom = Some(Atom::Typed(raise::ty(signature, &term.terms, meta.result)));
            }
        }
        let atoms = raise::atoms(signature, &term.terms, &term.metas, &syntax.atoms);
        free.extend(raise::vars::<Y>(signature, &term.terms, &term.vars[free.len()..]));
        let binders = syntax.binders.into_iter().cloned().collect();
        Ok(Checked { term, atoms, vars: free, binders })
    }

    pub(super) fn check<T: Tree<Type = Y>>(
        signature: &'t Arc<SignatureData>,
        tree: &'t T,
    ) -> Result<Checked<Y>, Error> {
        let mut typing = Typing::new(signature);
        let root = typing.tree(tree)?;
        typing.term(root)
    }
}

impl<'t, Y: Tree<Type = Y>> Syntax<'t, Y> {
    fn add(&mut self, node: Node, children: &[NodeId]) -> NodeId {
        self.ast.add(node, children, Span::default())
    }

    fn nodes(&mut self, flat: &Flat<'t, Y>, terms: &[TermId]) -> SmallVec<[NodeId; 4]> {
        let mut nodes = SmallVec::new();
        terms.iter().for_each(|&term| nodes.push(grow(|| self.node(flat, term))));
        nodes
    }

    fn node(&mut self, flat: &Flat<'t, Y>, term: TermId) -> NodeId {
        let args = flat.terms.args(term);
        let (root, children) = match flat.terms.head(term) {
            Head::Op(op) => (Node::Op(op), self.nodes(flat, flat.arguments(op, term))),
            Head::Sort(sort) => (Node::Sort(sort), self.nodes(flat, args)),
            Head::Literal(id) => {
                return self.ast.add_value(flat.terms.literal(id).clone(), Span::default());
            }
            Head::Bind(_) => {
                let (depth, mut children) = (self.levels.len(), SmallVec::new());
                for (var, _) in flat.binders(term) {
                    let symbol = self.enter(var);
                    self.binders.push(var);
                    children.push(self.add(Node::Var(symbol), &[]));
                }
                children.push(self.node(flat, args[0]));
                self.levels.truncate(depth);
                (Node::Bind, children)
            }
            Head::Var(index) => {
                let symbol = self.levels[self.levels.len() - 1 - index as usize];
                let var = self.add(Node::Var(symbol), &[]);
                return self.annotate(flat, var, flat.stated(term).last());
            }
            Head::Meta(id) => return self.atom(flat, id, args, flat.stated(term)),
        };
        self.add(root, &children)
    }

    fn atom(
        &mut self,
        flat: &Flat<'t, Y>,
        id: MetaId,
        args: &[TermId],
        types: &[TermId],
    ) -> NodeId {
        let (root, children) = match &flat.atoms[id.index()] {
            Atom::Unknown(_) => (Node::Infer, SmallVec::new()),
            Atom::Typed(_) => {
                let parts = self.nodes(flat, &[args[0], types[0]]);
                return self.ascribe(parts[0], parts[1]);
            }
            Atom::Var(_) if self.reading.constants => {
                (Node::Meta(self.meta(flat, id, &[], 0)), SmallVec::new())
            }
            Atom::Var(var) => {
                let symbol = self.free_symbols.entry(id).or_insert_with(|| {
                    let symbol = self.ast.fresh_symbol(var.name());
                    self.free.push((var.clone(), symbol));
                    symbol
                });
                (Node::Var(*symbol), SmallVec::new())
            }
            Atom::Meta(meta) => match self.reading.literals.and_then(|all| all.get(meta)) {
                Some(Value::Integer(value)) => {
                    (Node::Integer(self.ast.symbol(&value.to_string())), SmallVec::new())
                }
                Some(Value::Text(value)) => (Node::Text(self.ast.symbol(value)), SmallVec::new()),
                Some(Value::Other(_)) | None => {
                    let symbol = self.meta(flat, id, types, args.len());
                    let mut params = self.nodes(flat, args);
                    for (param, ty) in params.iter_mut().zip(types) {
                        *param = self.annotate(flat, *param, Some(ty));
                    }
                    (Node::Meta(symbol), params)
                }
            },
        };
        let node = self.add(root, &children);
        self.annotate(flat, node, types.last())
    }

    fn enter(&mut self, var: &'t Var) -> Symbol {
        let symbol = match var.0.stamp {
            0 => self.ast.symbol(var.name()),
            _ => {
                *self.fresh_symbols.entry(var).or_insert_with(|| self.ast.fresh_symbol(var.name()))
            }
        };
        self.levels.push(symbol);
        symbol
    }

    fn annotate(&mut self, flat: &Flat<'t, Y>, term: NodeId, ty: Option<&TermId>) -> NodeId {
        let Some(&ty) = ty else { return term };
        let ty = self.node(flat, ty);
        self.add(Node::Typed, &[term, ty])
    }

    fn ascribe(&mut self, term: NodeId, ty: NodeId) -> NodeId {
        if !self.reading.keeps_ascriptions {
            return self.add(Node::Typed, &[term, ty]);
        }
        let symbol = self.ast.fresh_symbol(ASCRIPTION);
        self.push(MetaDecl { name: name(symbol), params: vec![ty], result: ty }, None, false);
        self.add(Node::Meta(symbol), &[term])
    }

    fn push(&mut self, declared: MetaDecl, atom: Option<Atom<Y>>, rigid: bool) {
        self.metas.push(declared);
        self.atoms.push(atom);
        self.rigid.push(rigid);
    }

    /// Declares the atom `id` if it is new, with `arity` parameters unless it has `types`.
    fn meta(&mut self, flat: &Flat<'t, Y>, id: MetaId, types: &[TermId], arity: usize) -> Symbol {
        let atom = &flat.atoms[id.index()];
        let rigid = self.reading.frozen || matches!(atom, Atom::Var(_));
        if let Some(&known) = self.meta_symbols.get(&(id, rigid)) {
            return known;
        }
        let symbol = self.ast.fresh_symbol(&self.meta_names.like(atom.name().unwrap_or_default()));
        let mut params = self.nodes(flat, types).into_vec();
        let result = params.pop().unwrap_or_else(|| {
            params.resize(arity, self.add(Node::Infer, &[]));
            self.add(Node::Infer, &[])
        });
        self.push(MetaDecl { name: name(symbol), params, result }, Some(atom.clone()), rigid);
        self.meta_symbols.insert((id, rigid), symbol);
        symbol
    }

    /// The free variables met since the last call, and then the declared ones.
    fn context(&mut self) -> Vec<(Name, NodeId)> {
        self.free_symbols.clear();
        self.levels.clear();
        let (free, declared) = (std::mem::take(&mut self.free), std::mem::take(&mut self.declared));
        let free = free.into_iter().map(|(_, symbol)| (name(symbol), self.add(Node::Infer, &[])));
        free.chain(declared).collect()
    }
}
