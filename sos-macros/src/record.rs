//! What a declaration tells the macros that refer to it.
//!
//! A procedural macro keeps no state, so each declaration carries its own text and that of all that
//! it extends. Those who refer to it check that text again.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use sos_kernel::{SignatureData, TheoryData};
use sos_runtime::load;
use sos_syntax::{check, parse as syntax};

/// A declaration, after all those that it depends on.
#[derive(Clone, Debug, Default)]
pub struct Record(Vec<Entry>);

#[derive(Clone, Debug)]
struct Entry {
    id: u64,
    role: Role,
    /// For a theory, its signature comes first.
    needs: Vec<u64>,
    /// The declaration, or the name of a ready-made one.
    source: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Signature,
    Theory,
    ReadySignature,
    ReadyTheory,
}

const ROLES: [Role; 4] = [Role::Signature, Role::Theory, Role::ReadySignature, Role::ReadyTheory];
const CHECKED: &str = "the declaration was checked where it was made";

impl Record {
    pub fn new(role: Role, source: String, needs: &[&Record]) -> Record {
        let mut entries: Vec<Entry> = Vec::new();
        for entry in needs.iter().flat_map(|record| &record.0) {
            if entries.iter().all(|known| known.id != entry.id) {
                entries.push(entry.clone());
            }
        }
        let needs: Vec<u64> = needs.iter().map(|record| record.own().id).collect();
        let mut hasher = DefaultHasher::new();
        (role, &needs, &source).hash(&mut hasher);
        entries.push(Entry { id: hasher.finish(), role, needs, source });
        Record(entries)
    }

    /// The default record is that of a declaration that has reported an error.
    pub fn has_failed(&self) -> bool {
        self.0.is_empty()
    }

    fn own(&self) -> &Entry {
        self.0.last().expect("the declaration has not failed")
    }

    pub fn is_theory(&self) -> bool {
        matches!(self.own().role, Role::Theory | Role::ReadyTheory)
    }

    /// Its name, if it is ready-made.
    pub fn ready_name(&self) -> Option<&str> {
        let own = self.own();
        matches!(own.role, Role::ReadySignature | Role::ReadyTheory).then_some(&*own.source)
    }

    fn entry(&self, id: u64) -> &Entry {
        self.0.iter().find(|entry| entry.id == id).expect("a record holds all that it needs")
    }

    /// Itself, or the theory's signature.
    pub fn signature(&self) -> Arc<SignatureData> {
        self.signature_of(self.own(), &mut HashMap::new())
    }

    fn signature_of(
        &self,
        entry: &Entry,
        known: &mut HashMap<u64, Arc<SignatureData>>,
    ) -> Arc<SignatureData> {
        if let Some(known) = known.get(&entry.id) {
            return Arc::clone(known);
        }
        let mut needed = |id: &u64| self.signature_of(self.entry(*id), known);
        let signature = match entry.role {
            Role::ReadySignature => {
                Arc::clone(load::library().signature(&entry.source).expect(CHECKED))
            }
            Role::ReadyTheory => {
                Arc::clone(&load::library().theory(&entry.source).expect(CHECKED).signature)
            }
            Role::Theory => needed(&entry.needs[0]),
            Role::Signature => {
                let parents: Vec<_> = entry.needs.iter().map(needed).collect();
                let parents: Vec<&SignatureData> = parents.iter().map(Arc::as_ref).collect();
                let parsed = syntax::parse_signature(syntax::lex(&entry.source).expect(CHECKED));
                let (ast, declared) = parsed.into_result().expect(CHECKED);
                Arc::new(check::signature(&ast, &declared, &parents).expect(CHECKED))
            }
        };
        known.insert(entry.id, Arc::clone(&signature));
        signature
    }

    pub fn theory(&self) -> Arc<TheoryData> {
        let (mut signatures, mut theories) = (HashMap::new(), HashMap::new());
        for entry in &self.0 {
            let theory = match entry.role {
                Role::Signature | Role::ReadySignature => continue,
                Role::ReadyTheory => {
                    Arc::clone(load::library().theory(&entry.source).expect(CHECKED))
                }
                Role::Theory => {
                    let signature = self.signature_of(entry, &mut signatures);
                    let parent = |id| Arc::as_ref(&theories[id]);
                    let parents: Vec<&TheoryData> = entry.needs[1..].iter().map(parent).collect();
                    let parsed = syntax::parse_theory(syntax::lex(&entry.source).expect(CHECKED));
                    let (ast, declared) = parsed.into_result().expect(CHECKED);
                    Arc::new(check::theory(&ast, &declared, signature, &parents).expect(CHECKED))
                }
            };
            theories.insert(entry.id, theory);
        }
        Arc::clone(&theories[&self.own().id])
    }

    /// For each entry, a line `id role length needs..` and then its source.
    pub fn encode(&self) -> String {
        let entry = |Entry { id, role, needs, source }: &Entry| {
            let needs: String = needs.iter().map(|id| format!(" {id}")).collect();
            format!("{id} {} {}{needs}\n{source}", *role as u8, source.len())
        };
        self.0.iter().map(entry).collect()
    }

    pub fn decode(mut text: &str) -> Option<Record> {
        let mut entries = Vec::new();
        while !text.is_empty() {
            let (line, rest) = text.split_once('\n')?;
            let numbers: Option<Vec<u64>> = line.split(' ').map(|word| word.parse().ok()).collect();
            let &[id, role, length, ref needs @ ..] = &numbers?[..] else { return None };
            let (source, rest) = rest.split_at_checked(length as usize)?;
            let (role, source) = (*ROLES.get(role as usize)?, source.to_owned());
            entries.push(Entry { id, role, needs: needs.to_vec(), source });
            text = rest;
        }
        Some(Record(entries))
    }
}
