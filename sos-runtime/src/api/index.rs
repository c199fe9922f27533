//! Finding which of many terms match or unify with a given one. See [`TermIndex`].

use std::collections::BTreeMap;
use std::fmt;

use super::flat::Atom;
use super::typing::Typing;
use super::{Error, Signature, Theory, Var};
use crate::lookup::{Comparer, Frozen, Index, Key, Reading, Side};
use crate::{Options, StopReason, search};

/// Terms with a value each, from which to find those that match or unify with a query modulo a
/// theory.
///
/// An entry's metavariables are apart from the query's, whatever their names. Free variables of
/// one name are the same. An entry that cannot have the query's type is not found.
///
/// ```
/// use sos_runtime::index::Lookup;
/// use sos_runtime::{File, Signature, TermIndex};
///
/// let file = File::parse(
///     "signature S { type T; op a, b -> T; op f(T) -> T; op plus(T, T) -> T; }
///      theory C for S { commute: plus(X, Y) = plus(Y, X); }",
/// )?;
/// let theory = file.theory("C").unwrap();
/// let term = |text| theory.signature().parse_term(text);
///
/// let mut index = TermIndex::new(theory);
/// index.insert(term("plus(X, X)")?, "double")?;
/// index.insert(term("plus(f(X), a)")?, "step")?;
/// index.insert(term("f(X)")?, "other")?;
///
/// let mut names = Vec::new();
/// for entry in index.find(Lookup::Generalizations, &term("plus(a, f(b))")?)? {
///     names.push(*entry?.value());
/// }
/// assert_eq!(names, ["step"]);
/// assert_eq!(index.find(Lookup::Unifiable, &term("plus(X, a)")?)?.count(), 2);
/// # Ok::<(), sos_runtime::Error>(())
/// ```
///
/// # What it tells apart
///
/// It looks at the 256 places nearest to the root of a term's normal form, and at the operands of
/// a commutative or associative operator in any order. It does not look below a metavariable, a
/// rule that waits for one, the constructor of a type with an eta rule, or any other law. Where the
/// theory has equations that are neither laws nor completed, it looks only at operators that no
/// axiom changes. Entries that differ only elsewhere are all candidates, and cost a check each.
#[derive(Clone)]
pub struct TermIndex<S: Signature, V> {
    theory: Theory<S>,
    entries: BTreeMap<u64, Box<Stored<S, V>>>,
    index: Index,
    next: u64,
}

#[derive(Clone)]
struct Stored<S: Signature, V> {
    term: S::Term,
    value: V,
    side: Side<Var>,
}

/// Which entries are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup {
    /// Those that match the query, as the pattern of [`Theory::matches`].
    Generalizations,
    /// Those that the query matches, as the subject of [`Theory::matches`].
    Instances,
    /// Those that unify with the query as in [`Theory::unify`]: for all values of the free
    /// variables, which no metavariable may therefore mention.
    Unifiable,
}

impl Lookup {
    fn frozen(self) -> Frozen {
        match self {
            Lookup::Generalizations => Frozen::Query,
            Lookup::Instances => Frozen::Entry,
            Lookup::Unifiable => Frozen::Neither,
        }
    }
}

/// Names an entry of one index. A later entry has a greater one, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntryId(u64);

/// A term in a [`TermIndex`], with its value.
pub struct Entry<'a, S: Signature, V> {
    id: u64,
    stored: &'a Stored<S, V>,
}

/// A candidate that a limit kept from being confirmed or refuted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undecided {
    id: EntryId,
    reason: StopReason,
}

impl<S: Signature, V> TermIndex<S, V> {
    /// An empty index.
    pub fn new(theory: &Theory<S>) -> Self {
        let (entries, index) = Default::default();
        TermIndex { theory: theory.clone(), entries, index, next: 0 }
    }

    /// Adds an entry, even if another has the same term. It fails if the term is ill typed.
    pub fn insert(&mut self, term: S::Term, value: V) -> Result<EntryId, Error> {
        let ((key, side), id) = (self.read(&term, false)?, self.next);
        self.next += 1;
        self.index.insert(id, key);
        self.entries.insert(id, Box::new(Stored { term, value, side }));
        Ok(EntryId(id))
    }

    /// Takes an entry out, unless it is gone already.
    pub fn remove(&mut self, id: EntryId) -> Option<(S::Term, V)> {
        self.index.remove(id.0);
        self.entries.remove(&id.0).map(|stored| (stored.term, stored.value))
    }

