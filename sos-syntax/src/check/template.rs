//! A checked term or problem as it was written, with its names and infix chains resolved.
//!
//! Unlike the checker's arenas it keeps binders' names, ascriptions and splices, so that trees can
//! be built from it without a parser.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sos_kernel::stack::grow;
use sos_kernel::{Head, Literal, MetaDecl, OpId, OpenTerm, ProblemData, SortId, TermId, Terms};

use super::Checker;
use super::infix::{Chains, Tree};
use crate::parse::{self, Ast, Name, Node, NodeId, ProblemDecl, Symbol, TermDecl};

const CHECKED: &str = "the checker has accepted this";

sos_kernel::id! {
    /// A part of one [`Template`].
    pub struct PartId;
}

/// The body of a `term!` or a `problem!`, with its names resolved.
#[derive(Clone, Debug, Default)]
pub struct Template {
    /// A problem's name.
    pub name: String,
    /// A part's children come before it.
    pub parts: Vec<Part>,
    /// What `exists` declares: the types of the parameters, then that of the result.
    pub metas: Vec<(String, Vec<PartId>)>,
    /// The one term, or each constraint.
    pub statements: Vec<Statement>,
    /// One for each splice.
    pub holes: Vec<Hole>,
    /// Each variable and metavariable that a splice might name, in ascending order. It has a sort
    /// if only binders of that one sort without generics have the name.
    pub names: Vec<(String, Option<SortId>)>,
}

/// A term, or the two sides of a constraint.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Variables that share a type, with that type.
    pub forall: Vec<(Vec<String>, PartId)>,
    /// One term, or the left side and the right.
    pub sides: Vec<PartId>,
}

/// One node of a term or a type.
#[derive(Clone, Debug)]
pub enum Part {
    /// With its type, if `forall` declares it.
    Var(String, Option<PartId>),
    /// A metavariable with its parameters.
    Meta(String, Vec<PartId>),
    /// A term, then its type.
    Typed(PartId, PartId),
    /// With each argument's binders and body.
    Op(OpId, Vec<(Vec<String>, PartId)>),
    /// Its sort is the one that it has if no splice asks for another.
    Literal(Literal),
    /// A type constructor with its arguments.
    Sort(SortId, Vec<PartId>),
    /// The type `_`.
    Unknown,
    /// The splice with this number.
    Splice(u32),
}

/// What a splice must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hole {
    /// A type.
    Type,
    /// A term, with its sort if that is known and has no generics.
    Term(Option<SortId>),
}

impl Checker<'_> {
    /// `checked` is what [`Checker::term`] gave for `term`.
    pub fn term_template(&self, ast: &Ast, term: &TermDecl, checked: &OpenTerm) -> Template {
        let mut resolver = Resolver::new(self, ast, &checked.terms, &checked.metas, &term.metas);
        resolver.statement(&term.vars, &[term.root]);
        Template { names: resolver.names.into_iter().collect(), ..resolver.template }
    }

    /// `checked` is what [`Checker::problem`] gave for `problem`.
    pub fn problem_template(
        &self,
        ast: &Ast,
        problem: &ProblemDecl,
        checked: &ProblemData,
    ) -> Template {
        let mut resolver = Resolver::new(self, ast, &checked.terms, &checked.metas, &problem.metas);
        for pair in &problem.constraints {
            resolver.statement(&pair.vars, &[pair.left, pair.right]);
        }
        Template { name: checked.name.clone(), ..resolver.template }
    }
}

/// The number and the type of each spliced term, from the table of a checked term or problem.
pub fn spliced_terms(metas: &[MetaDecl]) -> impl Iterator<Item = (usize, TermId)> {
    metas.iter().filter_map(|meta| Some((meta.name.strip_prefix('#')?.parse().ok()?, meta.result)))
}

fn plain_sort(terms: &Terms, ty: TermId) -> Option<SortId> {
    let Head::Sort(sort) = terms.head(ty) else { return None };
    (terms.arity(ty) == 0).then_some(sort)
}

struct Resolver<'a> {
    checker: &'a Checker<'a>,
    ast: &'a Ast,
    chains: Chains,
    terms: &'a Terms,
    /// The checked operators and literals. The checker builds them in the order of this walk:
    /// from left to right, and children first.
    checked: std::vec::IntoIter<TermId>,
    names: BTreeMap<String, Option<SortId>>,
    /// For each name, the declared types of the variables in scope, innermost last.
    scope: FxHashMap<Symbol, Vec<Option<PartId>>>,
    template: Template,
}

impl<'a> Resolver<'a> {
    fn new(
        checker: &'a Checker<'a>,
        ast: &'a Ast,
        terms: &'a Terms,
        table: &[MetaDecl],
        declared: &[parse::MetaDecl],
    ) -> Self {
        let is_written =
            |&term: &TermId| matches!(terms.head(term), Head::Op(_) | Head::Literal(_));
        let mut holes = vec![Hole::Type; ast.splices().len()];
        for (number, ty) in spliced_terms(table) {
            holes[number] = Hole::Term(plain_sort(terms, ty));
        }
        let mut resolver = Resolver {
            checker,
            ast,
            chains: Chains::default(),
            terms,
            checked: TermId::below(terms.len()).filter(is_written).collect::<Vec<_>>().into_iter(),
            names: table.iter().map(|meta| (meta.name.clone(), None)).collect(),
            scope: FxHashMap::default(),
            template: Template { holes, ..Template::default() },
        };
        for meta in declared {
            let types = meta.params.iter().chain([&meta.result]);
            let types = types.map(|&ty| resolver.ty(Tree::Node(ty))).collect();
            resolver.template.metas.push((resolver.text(meta.name.symbol), types));
        }
        resolver
    }

