//! The saved form of a proof. `docs/proofs.md` describes it.
//!
//! It refers to declarations by name, and to unnamed unknowns by their order of occurrence,
//! so it does not depend on how the checker numbers them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value as Json, json};
use sos_kernel::proof::{Fresh, Id, Lemma, Node, Proof, Symbol};
use sos_kernel::{
    AxiomData, AxiomId, Head, Literal, MetaId, OpId, ProblemData, SortId, TermId, Terms,
    TheoryData, Value,
};

/// The numbers below `count`: those of the metavariables in `roots` from left to right, then the rest.
fn by_occurrence(terms: &Terms, mut roots: Vec<TermId>, count: usize) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    roots.reverse();
    while let Some(term) = roots.pop() {
        if seen.insert(term) {
            if let Head::Meta(meta) = terms.head(term) {
                order.push(meta.index());
            }
            roots.extend(terms.args(term).iter().rev());
        }
    }
    let mut listed = FxHashSet::default();
    order.into_iter().chain(0..count).filter(|&meta| listed.insert(meta)).collect()
}

fn value_order(axiom: &AxiomData) -> Vec<usize> {
    by_occurrence(&axiom.terms, vec![axiom.left, axiom.written_right()], axiom.metas.len())
}

/// The name of each of the problem's unknowns. Types that inference left open are `?1`, `?2`, ...
fn meta_names(problem: &ProblemData) -> Vec<String> {
    let mut names: Vec<String> = problem.metas.iter().map(|meta| meta.name.clone()).collect();
    let sides = problem.constraints.iter().flat_map(|goal| [goal.left, goal.right]).collect();
    let order = by_occurrence(&problem.terms, sides, names.len());
    for (number, meta) in (1..).zip(order.into_iter().filter(|&m| problem.metas[m].is_type())) {
        names[meta] = format!("?{number}");
    }
    names
}

pub(super) fn write(theory: &TheoryData, problem: &ProblemData, proof: &Proof) -> Json {
    let (signature, metas) = (&*theory.signature, meta_names(problem));
    let mut orders = FxHashMap::default();
    let node = |node: &Node| {
        let mut children = node.children.clone();
        let (kind, label) = match node.symbol {
            Symbol::Var(index) => ("var", Some(json!(index))),
            Symbol::Bind(count) => ("bind", Some(json!(count))),
            Symbol::Op(op) => ("op", Some(json!(signature.ops[op.index()].name))),
            Symbol::Sort(sort) => ("type", Some(json!(signature.sorts[sort.index()].name))),
            Symbol::Meta(meta) => match metas.get(meta.index()) {
                Some(name) => ("meta", Some(json!(name))),
                None => ("fresh", Some(json!(meta.index() - metas.len()))),
            },
            Symbol::Literal(ref literal) => {
                let sort = &signature.sorts[literal.sort.index()].name;
                match &literal.value {
                    Value::Integer(value) => ("integer", Some(json!([sort, value.to_string()]))),
                    Value::Text(text) => ("string", Some(json!([sort, **text]))),
                    Value::Other(value) => ("value", Some(json!([sort, format!("{value:?}")]))),
                }
            }
            Symbol::Axiom(number) => {
                let axiom = &theory.axioms[number];
                let order = orders.entry(number).or_insert_with(|| value_order(axiom));
                children = order.iter().map(|&meta| node.children[meta]).collect();
                ("axiom", Some(json!(axiom.name)))
            }
            Symbol::Lemma(number) => ("lemma", Some(json!(number))),
            Symbol::Symmetry => ("sym", None),
            Symbol::Transitivity => ("trans", None),
        };
        Json::from_iter(
            [json!(kind)]
                .into_iter()
                .chain(label)
                .chain(places(&children).into_iter().map(Json::from)),
        )
    };
    let fresh = |fresh: &Fresh| json!({ "params": places(&fresh.params), "result": fresh.result.map(|id| id.0) });
    let bound = |(name, value): (&String, &Option<Id>)| Some((name.clone(), json!((*value)?.0)));
    let mut saved = json!({
        "version": 1,
        "bindings": metas.iter().zip(&proof.bindings).filter_map(bound).collect::<Map<_, _>>(),
        "constraints": places(&proof.constraints),
        "fresh": Json::from_iter(proof.fresh.iter().map(fresh)),
        "nodes": Json::from_iter(proof.nodes.iter().map(node)),
    });
    // Every release reads a proof without lemmas.
    if !proof.lemmas.is_empty() {
        let lemma = |it: &Lemma| {
            let metas = Json::from_iter(it.metas.iter().map(fresh));
            json!({ "metas": metas, "stated": it.stated, "type": it.ty.0, "proof": it.proof.0 })
        };
        saved["version"] = json!(Proof::VERSION);
        saved["lemmas"] = Json::from_iter(proof.lemmas.iter().map(lemma));
    }
    saved
}

fn places(ids: &[Id]) -> Vec<u32> {
    ids.iter().map(|id| id.0).collect()
}

fn number(json: &Json) -> Result<u32, String> {
    let number = json.as_u64().and_then(|number| number.try_into().ok());
    number.ok_or_else(|| "the proof has something else where a number belongs".to_owned())
}

fn list<'a>(json: &'a Json, key: &str) -> Result<&'a [Json], String> {
    json[key].as_array().map(Vec::as_slice).ok_or_else(|| format!("the proof has no list `{key}`"))
}

