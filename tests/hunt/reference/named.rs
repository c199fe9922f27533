//! Finds the catalogue's theories among some axioms.

use std::rc::Rc;

use super::algebra::Algebra;
use super::catalogue::{FAMILIES, Family};
use super::laws::{Law, Laws};
use super::parse;
use super::term::ops_of;
use super::theory::{Axiom, Kind};
use super::vocabulary::{CARRIERS, Carrier, Op};

/// One presentation, on one carrier.
#[derive(Debug)]
pub struct Named {
    pub name: &'static str,
    pub carrier: &'static Carrier,
    /// The axioms, with the catalogue's arrows.
    pub text: String,
    pub ops: Vec<Op>,
    pub algebra: Option<Algebra>,
    pub rules: Vec<Axiom>,
    pub lemmas: Vec<Axiom>,
    axioms: Vec<Axiom>,
}

thread_local! {
    static ALL: Rc<[Rc<Named>]> = {
        let mut all = Vec::new();
        for (family, carrier) in FAMILIES.iter().flat_map(|it| CARRIERS.iter().map(move |on| (it, on))) {
            all.extend(family.presentations.iter().map(|parts| Named::new(family, parts, carrier)));
        }
        all.sort_by_key(|named| std::cmp::Reverse(named.axioms.len()));
        all.into_iter().map(Rc::new).collect()
    };
}

/// Those with more axioms come first.
pub fn all() -> Rc<[Rc<Named>]> {
    ALL.with(Rc::clone)
}

/// Writes out `A op`, `C op` and `AC op`.
fn expanded(text: &str) -> String {
    let expand = |item: &str| {
        let Some((laws @ ("A" | "C" | "AC"), op)) = item.trim().split_once(' ') else {
            return format!("{item};");
        };
        let associative = format!("{op}({op}(X, Y), Z) = {op}(X, {op}(Y, Z));");
        let commutative = format!("{op}(X, Y) = {op}(Y, X);");
        laws.chars().map(|law| if law == 'A' { &*associative } else { &commutative }).collect()
    };
    text.split(';').map(expand).collect()
}

impl Named {
    fn new(family: &Family, parts: &[&str], carrier: &'static Carrier) -> Named {
        let cast = |text: &str| carrier.cast(&expanded(text));
        let read = |text: &str| parse::axioms(&text.replace("->", "=>"));
        let text = cast(&parts.concat());
        let axioms = read(&text);
        let ops = ops_of(axioms.iter().flat_map(Axiom::sides));
        let algebra = family.meaning.map(|meaning| Algebra::new(meaning, &ops));
        let is_own = algebra.is_none() && family.rules.is_empty();
        let mut rules = if is_own { axioms.clone() } else { read(&cast(family.rules)) };
        rules.retain(|rule| rule.kind == Kind::Rule);
        let mut lemmas = read(&cast(family.lemmas));
        lemmas.retain(|lemma| ops_of(lemma.sides()).iter().all(|op| ops.contains(op)));
        Named { name: family.name, carrier, text, ops, algebra, rules, lemmas, axioms }
    }
}

/// The presentations that `axioms` hold, with no operator in two, and the axioms that they take.
pub fn find(laws: &Laws, axioms: &[Axiom]) -> (Vec<Rc<Named>>, Vec<Axiom>) {
    let mut unclaimed = ops_of(axioms.iter().flat_map(Axiom::sides));
    let (mut found, mut taken) = (Vec::new(), Vec::new());
    if !unclaimed.iter().any(|op| op.is_carried()) {
        return (found, taken);
    }
    let commuting = laws.0.iter().map(|&law| Law { associative: false, unit: None, ..law });
    let commuting = Laws(commuting.collect(), Default::default());
    let key = |axiom: &Axiom| axiom.sides().map(|side| commuting.canonical(side));
    let keys: Vec<_> = axioms.iter().map(key).collect();
    for named in all().iter() {
        if !named.ops.iter().all(|op| unclaimed.contains(op)) {
            continue;
        }
        let written = |wanted: &Axiom| {
            let wanted = key(wanted);
            keys.iter().position(|own| *own == wanted).map(|place| axioms[place].clone())
        };
        if let Some(own) = named.axioms.iter().map(written).collect::<Option<Vec<_>>>() {
            unclaimed.retain(|op| !named.ops.contains(op));
            found.push(named.clone());
            taken.extend(own);
        }
    }
    (found, taken)
}

#[test]
fn each_presentation_is_found_and_holds() {
    use super::rewrite::Rewriter;
    use super::theory::Theory;
    for named in all().iter() {
        let mut axioms = named.axioms.clone();
        axioms.iter_mut().for_each(|axiom| axiom.kind = Kind::Equation);
        let rewriter = Rewriter::new(&Theory { axioms, ..Theory::default() });
        assert!(rewriter.named.len() == 1 && rewriter.loose.is_empty(), "{}", named.text);
        let holds = |axiom: &Axiom| rewriter.equal(axiom.sides(), 0) == Some(true);
        assert!(named.axioms.iter().all(holds), "{}", named.text);
    }
}
