//! Types during checking: from syntax, and from the signature.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, SortId, TermId, Terms};

use super::infix::{Chains, Tree};
use super::{Check, Checker, duplicate, wrong_arity};
use crate::carried::help_for_rust_type;
use crate::parse::{Ast, Diagnostic, Name, Node, NodeId, Span, Symbol};

type Children = SmallVec<[TermId; 4]>;

/// An arena in which equal types are one node.
#[derive(Default)]
pub(super) struct Arena {
    pub(super) terms: Terms,
    /// The nodes that were asked for, new or not.
    pub(super) work: usize,
    constants: Vec<Option<TermId>>,
    applied: FxHashMap<(Head, Children), TermId>,
}

impl Arena {
    pub(super) fn add(&mut self, head: Head, args: &[TermId]) -> TermId {
        self.work += 1;
        match head {
            Head::Sort(sort) if args.is_empty() && sort < SortId(256) => {
                let sort = sort.index();
                if self.constants.len() <= sort {
                    self.constants.resize(sort + 1, None);
                }
                *self.constants[sort].get_or_insert_with(|| self.terms.add(head, args))
            }
            _ => {
                let entry = self.applied.entry((head, args.into()));
                *entry.or_insert_with(|| self.terms.add(head, args))
            }
        }
    }

    /// Copies a type from another arena, with `variable(i)` for `Head::Meta(i)`.
    pub(super) fn import(
        &mut self,
        from: &Terms,
        ty: TermId,
        variable: &impl Fn(MetaId) -> TermId,
    ) -> TermId {
        self.import_shared(from, ty, variable, &mut FxHashMap::default())
    }

    fn import_shared(
        &mut self,
        from: &Terms,
        ty: TermId,
        variable: &impl Fn(MetaId) -> TermId,
        seen: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Head::Meta(id) = from.head(ty) {
            return variable(id);
        }
        let large = from.size(ty) >= Terms::LARGE;
        if large && let Some(&known) = seen.get(&ty) {
            return known;
        }
        let mut copy = || -> Children {
            from.args(ty).iter().map(|&arg| self.import_shared(from, arg, variable, seen)).collect()
        };
        let args = if large { grow(copy) } else { copy() };
        let result = self.add(from.head(ty), &args);
        if large {
            seen.insert(ty, result);
        }
        result
    }
}

/// The types of one declaration. `Head::Meta(i)` is a generic if `i < generics.len()`, and else
/// an unknown.
#[derive(Default)]
pub(super) struct Types {
    pub(super) arena: Arena,
    pub(super) generics: Vec<Name>,
    places: FxHashMap<Symbol, (TermId, Span)>,
    unknowns: u32,
    /// Whether `_` and splices are refused.
    closed: bool,
}

enum Task {
    Lower(Tree),
    Build { sort: SortId, arity: usize },
}

impl Types {
    pub(super) fn closed() -> Types {
        Types { closed: true, ..Types::default() }
    }

    /// Replaces the generics. It must come before any unknown is made.
    pub(super) fn set_generics(&mut self, ast: &Ast, generics: &[Name]) -> Check<()> {
        self.generics = generics.to_vec();
        self.places = FxHashMap::default();
        for (id, &name) in MetaId::all().zip(generics) {
            let ty = self.arena.add(Head::Meta(id), &[]);
            if let Some((_, first)) = self.places.insert(name.symbol, (ty, name.span)) {
                return Err(duplicate(ast, "generic", name, first));
            }
        }
        Ok(())
    }

    /// Whether `ty` is a variable that inference may solve, as a generic is not.
    pub(super) fn is_unknown(&self, ty: TermId) -> bool {
        self.arena.terms.meta(ty).is_some_and(|id| id.index() >= self.generics.len())
    }

    /// A new unknown. Those made in a row have consecutive ids in the arena.
    pub(super) fn fresh(&mut self) -> TermId {
        self.unknowns += 1;
        self.arena
            .terms
            .add(Head::Meta(MetaId(self.generics.len() as u32 + self.unknowns - 1)), &[])
    }

