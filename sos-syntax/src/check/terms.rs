//! Resolves the names in a term, and collects the equations between its types.
//!
//! The expected type flows down, so an error points at the subterm that does not fit.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use sos_kernel::{MetaId, OpDecl, OpId, TermId};

use super::inference::{Code, Inference, Meta, Role, Undeclared};
use super::infix::{Chains, Tree};
use super::{Check, count, wrong_arity};
use crate::parse::{Diagnostic, Name, Node, NodeId, Span, Symbol};

#[derive(Clone, Copy)]
enum Task {
    Check(Tree, TermId),
    /// Argument `place` of the operator `op`, whose types are the unknowns from `types` on.
    Argument {
        tree: Tree,
        op: OpId,
        place: u32,
        types: TermId,
    },
    Leave(u32),
    Emit(Code),
}

/// Each use of an operator copies its types, so a short text can ask for very many.
const MAX_TYPE_NODES: usize = 100_000_000;

type Tasks = SmallVec<[Task; 16]>;

impl Inference<'_> {
    /// Adds `root` to the code.
    pub(super) fn term(&mut self, root: NodeId, expected: TermId) -> Check<()> {
        let mut chains = Chains::default();
        let mut tasks = Tasks::new();
        tasks.push(Task::Check(Tree::Node(root), expected));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Check(Tree::Node(node), expected) => {
                    self.node(node, expected, &mut chains, &mut tasks)?;
                }
                Task::Check(Tree::Infix(index), expected) => {
                    let infix = chains.applications[index];
                    self.apply(
                        OpId(infix.id),
                        infix.args.into_iter(),
                        infix.span,
                        expected,
                        &mut tasks,
                    )?;
                }
                Task::Argument { tree, op, place, types } => {
                    let span = chains.span(self.ast, tree);
                    self.argument(tree, span, op, place as usize, types, &mut tasks)?;
                }
                Task::Leave(count) => {
                    let vars = &self.scope[self.scope.len() - count as usize..];
                    self.binder_names.extend(vars.iter().map(|var| var.name.symbol));
                    self.leave(count as usize);
                    self.code.push(Code::Bind(count));
                }
                Task::Emit(code) => self.code.push(code),
            }
        }
        Ok(())
    }

    fn node(
        &mut self,
        node: NodeId,
        expected: TermId,
        chains: &mut Chains,
        tasks: &mut Tasks,
    ) -> Check<()> {
        let (ast, checker) = (self.ast, self.checker);
        let (children, span) = (ast.children(node), ast.span(node));
        let args = children.iter().map(|&child| Tree::Node(child));
        match (ast.node(node), children) {
            (Node::Name(name) | Node::Var(name), _) if self.levels.contains_key(&name) => {
                self.variable(name, node, expected)
            }
            (Node::Name(name), _) => match checker.find_op(ast.text(name)) {
                Some(op) => self.apply(op, args, span, expected, tasks),
                // A solver's constant.
                None if self.meta_ids.contains_key(&name) => self.meta(name, node, expected, tasks),
                None => Err(self.unknown_name(name, node)),
            },
            (Node::Var(name), _) => Err(self.unknown_name(name, node)),
            (Node::Op(op), _) if op.index() < checker.signature.ops.len() => {
                self.apply(op, args, span, expected, tasks)
            }
            (Node::Meta(name), _) => self.meta(name, node, expected, tasks),
            (Node::Chain, _) => {
                let tree = chains.resolve(ast, node, "operator", |symbol| {
                    let op = checker.find_op(symbol)?;
                    Some((op.0, checker.signature.ops[op.index()].infix.as_ref()?))
                })?;
                tasks.push(Task::Check(tree, expected));
                Ok(())
            }
            (Node::Typed, &[term, ty]) => {
                let ty = self.lower(ty)?;
                self.equate(expected, ty, span);
                tasks.push(Task::Check(Tree::Node(term), ty));
                Ok(())
            }
            (Node::Splice(number), _) => {
                self.code.push(Code::Meta(self.metas.len() as u32));
                self.metas.push(Meta {
                    name: format!("#{number}"),
                    params: Vec::new(),
                    result: expected,
                    origin: span,
                    declared: true,
                    first_use: Some(span),
                    role: Role::Term,
                });
                Ok(())
            }
            (Node::Integer(_) | Node::Text(_) | Node::Value(_), _) => self.literal(node, expected),
            (Node::Bind, _) => {
                Err(Diagnostic::new(span, "only an operator's argument can bind variables"))
            }
            _ => Err(Diagnostic::new(span, "expected a term of this signature")),
        }
    }

    fn variable(&mut self, name: Symbol, node: NodeId, expected: TermId) -> Check<()> {
        let level = self.levels[&name] as usize;
        let (var, span) = (&self.scope[level], self.ast.span(node));
        if !self.ast.children(node).is_empty() {
            let name = self.ast.text(name);
            let message = format!("`{name}` is a variable, so it takes no arguments");
            let help = match self.checker.find_op(name) {
                Some(_) => "it shadows the operator of that name, so rename it",
                None => "apply it with an operator of the signature",
            };
            let error = Diagnostic::new(span, message).with_help(help);
            return Err(error.with_related(var.name.span, "bound here"));
        }
        self.code.push(Code::Var((self.scope.len() - 1 - level) as u32));
        self.equate(expected, var.ty, span);
        Ok(())
    }

    #[cold]
    fn unknown_name(&self, symbol: Symbol, node: NodeId) -> Diagnostic {
        let (name, span) = (self.ast.text(symbol), self.ast.head_span(node));
        if name.starts_with('[') {
            return Diagnostic::new(span, "this signature has no lists in brackets")
                .with_help("let it extend `sos::Lists`, or mark two operators with `#[brackets]`");
        }
        let ops = self.checker.signature.ops.iter().map(|op| &*op.name);
        let vars = self.scope.iter().rev().map(|var| self.ast.text(var.name.symbol));
        let unknown = |what| Diagnostic::new(span, format!("unknown {what} `{name}`"));
        if !self.ast.children(node).is_empty() {
            // Of two names equally near, the first wins, so those of the right arity go first.
            let arity = self.ast.children(node).len();
            let fitting = self.checker.signature.ops.iter().filter(|op| op.args.len() == arity);
            return unknown("operator").with_nearest(name, fitting.map(|op| &*op.name).chain(ops));
        }
        if let Some(binder) = self.past_binders.iter().rfind(|binder| binder.symbol == symbol) {
            return unknown("variable")
                .with_help(format!("`{name}` is used outside its binder"))
                .with_related(binder.span, "bound here");
        }
        if self.ast.node(node) == Node::Var(symbol) {
            return unknown("variable").with_nearest(name, vars);
        }
        let metas = self.metas.iter().map(|meta| &*meta.name);
        unknown("variable or operator")
            .with_nearest(name, vars.chain(ops).chain(metas))
            .or_help("bind it, or start it with an upper-case letter if it is a metavariable")
    }

    /// One of the signature's types, at the unknowns from `types` on.
    fn instance(&mut self, ty: TermId, types: TermId) -> TermId {
        let generic = |id: MetaId| TermId(types.0 + id.0);
        self.types.arena.import(&self.checker.signature.terms, ty, &generic)
    }

    fn apply(
        &mut self,
        op: OpId,
        args: impl DoubleEndedIterator<Item = Tree> + ExactSizeIterator,
        span: Span,
        expected: TermId,
        tasks: &mut Tasks,
    ) -> Check<()> {
        let declared = &self.checker.signature.ops[op.index()];
        if args.len() != declared.args.len() {
            let error =
                wrong_arity(span, &declared.name, "argument", declared.args.len(), args.len());
            return Err(error.with_help(shape(declared)));
        }
        if self.types.arena.work > MAX_TYPE_NODES {
            let message =
                format!("the types here have more than the limit of {MAX_TYPE_NODES} nodes");
            return Err(Diagnostic::new(span, message));
        }
        self.types.arena.work += declared.generics.len();
        let types = TermId(self.types.arena.terms.len() as u32);
        for _ in &declared.generics {
            self.types.fresh();
        }
        let result = self.instance(declared.result, types);
        self.equate(expected, result, span);
        tasks.push(Task::Emit(Code::Op { op, types }));
        let argument = |(place, tree)| Task::Argument { tree, op, place: place as u32, types };
        tasks.extend(args.enumerate().rev().map(argument));
        Ok(())
    }

    fn argument(
        &mut self,
        tree: Tree,
        span: Span,
        op: OpId,
        place: usize,
        types: TermId,
        tasks: &mut Tasks,
    ) -> Check<()> {
        let ast = self.ast;
        let declared = &self.checker.signature.ops[op.index()];
        let argument = &declared.args[place];
        let (body, names) = match tree {
            Tree::Node(node) if ast.node(node) == Node::Bind => match ast.children(node) {
                [names @ .., body] => (Tree::Node(*body), names),
                [] => (tree, &[][..]),
            },
            _ => (tree, &[][..]),
        };
        if names.len() != argument.binders.len() {
            let message = format!(
                "argument {} of `{}` binds {}, but this binds {}",
                place + 1,
                declared.name,
                count(argument.binders.len(), "variable"),
                if names.is_empty() { "none".to_owned() } else { names.len().to_string() },
            );
            return Err(Diagnostic::new(span, message).with_help(shape(declared)));
        }
        let first = self.scope.len();
        for (&name, &ty) in names.iter().zip(&argument.binders) {
            let (Node::Var(symbol) | Node::Name(symbol)) = ast.node(name) else {
                return Err(Diagnostic::new(ast.span(name), "expected a variable to bind"));
            };
            let ty = self.instance(ty, types);
            self.bind(Name { symbol, span: ast.span(name) }, ty, first)?;
        }
        if !names.is_empty() {
            tasks.push(Task::Leave(names.len() as u32));
        }
        tasks.push(Task::Check(body, self.instance(argument.body, types)));
        Ok(())
    }

    fn meta(
        &mut self,
        symbol: Symbol,
        node: NodeId,
        expected: TermId,
        tasks: &mut Tasks,
    ) -> Check<()> {
        let (args, span) = (self.ast.children(node), self.ast.span(node));
        let (name, head) = (self.ast.text(symbol), self.ast.head_span(node));
        let id = match self.meta_ids.get(&symbol) {
            Some(&id) => id,
            None if self.undeclared == Undeclared::Infer => {
                let params = args.iter().map(|_| self.types.fresh()).collect();
                self.add_meta(Name { symbol, span: head }, params, expected, false)?
            }
            None => {
                let ops = self.checker.signature.ops.iter().map(|op| &*op.name);
                return Err(Diagnostic::new(head, format!("unknown metavariable `{name}`"))
                    .with_nearest(name, self.metas.iter().map(|meta| &*meta.name).chain(ops))
                    .or_help(format!("declare it and its type with `exists {name}: ...;`")));
            }
        };
        let meta = &mut self.metas[id as usize];
        if meta.params.len() != args.len() {
            let (origin, label) = match meta.declared {
                true => ("is declared with", "declared here"),
                false => ("is first used with", "first used here"),
            };
            let (here, there) = (count(args.len(), "parameter"), meta.params.len());
            let message =
                format!("the metavariable `{name}` has {here} here, but {origin} {there}");
            return Err(Diagnostic::new(span, message).with_related(meta.origin, label));
        }
        meta.first_use.get_or_insert(span);
        tasks.push(Task::Emit(Code::Meta(id)));
        let params = args.iter().zip(&meta.params).rev();
        tasks.extend(params.map(|(&arg, &ty)| Task::Check(Tree::Node(arg), ty)));
        let result = meta.result;
        self.equate(expected, result, span);
        if self.in_pattern { self.require_pattern(name, args) } else { Ok(()) }
    }

    fn require_pattern(&self, meta: &str, args: &[NodeId]) -> Check<()> {
        let mut seen = FxHashSet::default();
        for &arg in args {
            let fault = match self.ast.node(arg) {
                Node::Name(name) | Node::Var(name) if self.levels.contains_key(&name) => {
                    if seen.insert(name) {
                        continue;
                    }
                    "repeats a variable"
                }
                // A name that is unknown gets the better error.
                Node::Name(name) if self.checker.find_op(self.ast.text(name)).is_none() => continue,
                _ => "is not a bound variable",
            };
            let message = format!(
                "the left side of `=>` must be a pattern, but this parameter of `{meta}` {fault}"
            );
            return Err(Diagnostic::new(self.ast.span(arg), message)
                .with_help("give it distinct bound variables, or write `=` for an equation"));
        }
        Ok(())
    }
}

/// How an operator is applied, such as `let(_, x. _)`.
fn shape(op: &OpDecl) -> String {
    let argument = |arg: &sos_kernel::Argument| match arg.binders.len() {
        0 => "_".to_owned(),
        1 => "x. _".to_owned(),
        many => (1..=many).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" ") + ". _",
    };
    let args: Vec<String> = op.args.iter().map(argument).collect();
    match args.is_empty() {
        true => format!("write `{}`", op.name),
        false => format!("write `{}({})`", op.name, args.join(", ")),
    }
}