    /// An entry, unless it has been removed.
    pub fn get(&self, id: EntryId) -> Option<Entry<'_, S, V>> {
        self.entries.get(&id.0).map(|stored| Entry { id: id.0, stored })
    }

    /// The entries, in order of insertion.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Entry<'_, S, V>> {
        self.entries.iter().map(|(&id, stored)| Entry { id, stored })
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Every entry that is sought **and possibly others**, in order of insertion. It runs no search,
    /// and fails only if the query is ill typed.
    pub fn candidates<'a>(
        &'a self,
        lookup: Lookup,
        query: &S::Term,
    ) -> Result<impl ExactSizeIterator<Item = Entry<'a, S, V>> + use<'a, S, V>, Error> {
        let (key, _) = self.read(query, lookup == Lookup::Generalizations)?;
        Ok(self.fitting(lookup, &key))
    }

    /// The entries that are sought, in order of insertion, each confirmed when it is asked for.
    ///
    /// A candidate that the default limits leave open comes as an error in its place, and the later
    /// ones still follow. The call itself fails only if the query is ill typed.
    pub fn find<'a>(
        &'a self,
        lookup: Lookup,
        query: &S::Term,
    ) -> Result<impl Iterator<Item = Result<Entry<'a, S, V>, Undecided>> + use<'a, S, V>, Error>
    {
        self.find_with(lookup, query, Options::new())
    }

    /// The same as [`TermIndex::find`], within these limits for each candidate.
    pub fn find_with<'a>(
        &'a self,
        lookup: Lookup,
        query: &S::Term,
        options: Options,
    ) -> Result<impl Iterator<Item = Result<Entry<'a, S, V>, Undecided>> + use<'a, S, V>, Error>
    {
        let (key, side) = self.read(query, lookup == Lookup::Generalizations)?;
        let mut comparer = Comparer::new(&self.theory.compiled().tables, side, lookup.frozen());
        let query = query.clone();
        Ok(self.fitting(lookup, &key).filter_map(move |entry| {
            let solve = || self.solve(lookup, entry.term(), &query, &options);
            match comparer.compare(&entry.stored.side).map_or_else(solve, Ok) {
                Ok(is_sought) => is_sought.then_some(Ok(entry)),
                Err(reason) => Some(Err(Undecided { id: entry.id(), reason })),
            }
        }))
    }

    fn fitting<'a>(
        &'a self,
        lookup: Lookup,
        key: &Key,
    ) -> impl ExactSizeIterator<Item = Entry<'a, S, V>> + use<'a, S, V> {
        let ids = self.index.candidates(key, lookup.frozen());
        ids.into_iter().map(|id| Entry { id, stored: &self.entries[&id] })
    }

    /// If it `is_frozen`, the key holds only while the term's metavariables stay unbound.
    fn read(&self, term: &S::Term, is_frozen: bool) -> Result<(Key, Side<Var>), Error> {
        let mut typing = Typing::new(self.theory.signature().data());
        typing.reading().constants = true;
        let root = typing.tree(term)?;
        let checked = typing.term(root)?;
        let variable = |atom| if let Atom::Var(var) = atom { Some(var) } else { None };
        let variables: Vec<Option<Var>> = checked.atoms.into_iter().map(variable).collect();
        let (mut term, compiled) = (checked.term, self.theory.compiled());
        for (meta, variable) in term.metas.iter_mut().zip(&variables) {
            meta.rigid = variable.is_some() || (is_frozen && !meta.is_type());
        }
        let key = Reading::key(compiled, &term, &variables);
        Ok((key, Side::new(&compiled.tables, term, variables)))
    }

    fn solve(
        &self,
        lookup: Lookup,
        entry: &S::Term,
        query: &S::Term,
        options: &Options,
    ) -> Result<bool, StopReason> {
        let sides = if lookup == Lookup::Instances { (query, entry) } else { (entry, query) };
        let pose = || {
            let mut typing = Typing::new(self.theory.signature().data());
            typing.reading().constants = lookup != Lookup::Unifiable;
            let left = typing.tree(sides.0)?;
            typing.set_metas_apart();
            typing.reading().frozen = lookup != Lookup::Unifiable;
            let right = typing.tree(sides.1)?;
            typing.constrain(left, right);
            typing.problem("")
        };
        // Each side has been checked alone, so an error says that their types do not agree.
        let Ok((problem, _)) = pose() else { return Ok(false) };
        search::is_solvable(self.theory.compiled(), problem, options)
    }
}

impl<S: Signature, V: fmt::Debug> fmt::Debug for TermIndex<S, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a, S: Signature, V> Entry<'a, S, V> {
    /// What [`TermIndex::insert`] gave for it.
    pub fn id(&self) -> EntryId {
        EntryId(self.id)
    }

    /// Its term, as it was inserted.
    pub fn term(&self) -> &'a S::Term {
        &self.stored.term
    }

    /// Its value.
    pub fn value(&self) -> &'a V {
        &self.stored.value
    }
}

impl<S: Signature, V> Clone for Entry<'_, S, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Signature, V> Copy for Entry<'_, S, V> {}

impl<S: Signature, V: fmt::Debug> fmt::Debug for Entry<'_, S, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?}", self.term(), self.value())
    }
}

impl Undecided {
    /// The entry, for [`TermIndex::get`].
    pub fn id(&self) -> EntryId {
        self.id
    }

    /// The limit.
    pub fn reason(&self) -> &StopReason {
        &self.reason
    }
}

impl fmt::Display for Undecided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an entry is undecided: {}", self.reason)
    }
}

impl std::error::Error for Undecided {}

impl From<Undecided> for Error {
    fn from(undecided: Undecided) -> Error {
        undecided.reason.into()
    }
}