    fn text(&self, symbol: Symbol) -> String {
        self.ast.text(symbol).to_owned()
    }

    fn add(&mut self, part: Part) -> PartId {
        self.template.parts.push(part);
        PartId::new(self.template.parts.len() - 1)
    }

    fn statement(&mut self, vars: &[(Name, NodeId)], sides: &[NodeId]) {
        self.scope.clear();
        let mut forall = Vec::new();
        for group in vars.chunk_by(|first, second| first.1 == second.1) {
            let ty = self.ty(Tree::Node(group[0].1));
            for (name, _) in group {
                self.scope.insert(name.symbol, vec![Some(ty)]);
                self.names.insert(self.text(name.symbol), None);
            }
            forall.push((group.iter().map(|(name, _)| self.text(name.symbol)).collect(), ty));
        }
        let sides = sides.iter().map(|&side| self.term(Tree::Node(side))).collect();
        self.template.statements.push(Statement { forall, sides });
    }

    fn ty(&mut self, tree: Tree) -> PartId {
        let (ast, checker) = (self.ast, self.checker);
        let (sort, args) = match tree {
            Tree::Infix(index) => {
                let infix = self.chains.applications[index];
                (SortId(infix.id), infix.args.to_vec())
            }
            Tree::Node(node) => match ast.node(node) {
                Node::Type(name) => {
                    (checker.find_sort(ast.text(name)).expect(CHECKED), self.children(node))
                }
                Node::Chain => {
                    let tree = self.chains.resolve(ast, node, "type", |symbol| {
                        let sort = checker.find_sort(symbol)?;
                        Some((sort.0, checker.signature.sorts[sort.index()].infix.as_ref()?))
                    });
                    return grow(|| self.ty(tree.expect(CHECKED)));
                }
                Node::Splice(number) => return self.add(Part::Splice(number)),
                _ => return self.add(Part::Unknown),
            },
        };
        let args = args.into_iter().map(|arg| grow(|| self.ty(arg))).collect();
        self.add(Part::Sort(sort, args))
    }

    fn children(&self, node: NodeId) -> Vec<Tree> {
        self.ast.children(node).iter().copied().map(Tree::Node).collect()
    }

    fn term(&mut self, tree: Tree) -> PartId {
        let part = grow(|| self.root(tree));
        self.add(part)
    }

    fn root(&mut self, tree: Tree) -> Part {
        let (ast, checker) = (self.ast, self.checker);
        let node = match tree {
            Tree::Node(node) => node,
            Tree::Infix(index) => {
                let infix = self.chains.applications[index];
                return self.apply(OpId(infix.id), &infix.args);
            }
        };
        let args = self.children(node);
        match ast.node(node) {
            Node::Name(name) | Node::Var(name) => {
                match self.scope.get(&name).and_then(|all| all.last()) {
                    Some(&ty) => Part::Var(self.text(name), ty),
                    None => self.apply(checker.find_op(ast.text(name)).expect(CHECKED), &args),
                }
            }
            Node::Meta(name) => {
                Part::Meta(self.text(name), args.into_iter().map(|arg| self.term(arg)).collect())
            }
            Node::Chain => {
                let tree = self.chains.resolve(ast, node, "operator", |symbol| {
                    let op = checker.find_op(symbol)?;
                    Some((op.0, checker.signature.ops[op.index()].infix.as_ref()?))
                });
                grow(|| self.root(tree.expect(CHECKED)))
            }
            Node::Typed => Part::Typed(self.term(args[0]), self.ty(args[1])),
            Node::Splice(number) => Part::Splice(number),
            _ => match self.terms.head(self.checked.next().expect(CHECKED)) {
                Head::Literal(id) => Part::Literal(self.terms.literal(id).clone()),
                _ => unreachable!("the checker has built a literal here"),
            },
        }
    }

    fn apply(&mut self, op: OpId, args: &[Tree]) -> Part {
        let args: Vec<_> = args.iter().map(|&arg| self.argument(arg)).collect();
        let (signature, checked) = (self.checker.signature, self.checked.next().expect(CHECKED));
        for ((names, _), declared) in args.iter().zip(&signature.ops[op.index()].args) {
            for (name, &ty) in names.iter().zip(&declared.binders) {
                let sort = match signature.terms.meta(ty) {
                    Some(generic) => {
                        plain_sort(self.terms, self.terms.arg(checked, generic.index()))
                    }
                    None => plain_sort(&signature.terms, ty),
                };
                let known = self.names.entry(name.clone()).or_insert(sort);
                *known = known.filter(|_| *known == sort);
            }
        }
        Part::Op(op, args)
    }

    fn argument(&mut self, tree: Tree) -> (Vec<String>, PartId) {
        let ast = self.ast;
        let (body, binders) = match tree {
            Tree::Node(node) if ast.node(node) == Node::Bind => {
                let (&body, binders) = ast.children(node).split_last().expect(CHECKED);
                (Tree::Node(body), binders)
            }
            _ => (tree, &[][..]),
        };
        let names = binders.iter().filter_map(|&binder| match ast.node(binder) {
            Node::Var(name) | Node::Name(name) => Some(name),
            _ => None,
        });
        names.clone().for_each(|name| self.scope.entry(name).or_default().push(None));
        let body = self.term(body);
        names.clone().for_each(|name| _ = self.scope.get_mut(&name).and_then(Vec::pop));
        (names.map(|name| self.text(name)).collect(), body)
    }
}
