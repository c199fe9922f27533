//! The saved form of a model.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sos_kernel::model::{self as kernel, Carrier, Flaw, Meaning, Polynomial};
use sos_kernel::stack::reserve;

use super::model::symbols;
use super::{Error, ErrorKind, Model, Problem, Signature};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    carrier: SavedCarrier,
    meanings: BTreeMap<String, SavedMeaning>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SavedCarrier {
    Naturals,
    Integers,
    Modulo(u32),
    Finite(u8),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SavedMeaning {
    Polynomial(Vec<(i64, Vec<u32>)>),
    Table(Vec<u8>),
}

impl SavedMeaning {
    /// `None` unless it is a function of `arity` arguments on the carrier.
    fn read(&self, carrier: Carrier, arity: usize) -> Option<Meaning> {
        match (self, carrier) {
            (SavedMeaning::Table(values), Carrier::Finite(size)) => {
                let cells = usize::from(size).checked_pow(u32::try_from(arity).ok()?)?;
                let fits = values.len() == cells && values.iter().all(|&value| value < size);
                fits.then(|| Meaning::Table(values.clone()))
            }
            (SavedMeaning::Table(_), _) | (_, Carrier::Finite(_)) => None,
            (SavedMeaning::Polynomial(terms), _) => {
                let polynomial = Polynomial::new(terms.iter().map(|term| (term.0, &term.1[..])))?;
                let fits = terms.iter().flat_map(|term| &term.1).all(|&it| (it as usize) < arity)
                    && !(carrier == Carrier::Naturals && polynomial.has_negative_coefficient());
                fits.then_some(Meaning::Polynomial(polynomial))
            }
        }
    }
}

impl Model {
    /// One line of JSON in format version 1, which later releases keep reading. It is the `model` of
    /// a `refutation` in `sos solve --json`. This needs the feature `serde`.
    pub fn save(&self) -> String {
        let carrier = match self.carrier {
            Carrier::Naturals => SavedCarrier::Naturals,
            Carrier::Integers => SavedCarrier::Integers,
            Carrier::Modulo(modulus) => SavedCarrier::Modulo(modulus),
            Carrier::Finite(size) => SavedCarrier::Finite(size),
        };
        let saved = |meaning: &Meaning| match meaning {
            Meaning::Polynomial(polynomial) => {
                SavedMeaning::Polynomial(polynomial.terms().map(|it| (it.0, it.1.into())).collect())
            }
            Meaning::Table(values) => SavedMeaning::Table(values.clone()),
        };
        let meanings = self.meanings.iter().map(|(named, it)| (named.key.clone(), saved(it)));
        serde_json::to_string(&Saved { version: VERSION, carrier, meanings: meanings.collect() })
            .expect("strings and numbers are JSON")
    }

    /// Reads what [`Model::save`] wrote, and has the kernel check that it shows `problem` to have no
    /// unifier. The text need not be trusted. This needs the feature `serde`.
    pub fn load<S: Signature>(problem: &Problem<S>, text: &str) -> Result<Model, Error> {
        let (theory, problem) = (&**problem.theory().data(), &**problem.data());
        let saved: Saved = reserve(|| serde_json::from_str(text))
            .map_err(|error| Error::invalid(format!("not a saved model: {error}")))?;
        if saved.version != VERSION {
            return Err(Error::invalid(format!(
                "the model has the unknown version {}",
                saved.version
            )));
        }
        let mut model = kernel::Model::new(match saved.carrier {
            SavedCarrier::Naturals => Carrier::Naturals,
            SavedCarrier::Integers => Carrier::Integers,
            SavedCarrier::Modulo(modulus) => Carrier::Modulo(modulus),
            SavedCarrier::Finite(size) => Carrier::Finite(size),
        });
        let all = symbols::all(theory, problem);
        let by_key: BTreeMap<&str, _> = all.iter().map(|named| (&*named.key, named)).collect();
        for (key, meaning) in &saved.meanings {
            let fault =
                |what| Error::invalid(format!("the model's `{}` {what}", key.escape_debug()));
            let named = by_key.get(&**key).ok_or_else(|| fault("is in no axiom or constraint"))?;
            let meaning = meaning.read(model.carrier, named.arity);
            let meaning = meaning.ok_or_else(|| fault("is no function on its carrier"))?;
            model.meanings.insert(named.symbol.clone(), meaning);
        }
        let refusal = match reserve(|| kernel::check(theory, problem, &model)) {
            Ok(()) => return Ok(Model::new(theory, problem, &model)),
            Err(Flaw::Axiom(axiom)) => {
                format!("the model is not seen to satisfy `{}`", theory.axioms[axiom].name)
            }
            Err(Flaw::Constraints) => "the constraints may have a solution in the model".to_owned(),
        };
        Err(Error::new(ErrorKind::Unproved, refusal))
    }
}