    pub(super) fn lower(
        &mut self,
        checker: &Checker<'_>,
        ast: &Ast,
        root: NodeId,
    ) -> Check<TermId> {
        let sorts = &checker.signature.sorts;
        let mut chains = Chains::default();
        let mut tasks: SmallVec<[Task; 8]> = SmallVec::new();
        let mut done: SmallVec<[TermId; 8]> = SmallVec::new();
        tasks.push(Task::Lower(Tree::Node(root)));
        while let Some(task) = tasks.pop() {
            let node = match task {
                Task::Build { sort, arity } => {
                    let start = done.len() - arity;
                    let ty = self.arena.add(Head::Sort(sort), &done[start..]);
                    done.truncate(start);
                    done.push(ty);
                    continue;
                }
                Task::Lower(Tree::Infix(index)) => {
                    let application = chains.applications[index];
                    tasks.push(Task::Build { sort: SortId(application.id), arity: 2 });
                    tasks.extend(application.args.into_iter().rev().map(Task::Lower));
                    continue;
                }
                Task::Lower(Tree::Node(node)) => node,
            };
            let (args, span) = (ast.children(node), ast.span(node));
            let sort = match ast.node(node) {
                Node::Chain => {
                    let tree = chains.resolve(ast, node, "type", |symbol| {
                        let sort = checker.find_sort(symbol)?;
                        Some((sort.0, sorts[sort.index()].infix.as_ref()?))
                    })?;
                    tasks.push(Task::Lower(tree));
                    continue;
                }
                Node::Infer | Node::Splice(_) if self.closed => {
                    return Err(Diagnostic::new(span, "this type must be written out"));
                }
                Node::Infer | Node::Splice(_) => {
                    done.push(self.fresh());
                    continue;
                }
                Node::Type(symbol) => match self.places.get(&symbol) {
                    Some(&(generic, _)) if args.is_empty() => {
                        done.push(generic);
                        continue;
                    }
                    Some(_) => {
                        let name = ast.text(symbol);
                        return Err(wrong_arity(span, name, "type argument", 0, args.len()));
                    }
                    None => self.find_sort(checker, ast, symbol, ast.head_span(node))?,
                },
                Node::Sort(sort) if sort.index() < sorts.len() => sort,
                _ => return Err(Diagnostic::new(span, "expected a type of this signature")),
            };
            let declared = &sorts[sort.index()];
            let arity = declared.generics.len();
            if arity != args.len() {
                return Err(wrong_arity(span, &declared.name, "type argument", arity, args.len()));
            }
            tasks.push(Task::Build { sort, arity });
            tasks.extend(args.iter().rev().map(|&arg| Task::Lower(Tree::Node(arg))));
        }
        Ok(done[0])
    }

    fn find_sort(
        &self,
        checker: &Checker<'_>,
        ast: &Ast,
        name: Symbol,
        span: Span,
    ) -> Check<SortId> {
        let name = ast.text(name);
        checker.find_sort(name).ok_or_else(|| {
            let sorts = checker.signature.sorts.iter().map(|sort| &*sort.name);
            let generics = self.generics.iter().map(|generic| ast.text(generic.symbol));
            let unknown = Diagnostic::new(span, format!("unknown type `{name}`"));
            let mut all = checker.signature.sorts.iter();
            if let Some(sort) = all.find(|sort| sort.carries.as_deref() == Some(name)) {
                let sort = &sort.name;
                return unknown.with_help(format!("write `{sort}`, the type that carries `{name}`"));
            }
            Diagnostic { help: help_for_rust_type(name), ..unknown }
                .with_nearest(name, sorts.chain(generics))
                .or_help(format!(
                    "declare `type {name};` in the signature, or give an operator or axiom the generic `<{name}>`"
                ))
        })
    }
}
