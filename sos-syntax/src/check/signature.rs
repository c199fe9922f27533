//! Checks a signature, and merges it with those that it extends.

use rustc_hash::FxHashMap;
use sos_kernel::{Argument, MetaId, OpDecl, SignatureData, SortDecl, SortId, TermId};

use super::embedding::{Embedding, same_op, same_sort};
use super::types::Types;
use super::{Check, Checker, duplicate};
use crate::parse::{self, Ast, Diagnostic, MAX_ERRORS, Name, SignatureDecl, Span, bracket_name};

/// `parents` has one entry for each path after `extends`. Their declarations come first, in order.
pub fn signature(
    ast: &Ast,
    declared: &SignatureDecl,
    parents: &[&SignatureData],
) -> Result<SignatureData, Vec<Diagnostic>> {
    let name = ast.text(declared.header.name.symbol).to_owned();
    let mut builder = Builder {
        ast,
        data: SignatureData { name, ..SignatureData::default() },
        types: Types::closed(),
        sorts: Namespace::new("type"),
        ops: Namespace::new("operator"),
    };
    let mut errors = Vec::new();
    for (parent, path) in parents.iter().zip(&declared.extends) {
        errors.extend(builder.inherit(parent, path.span).err());
    }
    errors
        .extend(declared.types.iter().filter_map(|sort| builder.sort(sort).err()).take(MAX_ERRORS));
    let sorts = SignatureData { sorts: builder.data.sorts.clone(), ..SignatureData::default() };
    let checker = Checker::new(&sorts);
    errors.extend(
        declared.ops.iter().filter_map(|op| builder.op(&checker, op).err()).take(MAX_ERRORS),
    );
    let marked = declared.ops.iter().find_map(|op| op.brackets);
    if let Some(span) = marked.filter(|_| errors.is_empty() && builder.data.list_ops().is_none()) {
        let message = "`#[brackets]` needs both the empty list and the operator that adds an item";
        errors.push(Diagnostic::new(span, message));
    }
    // Operators that are declared together fail together.
    errors.dedup();
    if !errors.is_empty() {
        return Err(errors);
    }
    Ok(SignatureData { terms: builder.types.arena.terms, ..builder.data })
}

/// The names and infix symbols of sorts, or of operators.
struct Namespace {
    what: &'static str,
    names: FxHashMap<String, Entry>,
    symbols: FxHashMap<String, String>,
}

struct Entry {
    id: u32,
    /// The declaration, or the path of the parent.
    span: Span,
    parent: Option<String>,
}

impl Namespace {
    fn new(what: &'static str) -> Namespace {
        Namespace { what, names: FxHashMap::default(), symbols: FxHashMap::default() }
    }

    /// The number of a parent's declaration: the next one, unless an earlier parent has the name.
    fn inherit(&mut self, name: &str, parent: &str, span: Span) -> u32 {
        let entry = Entry { id: self.names.len() as u32, span, parent: Some(parent.to_owned()) };
        self.names.entry(name.to_owned()).or_insert(entry).id
    }

    fn conflict(&self, name: &str, parent: &str, span: Span) -> Diagnostic {
        let first = &self.names[name];
        let other = first.parent.as_deref().unwrap_or_default();
        let message =
            format!("`{other}` and `{parent}` declare the {} `{name}` differently", self.what);
        Diagnostic::new(span, message)
            .with_related(first.span, "the other declaration comes from here")
    }

    fn declare(&mut self, ast: &Ast, name: Name) -> Check<()> {
        let text = ast.text(name.symbol);
        match self.names.get(text) {
            Some(Entry { parent: Some(parent), span, .. }) => {
                let message =
                    format!("the {} `{text}` is already declared by `{parent}`", self.what);
                Err(Diagnostic::new(name.span, message).with_related(*span, "extended here"))
            }
            Some(first) => Err(duplicate(ast, self.what, name, first.span)),
            None => {
                let entry = Entry { id: self.names.len() as u32, span: name.span, parent: None };
                self.names.insert(text.to_owned(), entry);
                Ok(())
            }
        }
    }

    fn claim(&mut self, symbol: &str, name: &str, span: Span) -> Check<()> {
        let owner = self.symbols.entry(symbol.to_owned()).or_insert_with(|| name.to_owned());
        if owner == name {
            return Ok(());
        }
        Err(Diagnostic::new(span, format!("`{symbol}` stands for both `{owner}` and `{name}`")))
    }
}

struct Builder<'a> {
    ast: &'a Ast,
    /// Without its arena, which `types` holds until the end.
    data: SignatureData,
    types: Types,
    sorts: Namespace,
    ops: Namespace,
}

