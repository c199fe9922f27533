//! The walk that turns one arena's terms and types into text.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::{
    Associativity, ConstraintData, Head, Infix, MetaDecl, MetaId, ProblemData, TermId, Terms, Value,
};

use super::ascriptions::{APART, Place, Reader};
use super::names::{Context, MetaNames, type_names};
use super::sharing::{Sharing, shown};
use super::supply::Supply;
use super::user_names::{Scope, UserNames};
use super::{PrintedBinding, Printer, Types};

/// A type is never abbreviated, so one of exponential size is cut at this many bytes.
const LONGEST_TYPE: usize = 16 << 20;

enum Task<'a> {
    Term {
        term: TermId,
        depth: u32,
    },
    /// An operand of an infix operator that needs parentheses.
    Group {
        term: TermId,
        depth: u32,
    },
    /// What follows an item of a list in brackets, but for the last bracket.
    Rest {
        term: TermId,
        depth: u32,
    },
    /// The end of an ascription.
    Type(Place),
    Text(&'a str),
    Symbol(&'a str),
}

/// Prints with one choice of names for the metavariables that have none.
pub(super) struct Writer<'a> {
    printer: &'a Printer<'a>,
    terms: &'a Terms,
    names: &'a MetaNames<'a>,
    /// Places in order of first occurrence.
    fresh_metas: FxHashMap<MetaId, u32>,
    fresh_types: FxHashMap<MetaId, u32>,
    sharing: Option<(Sharing, Supply)>,
    tasks: Vec<Task<'a>>,
    /// The types to write beside subterms, and the number of terms written so far.
    ascriptions: FxHashMap<Place, String>,
    written: u32,
    /// The names and values of the type variables that no term shows.
    type_values: Vec<(String, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Term,
    /// The body of a shared part, whose root must not be replaced by its own name.
    Definition,
    Type,
}

fn place(places: &mut FxHashMap<MetaId, u32>, id: MetaId) -> u32 {
    let next = places.len() as u32;
    *places.entry(id).or_insert(next)
}

impl<'a> Writer<'a> {
    /// `roots` are all the terms that will be printed.
    pub(super) fn new(
        printer: &'a Printer<'a>,
        terms: &'a Terms,
        names: &'a MetaNames<'a>,
        roots: &[TermId],
    ) -> Writer<'a> {
        let sharing = Sharing::find(printer.signature, terms, roots, printer.huge)
            .map(|sharing| (sharing, Supply::new('S', names.given.iter().copied())));
        let fresh_metas = FxHashMap::with_capacity_and_hasher(28, Default::default());
        let (fresh_types, tasks) = (FxHashMap::default(), Vec::with_capacity(40));
        let (ascriptions, written, type_values) = Default::default();
        Writer {
            printer,
            terms,
            names,
            fresh_metas,
            fresh_types,
            sharing,
            tasks,
            ascriptions,
            written,
            type_values,
        }
    }

    /// Plans the ascriptions that a reader needs. `read` gives it the terms in the order of
    /// writing. The type variables of `metas` keep their names.
    pub(super) fn ascribe(&mut self, metas: &[MetaDecl], read: impl FnOnce(&mut Reader<'_>)) {
        let (signature, sharing) = (self.printer.signature, self.sharing.as_ref());
        let mut reader = Reader::new(signature, self.terms, sharing.map(|it| &it.0));
        read(&mut reader);
        let (arena, types) = reader.finish();
        if types.is_empty() {
            return;
        }
        let (mut given, mut supply) = type_names(signature, metas);
        let roots: Vec<TermId> = types.iter().map(|&(_, ty)| ty).collect();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<TermId> = roots.into_iter().rev().collect();
        while let Some(ty) = pending.pop() {
            if let Some(id) = arena.meta(ty).filter(|&id| id.0 != u32::MAX) {
                given.resize(given.len().max(id.index() + 1), String::new());
                if given[id.index()].is_empty() {
                    given[id.index()] = supply();
                }
            }
            pending.extend(arena.args(ty).iter().rev().filter(|&&arg| seen.insert(arg)));
        }
        let names = MetaNames::new(given.iter().map(|name| &**name).collect());
        let mut writer = Writer::new(self.printer, &arena, &names, &[]);
        for (place, ty) in types {
            match place {
                (APART, id) => self.type_values.push((given[id as usize].clone(), writer.ty(ty))),
                _ => _ = self.ascriptions.insert(place, writer.ty(ty)),
            }
        }
    }

    /// `T1 := (H1: S)` for each type variable whose value no term shows.
    pub(super) fn type_parts(&mut self) -> Vec<PrintedBinding> {
        let part = |(place, (meta, ty))| {
            let body = format!("({}: {ty})", self.names.fresh.name(place));
            PrintedBinding { meta, params: Vec::new(), body }
        };
        (self.fresh_metas.len() as u32..).zip(self.type_values.drain(..)).map(part).collect()
    }

    pub(super) fn term(&mut self, context: &Context<'_>, root: TermId) -> String {
        self.walk(context, root, Mode::Term)
    }

    pub(super) fn ty(&mut self, ty: TermId) -> String {
        self.walk(&self.value_context(0), ty, Mode::Type)
    }

    fn value_context(&self, count: u32) -> Context<'a> {
        Context::Value { count, params: &self.printer.params, binders: &self.printer.binders }
    }

    fn params(&self, count: usize) -> Vec<String> {
        (0..count as u32).map(|place| self.printer.params.name(place)).collect()
    }

    pub(super) fn binding(&mut self, id: MetaId, arity: usize, value: TermId) -> PrintedBinding {
        let mut meta = String::new();
        self.write_meta(id, &mut meta);
        let body = self.term(&self.value_context(arity as u32), value);
        PrintedBinding { meta, params: self.params(arity), body }
    }

    /// The same as [`Writer::binding`], with the names that `problem` was written with.
    /// `own` is the metavariable's id there.
    pub(super) fn user_binding(
        &mut self,
        (names, problem): (&UserNames, &ProblemData),
        [id, own]: [MetaId; 2],
        arity: usize,
        value: TermId,
    ) -> PrintedBinding {
        let mut meta = String::new();
        self.write_meta(id, &mut meta);
        let mut params = self.params(arity);
        let Printer { signature, binders, .. } = self.printer;
        let scope =
            Scope::new((names, signature, problem), (self.terms, own, value), &mut params, binders);
        let body = self.term(&Context::User(Box::new(scope.into())), value);
        PrintedBinding { meta, params, body }
    }

    /// A term under `vars`, with the user's names. `origin` is the written term that it is most like.
    pub(super) fn user_term(
        &mut self,
        (names, problem): (&UserNames, &ProblemData),
        vars: &[String],
        root: TermId,
        origin: Option<TermId>,
    ) -> String {
        let supply = self.printer.binders.avoiding(vars.iter().map(|name| &**name));
        let user = (names, self.printer.signature, problem);
        let scope = Scope::under(user, (self.terms, root, origin), vars, &supply);
        self.term(&Context::User(Box::new(scope.into())), root)
    }

    /// `M: [A, B]C`
    pub(super) fn declaration(&mut self, id: MetaId, meta: &MetaDecl) -> String {
        let mut text = String::new();
        self.write_meta(id, &mut text);
        text + ": " + &self.arity(meta)
    }

    /// `[A, B]C`
    pub(super) fn arity(&mut self, meta: &MetaDecl) -> String {
        let mut text = String::new();
        if !meta.params.is_empty() {
            let params: Vec<String> = meta.params.iter().map(|&ty| self.ty(ty)).collect();
            _ = write!(text, "[{}]", params.join(", "));
        }
        text + &self.ty(meta.result)
    }

    pub(super) fn constraint(&mut self, pair: &ConstraintData) -> String {
        let context = self.printer.context(pair.vars.iter().map(|(name, _)| &**name));
        let mut text = String::new();
        for (place, &(_, ty)) in pair.vars.iter().enumerate() {
            text.push_str(if place == 0 { "forall " } else { " " });
            context.write_variable((pair.vars.len() - 1 - place) as u32, 0, &mut text);
            match pair.vars.get(place + 1) {
                Some(&(_, next)) if self.terms.equal(ty, next) => {}
                Some(_) => _ = write!(text, ": {},", self.ty(ty)),
                None => _ = write!(text, ": {}. ", self.ty(ty)),
            }
        }
        format!("{text}{} =? {}", self.term(&context, pair.left), self.term(&context, pair.right))
    }

    /// The definitions of the shared parts that the printed terms use.
    pub(super) fn shared_parts(&mut self) -> Vec<PrintedBinding> {
        let mut definitions = Vec::new();
        while let Some((sharing, supply)) = &self.sharing
            && let Some(part) = sharing.parts.get(definitions.len())
        {
            let meta = supply.name(definitions.len() as u32);
            let (term, loose) = (part.term, part.loose.clone());
            let Printer { params, binders, .. } = self.printer;
            let context = Context::Part { loose: &loose, params, binders };
            let body = self.walk(&context, term, Mode::Definition);
            definitions.push(PrintedBinding { meta, params: self.params(loose.len()), body });
        }
        definitions
    }

    fn walk(&mut self, context: &Context<'_>, root: TermId, mode: Mode) -> String {
        let limit = self.printer.limit;
        let limit = if mode == Mode::Type { limit.min(LONGEST_TYPE) } else { limit };
        // Room for most terms, so that the text is not moved as it grows.
        let mut out = String::with_capacity(8 * self.terms.size(root).min(Terms::LARGE) as usize);
        self.tasks.push(Task::Term { term: root, depth: 0 });
        let mut place = (self.written, 0);
        self.written += u32::from(mode != Mode::Type);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Text(text) => out.push_str(text),
                Task::Symbol(symbol) => {
                    out.push(' ');
                    out.push_str(symbol);
                    out.push(' ');
                }
                Task::Type(place) => _ = write!(out, ": {})", self.ascriptions[&place]),
                Task::Term { .. } | Task::Group { .. } if out.len() > limit => {
                    out.push('…');
                    self.tasks.clear();
                }
                Task::Rest { term, depth } => {
                    let is_ascribed = self.ascriptions.contains_key(&(place.0, place.1 + 1));
                    if self.is_bracketed(term) && !is_ascribed && self.part(term).is_none() {
                        place.1 += 1;
                        self.push_items(context, term, depth, ", ");
                    } else {
                        self.tasks.extend([Task::Term { term, depth }, Task::Text(", ..")]);
                    }
                }
                Task::Term { term, depth } | Task::Group { term, depth } => {
                    place.1 += 1;
                    if mode != Mode::Type && self.ascriptions.contains_key(&place) {
                        out.push('(');
                        self.tasks.push(Task::Type(place));
                    } else if matches!(task, Task::Group { .. }) {
                        out.push('(');
                        self.tasks.push(Task::Text(")"));
                    }
                    let is_defined_here = mode == Mode::Definition && term == root;
                    if is_defined_here || !self.write_part(context, term, depth, &mut out) {
                        self.write_node(context, term, depth, mode, &mut out);
                    }
                }
            }
        }
        out
    }

    fn part(&self, term: TermId) -> Option<u32> {
        self.sharing.as_ref()?.0.number(term)
    }

    fn write_part(
        &self,
        context: &Context<'_>,
        term: TermId,
        depth: u32,
        out: &mut String,
    ) -> bool {
        let (Some(number), Some((sharing, supply))) = (self.part(term), &self.sharing) else {
            return false;
        };
        supply.write(number, out);
        let loose = &sharing.parts[number as usize].loose;
        for (place, &index) in loose.iter().rev().enumerate() {
            out.push_str(if place == 0 { "[" } else { ", " });
            context.write_variable(index, depth, out);
        }
        out.push_str(if loose.is_empty() { "" } else { "]" });
        true
    }

    fn write_meta(&mut self, id: MetaId, out: &mut String) {
        match self.names.get(id) {
            Some(name) => out.push_str(name),
            None => self.names.fresh.write(place(&mut self.fresh_metas, id), out),
        }
    }

    /// Appends the root of `term`, and leaves the rest as tasks.
    fn write_node(
        &mut self,
        context: &Context<'_>,
        term: TermId,
        depth: u32,
        mode: Mode,
        out: &mut String,
    ) {
        let (signature, terms) = (self.printer.signature, self.terms);
        let args = shown(signature, terms, term);
        if let (Some(infix), &[left, right]) = (self.infix(term), args) {
            self.push_operand(right, depth, infix, Associativity::Right);
            self.tasks.push(Task::Symbol(&infix.symbol));
            return self.push_operand(left, depth, infix, Associativity::Left);
        }
        if self.is_bracketed(term) {
            out.push('[');
            self.tasks.push(Task::Text("]"));
            return self.push_items(context, term, depth, "");
        }
        let [open, close] = match terms.head(term) {
            Head::Var(index) => return context.write_variable(index, depth, out),
            Head::Literal(id) => {
                let literal = terms.literal(id);
                match &literal.value {
                    Value::Integer(number) => _ = write!(out, "{number}"),
                    Value::Text(text) => _ = write!(out, "{text:?}"),
                    Value::Other(value) => _ = write!(out, "{value:?}"),
                }
                if self.printer.types == Types::All {
                    _ = write!(out, "<{}>", signature.sorts[literal.sort.index()].name);
                }
                return;
            }
            Head::Bind(count) => {
                match context {
                    Context::User(scope) => scope.borrow_mut().bind(term, depth),
                    Context::Verbatim(names) => names.borrow_mut().bind(term, count, depth),
                    _ => {}
                }
                for index in (0..count).rev() {
                    context.write_variable(index, depth + count, out);
                    out.push_str(if index == 0 { ". " } else { " " });
                }
                return self.tasks.push(Task::Term { term: args[0], depth: depth + count });
            }
            Head::Meta(id) if mode == Mode::Type && self.names.get(id).is_none() => {
                _ = write!(out, "?{}", place(&mut self.fresh_types, id) + 1);
                return;
            }
            Head::Meta(id) => {
                self.write_meta(id, out);
                ["[", "]"]
            }
            Head::Op(op) => {
                if let Context::User(scope) = context {
                    scope.borrow_mut().enter(term, op);
                }
                let decl = &signature.ops[op.index()];
                out.push_str(&decl.name);
                if self.printer.types != Types::Hidden && !decl.generics.is_empty() {
                    let tasks = std::mem::take(&mut self.tasks);
                    let types = terms.args(term)[..decl.generics.len()].iter();
                    let types: Vec<String> = types.map(|&ty| self.ty(ty)).collect();
                    _ = write!(out, "<{}>", types.join(", "));
                    self.tasks = tasks;
                }
                ["(", ")"]
            }
            Head::Sort(sort) => {
                out.push_str(&signature.sorts[sort.index()].name);
                ["<", ">"]
            }
        };
        if !args.is_empty() {
            out.push_str(open);
        }
        for (place, &term) in args.iter().rev().enumerate() {
            self.tasks.push(Task::Text(if place == 0 { close } else { ", " }));
            self.tasks.push(Task::Term { term, depth });
        }
    }

    fn is_bracketed(&self, term: TermId) -> bool {
        let ops = &self.printer.signature.ops;
        self.printer.infix && self.terms.op(term).is_some_and(|op| ops[op.index()].brackets)
    }

    fn push_items(&mut self, context: &Context<'_>, list: TermId, depth: u32, separator: &'a str) {
        if let (Context::User(scope), Some(op)) = (context, self.terms.op(list)) {
            scope.borrow_mut().enter(list, op);
        }
        if let &[item, rest] = shown(self.printer.signature, self.terms, list) {
            let (item, rest) = (Task::Term { term: item, depth }, Task::Rest { term: rest, depth });
            self.tasks.extend([rest, item, Task::Text(separator)]);
        }
    }

    fn infix(&self, term: TermId) -> Option<&'a Infix> {
        let signature = self.printer.signature;
        match self.terms.head(term) {
            _ if !self.printer.infix => None,
            Head::Op(op) => signature.ops[op.index()].infix.as_ref(),
            Head::Sort(sort) => signature.sorts[sort.index()].infix.as_ref(),
            _ => None,
        }
    }

    fn push_operand(&mut self, term: TermId, depth: u32, outer: &Infix, side: Associativity) {
        let needs_parentheses = self.part(term).is_none()
            && self.infix(term).is_some_and(|inner| {
                let associates = inner.associativity == side && outer.associativity == side;
                inner.precedence < outer.precedence
                    || (inner.precedence == outer.precedence && !associates)
            });
        self.tasks.push(match needs_parentheses {
            true => Task::Group { term, depth },
            false => Task::Term { term, depth },
        });
    }
}