fn numbers(list: &[Json]) -> Result<Vec<Id>, String> {
    list.iter().map(|json| number(json).map(Id)).collect()
}

/// Finds declarations of one kind by name.
struct Names<'a>(&'static str, FxHashMap<&'a str, u32>);

impl<'a> Names<'a> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'a String>) -> Self {
        Names(kind, names.map(String::as_str).zip(0..).collect())
    }

    fn find(&self, name: &str) -> Result<u32, String> {
        let unknown = || format!("the proof uses an unknown {} `{}`", self.0, name.escape_debug());
        self.1.get(name).copied().ok_or_else(unknown)
    }
}

/// Reads a saved proof. Only the kernel can tell whether it proves anything.
pub(super) fn read(
    theory: &TheoryData,
    problem: &ProblemData,
    json: &Json,
) -> Result<Proof, String> {
    let version = json["version"].as_u64().ok_or("the proof has no format version")?;
    if !(1..=u64::from(Proof::VERSION)).contains(&version) {
        let known = Proof::VERSION;
        return Err(format!(
            "the proof has format version {version}, and this sos reads 1 to {known}"
        ));
    }
    let (signature, meta_names) = (&*theory.signature, meta_names(problem));
    let ops = Names::new("operator", signature.ops.iter().map(|op| &op.name));
    let sorts = Names::new("type", signature.sorts.iter().map(|sort| &sort.name));
    let axioms = Names::new("axiom", theory.axioms.iter().map(|axiom| &axiom.name));
    let metas = Names::new("metavariable", meta_names.iter());
    let mut orders = FxHashMap::default();

    let node = |(place, json): (usize, &Json)| {
        let unreadable = || format!("node {place} of the proof is of no known form");
        let (kind, parts) =
            json.as_array().and_then(|all| all.split_first()).ok_or_else(unreadable)?;
        let (label, kind) = (&json[1], kind.as_str().unwrap_or_default());
        let name = || label.as_str().ok_or_else(unreadable);
        let symbol = match kind {
            "var" => Symbol::Var(number(label)?),
            "bind" => Symbol::Bind(number(label)?),
            "op" => Symbol::Op(OpId(ops.find(name()?)?)),
            "type" => Symbol::Sort(SortId(sorts.find(name()?)?)),
            "meta" => Symbol::Meta(MetaId(metas.find(name()?)?)),
            "fresh" => Symbol::Meta(MetaId(number(label)?.saturating_add(meta_names.len() as u32))),
            "integer" | "string" => {
                let (sort, text) =
                    label[0].as_str().zip(label[1].as_str()).ok_or_else(unreadable)?;
                let value = match kind {
                    "integer" => Value::Integer(text.parse().map_err(|_| unreadable())?),
                    _ => Value::Text(text.into()),
                };
                Symbol::Literal(Box::new(Literal { sort: SortId(sorts.find(sort)?), value }))
            }
            "axiom" => Symbol::Axiom(AxiomId(axioms.find(name()?)?)),
            "lemma" => Symbol::Lemma(number(label)?),
            "sym" => Symbol::Symmetry,
            "trans" => Symbol::Transitivity,
            _ => return Err(unreadable()),
        };
        let labelled = !matches!(symbol, Symbol::Symmetry | Symbol::Transitivity);
        let mut children = numbers(&parts[usize::from(labelled)..])?;
        if let Symbol::Axiom(number) = symbol {
            let axiom = &theory.axioms[number];
            let order = orders.entry(number).or_insert_with(|| value_order(axiom));
            if order.len() != children.len() {
                return Err(format!(
                    "the proof uses `{}` with other unknowns than it has",
                    axiom.name
                ));
            }
            for (&meta, value) in order.iter().zip(children.clone()) {
                children[meta] = value;
            }
        }
        Ok(Node { symbol, children })
    };
    let nodes = list(json, "nodes")?.iter().enumerate().map(node).collect::<Result<_, _>>()?;

    let fresh = |json: &Json| {
        let result = Some(&json["result"]).filter(|result| !result.is_null());
        Ok(Fresh {
            params: numbers(list(json, "params")?)?,
            result: result.map(number).transpose()?.map(Id),
        })
    };
    let lemma = |json: &Json| {
        Ok(Lemma {
            metas: list(json, "metas")?.iter().map(fresh).collect::<Result<_, String>>()?,
            stated: number(&json["stated"])?,
            ty: Id(number(&json["type"])?),
            proof: Id(number(&json["proof"])?),
        })
    };
    let lemmas = match version {
        1 => &[],
        _ => list(json, "lemmas").map_err(|_| "the proof has format version 2, but no `lemmas`")?,
    };
    let lemmas = lemmas.iter().map(lemma).collect::<Result<_, String>>()?;
    let fresh = list(json, "fresh")?.iter().map(fresh).collect::<Result<_, String>>()?;
    let mut bindings = vec![None; meta_names.len()];
    for (name, value) in json["bindings"].as_object().ok_or("the proof has no `bindings`")? {
        bindings[metas.find(name)? as usize] = Some(Id(number(value)?));
    }
    Ok(Proof { nodes, fresh, bindings, constraints: numbers(list(json, "constraints")?)?, lemmas })
}