impl Builder<'_> {
    fn inherit(&mut self, parent: &SignatureData, span: Span) -> Check<()> {
        let mut embedding = Embedding::default();
        for sort in &parent.sorts {
            let id = self.sorts.inherit(&sort.name, &parent.name, span);
            match self.data.sorts.get(id as usize) {
                None => self.data.sorts.push(sort.clone()),
                Some(known) if same_sort(known, sort) && known.infix == sort.infix => {}
                Some(_) => return Err(self.sorts.conflict(&sort.name, &parent.name, span)),
            }
            sort.infix
                .iter()
                .try_for_each(|infix| self.sorts.claim(&infix.symbol, &sort.name, span))?;
            embedding.sorts.push(SortId(id));
        }
        // Only the nodes that an operator uses are kept, or a ladder of diamonds would double them.
        let mut scratch = sos_kernel::Terms::new();
        for mut op in embedding.import_ops(parent, &mut scratch) {
            let arena = &mut self.types.arena;
            let generics = MetaId::below(op.generics.len());
            let generics: Vec<TermId> =
                generics.map(|id| arena.add(sos_kernel::Head::Meta(id), &[])).collect();
            let args =
                op.args.iter_mut().flat_map(|arg| arg.binders.iter_mut().chain([&mut arg.body]));
            for ty in args.chain([&mut op.result]) {
                *ty = arena.import(&scratch, *ty, &|id| generics[id.index()]);
            }
            let id = self.ops.inherit(&op.name, &parent.name, span);
            match self.data.ops.get(id as usize) {
                None => self.data.ops.push(op.clone()),
                Some(known)
                    if same_op(&arena.terms, known, &op)
                        && (&known.infix, known.brackets) == (&op.infix, op.brackets) => {}
                Some(_) => return Err(self.ops.conflict(&op.name, &parent.name, span)),
            }
            op.infix.iter().try_for_each(|infix| self.ops.claim(&infix.symbol, &op.name, span))?;
            if op.brackets {
                self.ops.claim(bracket_name(op.args.len()), &op.name, span)?;
            }
        }
        Ok(())
    }

    fn texts(&self, names: &[Name]) -> Vec<String> {
        names.iter().map(|name| self.ast.text(name.symbol).to_owned()).collect()
    }

    fn sort(&mut self, sort: &parse::TypeDecl) -> Check<()> {
        self.sorts.declare(self.ast, sort.name)?;
        let name = self.ast.text(sort.name.symbol);
        let is_binary = sort.generics.len() == 2;
        // The sort is entered whatever follows, so that its uses give no further errors.
        self.data.sorts.push(SortDecl {
            name: name.to_owned(),
            generics: self.texts(&sort.generics),
            infix: sort.infix.clone().map(|(infix, _)| infix).filter(|_| is_binary),
            carries: sort.carries.clone().map(|(carries, _)| carries),
        });
        self.types.set_generics(self.ast, &sort.generics)?;
        if let Some((_, span)) = sort.carries.as_ref().filter(|_| !sort.generics.is_empty()) {
            return Err(Diagnostic::new(*span, "a type with generics cannot carry Rust values"));
        }
        match &sort.infix {
            Some((_, span)) if !is_binary => {
                Err(Diagnostic::new(*span, format!("`{name}` needs two generics to be infix")))
            }
            Some((infix, span)) if infix.symbol.starts_with(['<', '>']) => {
                Err(Diagnostic::new(*span, "a type's symbol cannot start with `<` or `>`"))
            }
            Some((infix, span)) => self.sorts.claim(&infix.symbol, name, *span),
            None => Ok(()),
        }
    }

    fn op(&mut self, checker: &Checker<'_>, op: &parse::OpDecl) -> Check<()> {
        self.ops.declare(self.ast, op.name)?;
        let name = self.ast.text(op.name.symbol);
        self.types.set_generics(self.ast, &op.generics)?;
        let mut lower = |ty| self.types.lower(checker, self.ast, ty);
        let mut args = Vec::with_capacity(op.args.len());
        for arg in &op.args {
            let binders = arg.binders.iter().map(|&ty| lower(ty)).collect::<Check<_>>()?;
            args.push(Argument { binders, body: lower(arg.body)? });
        }
        let result = lower(op.result)?;
        if let Some((infix, span)) = &op.infix {
            if args.len() != 2 || args.iter().any(|arg| !arg.binders.is_empty()) {
                let message = format!("`{name}` needs two arguments that bind nothing to be infix");
                return Err(Diagnostic::new(*span, message));
            }
            self.ops.claim(&infix.symbol, name, *span)?;
        }
        if let Some(span) = op.brackets {
            let terms = &self.types.arena.terms;
            let binds = args.iter().any(|arg| !arg.binders.is_empty());
            let is_cons = matches!(&args[..], [_, rest] if terms.equal(rest.body, result));
            if !args.is_empty() && (binds || !is_cons) || op.infix.is_some() {
                let help =
                    "it takes nothing, or an item and a list of its own type, and is not infix";
                let message = format!("`{name}` cannot be written in brackets");
                return Err(Diagnostic::new(span, message).with_help(help));
            }
            self.ops.claim(bracket_name(args.len()), name, span)?;
        }
        let brackets = op.brackets.is_some();
        let (generics, infix) =
            (self.texts(&op.generics), op.infix.clone().map(|(infix, _)| infix));
        self.data.ops.push(OpDecl {
            name: name.to_owned(),
            generics,
            args,
            result,
            infix,
            brackets,
        });
        Ok(())
    }
}
