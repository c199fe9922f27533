//! Finds the signature or theory that a path names: in the file, or among the ready-made ones.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use sos_kernel::SignatureData;

use super::File;
use crate::check::duplicate;
use crate::parse::{Ast, Diagnostic, MAX_ERRORS, Name, Path, Span, Symbol};

pub(super) static LIBRARY: LazyLock<File> = LazyLock::new(|| {
    let mut library = super::load(include_str!("../library.sos"), &mut |_| Vec::new())
        .expect("the library is well formed");
    library.signatures.iter_mut().for_each(|signature| *signature = ready_made(signature));
    for theory in &mut library.theories {
        Arc::make_mut(theory).signature = ready_made(&theory.signature);
    }
    library
});

/// The one copy of a ready-made signature, whether the library's text or a macro's table gave it
/// first. Terms belong together only if they have the same copy.
pub fn ready_made(signature: &Arc<SignatureData>) -> Arc<SignatureData> {
    static KNOWN: Mutex<BTreeMap<String, Arc<SignatureData>>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    Arc::clone(known.entry(signature.name.clone()).or_insert_with(|| Arc::clone(signature)))
}

enum State<T> {
    /// Its turn to be checked has not come.
    Later,
    Failed,
    Checked(Arc<T>),
}

type Lookup<T> = for<'f> fn(&'f File, &str) -> Option<&'f Arc<T>>;

/// A file's signatures, or its theories.
pub(super) struct Table<'a, T> {
    what: &'static str,
    ast: &'a Ast,
    /// Whether a syntax error may have swallowed a declaration.
    incomplete: bool,
    ready_made: Lookup<T>,
    entries: FxHashMap<Symbol, (Span, State<T>)>,
    order: Vec<Symbol>,
}

impl<'a, T> Table<'a, T> {
    pub(super) fn new(
        what: &'static str,
        ast: &'a Ast,
        syntax_errors: &[Diagnostic],
        ready_made: Lookup<T>,
    ) -> Self {
        let (incomplete, entries) = (!syntax_errors.is_empty(), FxHashMap::default());
        Table { what, ast, incomplete, ready_made, entries, order: Vec::new() }
    }

    pub(super) fn announce(&mut self, name: Name, errors: &mut Vec<Diagnostic>) {
        let (first, _) = self.entries.entry(name.symbol).or_insert((name.span, State::Later));
        if *first != name.span {
            errors.push(duplicate(self.ast, self.what, name, *first));
        }
        self.order.push(name.symbol);
    }

    pub(super) fn define(&mut self, name: Name, checked: Option<Arc<T>>) {
        if let Some((first, state)) = self.entries.get_mut(&name.symbol) {
            // After a duplicate, nobody knows which of the two a path means.
            *state = checked.filter(|_| *first == name.span).map_or(State::Failed, State::Checked);
        }
    }

    pub(super) fn find_all(
        &self,
        paths: &[Path],
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Arc<T>>> {
        let found: Vec<_> = paths.iter().map(|path| self.find(path, errors)).collect();
        found.into_iter().collect()
    }

    /// Only the last segment counts, so a body that moves here from a macro keeps its paths.
    /// Those that start with `sos` name the ready-made declarations.
    pub(super) fn find(&self, path: &Path, errors: &mut Vec<Diagnostic>) -> Option<Arc<T>> {
        let (last, modules) = path.segments.split_last().filter(|_| errors.len() < MAX_ERRORS)?;
        let (what, name) = (self.what, self.ast.text(last.symbol));
        let root = modules.first().map_or("", |root| self.ast.text(root.symbol));
        let unknown = Diagnostic::new(path.span, format!("unknown {what} `{name}`"));
        let ready_made = || (self.ready_made)(&LIBRARY, name).cloned();
        if root == "sos" || root.starts_with("sos_") {
            let found = ready_made();
            if found.is_none() {
                let signatures = LIBRARY.signatures.iter().map(|signature| &*signature.name);
                let names = signatures.chain(LIBRARY.theories.iter().map(|theory| &*theory.name));
                let names = names.filter(|name| (self.ready_made)(&LIBRARY, name).is_some());
                let all = names.clone().collect::<Vec<_>>().join(", ");
                errors.push(unknown.with_nearest(name, names).or_help(format!("`sos` has {all}")));
            }
            return found;
        }
        match self.entries.get(&last.symbol) {
            Some((_, State::Checked(found))) => return Some(Arc::clone(found)),
            Some((_, State::Failed)) => {}
            Some((declared, State::Later)) => {
                let message = format!("the {what} `{name}` must be declared before it is extended");
                errors.push(
                    Diagnostic::new(path.span, message).with_related(*declared, "declared here"),
                );
            }
            None if self.incomplete => {}
            None if ready_made().is_some() => {
                errors.push(unknown.with_help(format!("the ready-made one is `sos::{name}`")));
            }
            None => {
                let names = self.order.iter().map(|&symbol| self.ast.text(symbol));
                errors.push(unknown.with_nearest(name, names));
            }
        }
        None
    }
}
