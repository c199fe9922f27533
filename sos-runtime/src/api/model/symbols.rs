//! The names of the symbols that a model can give a meaning to.

use rustc_hash::FxHashSet;
use sos_kernel::model::{Equations, Fuel, Symbol};
use sos_kernel::{Literal, ProblemData, TheoryData, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::api) struct Named {
    pub(in crate::api) symbol: Symbol,
    pub(in crate::api) arity: usize,
    /// As the user knows it.
    pub(in crate::api) name: String,
    /// In the saved form, where no two symbols share one.
    pub(in crate::api) key: String,
}

fn literal(literal: &Literal) -> String {
    match &literal.value {
        Value::Integer(value) => value.to_string(),
        Value::Text(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        Value::Other(value) => format!("{value:?}"),
    }
}

/// The symbols of the axioms and the constraints, the operators first and as they are declared.
pub(in crate::api) fn all(theory: &TheoryData, problem: &ProblemData) -> Vec<Named> {
    // Reading is linear in terms that are in memory already.
    let (signature, fuel) = (&*theory.signature, &mut Fuel(u64::MAX));
    let mut read = vec![Equations::of_problem(signature, problem, fuel)];
    read.extend(theory.axioms.iter().map(|axiom| Equations::of_axiom(signature, axiom, fuel)));
    let mut met = FxHashSet::default();
    let mut symbols: Vec<_> = read.iter().flatten().flat_map(Equations::symbols).collect();
    symbols.retain(|symbol| met.insert(symbol.0.clone()));
    symbols.sort_by_key(|symbol| if let Symbol::Op(op) = symbol.0 { op.0 } else { u32::MAX });
    let named = |(symbol, arity): (Symbol, usize)| {
        let (name, key) = match &symbol {
            Symbol::Op(op) => {
                let name = &signature.ops[op.index()].name;
                (name.clone(), name.clone())
            }
            Symbol::Literal(value) => {
                let sort = &signature.sorts[value.sort.index()].name;
                (literal(value), format!("literal {sort} {}", literal(value)))
            }
            Symbol::Rigid(meta) => {
                (problem.metas[meta.index()].name.clone(), format!("rigid {}", meta.0 + 1))
            }
            &Symbol::Variable(place) => {
                let vars = problem.constraints.iter().filter_map(|it| it.vars.get(place as usize));
                let mut names: Vec<&str> = vars.map(|var| &*var.0).collect();
                names.sort_unstable();
                names.dedup();
                (names.join(" = "), format!("forall {}", place + 1))
            }
        };
        Named { symbol, arity, name, key }
    };
    symbols.into_iter().map(named).collect()
}
