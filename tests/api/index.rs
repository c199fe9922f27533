//! The term index, against trying every entry with the solver.

use fastrand::Rng;
use sos_runtime::index::Lookup::{self, Generalizations, Instances, Unifiable};
use sos_runtime::{
    DynSignature, Error, ErrorKind, File, Meta, Options, Problem, Signature, StopReason, TermIndex,
    Theory, Unifiers, Var,
};

use crate::{Lang, LangTerm, Run, parse};

const LOOKUPS: [Lookup; 3] = [Generalizations, Instances, Unifiable];
const AC: &str = "c: plus(X, Y) = plus(Y, X); s: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));";
/// In a grammar `_` is a subterm, and `'` marks the names that can be set apart.
const FIRST_ORDER: &str = "a | b | e | x | X' | Y' | f(_) | g(_, _) | plus(_, _) | plus(_, _)";

fn theory(axioms: &str) -> Theory<DynSignature> {
    let text = format!(
        "signature S extends sos::Stlc, sos::Products {{
             type T, U, Int = i64; op a, b, e -> T; op f, h(T) -> T; op g, plus, times(T, T) -> T;
             op all(T.T) -> T; op int(Int) -> T; op hide<A>(A) -> T; op same<A>(A, A) -> T;
             op star -> U; op wrap(T) -> U; op k -> T -> T;
         }}
         theory E for S {axioms}"
    );
    File::parse(&text).unwrap().theory("E").unwrap().clone()
}

fn random(rng: &mut Rng, forms: &[&str], depth: u32) -> String {
    let form = rng.choice(forms).unwrap();
    if depth == 0 && form.contains('_') {
        return random(rng, forms, 0);
    }
    let mut parts = form.split('_');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + &random(rng, forms, depth - 1) + part)
}

/// `None` if the solver cannot tell.
fn has_answer(search: Result<Unifiers<DynSignature>, Error>) -> Option<bool> {
    let Ok(mut search) = search else { return Some(false) };
    if search.next().is_some() { Some(true) } else { search.is_complete().then_some(false) }
}

/// The index must leave out at least this share of all pairs, in percent, without a search.
fn agrees_with_the_solver(axioms: &str, grammar: &str, least_skipped: usize) {
    agrees_on(25, axioms, grammar, least_skipped);
}

fn agrees_on(queries: usize, axioms: &str, grammar: &str, least_skipped: usize) {
    let (theory, mut rng) = (theory(axioms), Rng::with_seed(7));
    let (forms, options) = (Vec::from_iter(grammar.split('|')), Options::new().with_max_steps(400));
    let term = |text: &str, mark| {
        let text = format!("forall x: T, y: T. {}", text.replace('\'', mark));
        theory.signature().parse_term(&text).unwrap()
    };
    let mut index = TermIndex::new(&theory);
    let mut insert = |_| {
        let text = random(&mut rng, &forms, 2);
        index.insert(term(&text, ""), text).unwrap()
    };
    for id in Vec::from_iter((0..50).map(&mut insert)).into_iter().step_by(5) {
        index.remove(id).unwrap();
    }
    let (mut pairs, mut skipped, mut hits) = (0, 0, 0);
    for _ in 0..queries {
        let text = random(&mut rng, &forms, 2);
        let (query, apart) = (term(&text, ""), term(&text, "2"));
        for lookup in LOOKUPS {
            let candidates = index.candidates(lookup, &query).unwrap().map(|entry| entry.id());
            let candidates = Vec::from_iter(candidates);
            let found = index.find_with(lookup, &query, options.clone()).unwrap();
            let found =
                found.map(|it| it.map_or_else(|it| (it.id(), None), |it| (it.id(), Some(true))));
            let found = Vec::from_iter(found);
            assert!(candidates.is_sorted() && found.is_sorted());
            for entry in index.iter() {
                let (own, options) = (entry.term(), options.clone());
                let expected = has_answer(match lookup {
                    Generalizations => theory.matches_with(own, &apart, options),
                    Instances => theory.matches_with(&apart, own, options),
                    _ => {
                        let problem = Problem::builder(&theory);
                        let problem = problem.equate(own.clone(), apart.clone()).build();
                        problem.map(|problem| problem.unifiers_with(options))
                    }
                });
                let given =
                    found.iter().find(|it| it.0 == entry.id()).map_or(Some(false), |it| it.1);
                let is_candidate = candidates.contains(&entry.id());
                assert!(
                    given.zip(expected).is_none_or(|(given, expected)| given == expected)
                        && (is_candidate || given == Some(false)),
                    "{lookup:?} of {query}: {given:?} for {own}"
                );
                pairs += 1;
                skipped += usize::from(!is_candidate);
                hits += usize::from(given == Some(true) && expected == given);
            }
        }
    }
    assert!(
        hits >= queries && 100 * skipped >= least_skipped * pairs,
        "{hits}, {skipped} of {pairs}"
    );
}

#[test]
fn agrees_in_the_free_theory() {
    let grammar = "a | x | y | X' | Y' | int(1) | int(2) | int(N') | g(_, _) | g(_, _) | all(y. _)
        | hide(_) | hide(G') | hide(star) | same(G', H') | hide(pair(G', _)) | f(M'[y])";
    agrees_with_the_solver("{}", grammar, 50);
    agrees_with_the_solver("{}", "a | x | X' | Y' | g(_, _) | g(_, _) | g(_, _) | all(x. _)", 20);
}

#[test]
fn agrees_modulo_beta_and_eta() {
    let grammar = "a | y | X' | M'[y] | f(_) | all(y. _) | app(k, _) | app(F', _) | hide(k)
        | app(abs(y. _), _) | hide(abs(y. app(k, y))) | hide(abs(y. _)) | hide(F')";
    agrees_with_the_solver("extends sos::BetaEta {}", grammar, 20);
    let pairs = "a | X' | hide(P') | hide(pair(_, _)) | hide(pair(fst(P'), snd(P'))) | fst(P')";
    agrees_with_the_solver("extends sos::SurjectivePairs {}", pairs, 10);
}

#[test]
fn agrees_modulo_laws_that_move_operands() {
    let times = AC.replace("plus", "times").replace(": ", "2: ");
    let both = format!("{FIRST_ORDER} | times(_, _) | times(_, _)");
    let units = format!("{{ {AC} {times} u: plus(X, e) = X; u2: times(X, b) = X; }}");
    agrees_with_the_solver(&units, &both, 20);
    agrees_with_the_solver(&format!("{{ {AC} u: plus(X, e) = X; }}"), FIRST_ORDER, 30);
    let word = "{ s: plus(plus(X, Y), Z) = plus(X, plus(Y, Z)); c: g(X, Y) = g(Y, X); }";
    agrees_with_the_solver(word, FIRST_ORDER, 30);
}

#[test]
fn agrees_modulo_laws_that_drop_operands() {
    let xor = format!("{{ {AC} u: plus(X, e) => X; n: plus(X, X) => e; }}");
    agrees_with_the_solver(&xor, FIRST_ORDER, 20);
    agrees_with_the_solver(&format!("{{ {AC} i: plus(X, X) = X; }}"), FIRST_ORDER, 20);
    let group = format!("{{ {AC} u: plus(X, e) = X; n: plus(X, f(X)) = e; }}");
    agrees_on(10, &group, FIRST_ORDER, 10);
}

#[test]
fn agrees_modulo_rows_and_rules_on_sums() {
    agrees_on(10, "{ swap: g(X, g(Y, Z)) = g(Y, g(X, Z)); }", FIRST_ORDER, 20);
    agrees_on(10, &format!("{{ {AC} r: plus(a, b) => e; }}"), FIRST_ORDER, 20);
    agrees_on(10, &format!("{{ {AC} u: plus(X, e) = X; r: f(f(X)) => X; }}"), FIRST_ORDER, 20);
}

#[test]
fn agrees_modulo_first_order_rules() {
    let rules = "{ z: plus(e, Y) => Y; s: plus(f(X), Y) => f(plus(X, Y)); d: g(X, X) => a; }";
    agrees_with_the_solver(rules, FIRST_ORDER, 20);
}

#[test]
fn agrees_where_a_type_has_one_value() {
    let grammar = "a | X' | f(_) | hide(star) | hide(wrap(_)) | hide(G') | hide(_) | same(G', H')
        | same(star, wrap(_))";
    agrees_with_the_solver("{ one: X = star; }", grammar, 20);
}

#[test]
fn agrees_in_a_theory_that_is_not_exact() {
    let axioms = "{ u: plus(e, X) = X; s: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));
        t: plus(X, plus(Y, X)) = plus(Y, plus(X, Y)); }";
    agrees_on(2, axioms, FIRST_ORDER, 0);
    let braid = "{ braid: f(h(f(X))) = h(f(h(X))); }";
    agrees_on(5, braid, "a | x | X' | g(_, _) | g(_, _) | f(h(f(_))) | h(f(h(_)))", 10);
}

fn values<V: Copy>(index: &TermIndex<Lang, V>, lookup: Lookup, query: &LangTerm) -> Vec<V> {
    index.find(lookup, query).unwrap().map(|entry| *entry.unwrap().value()).collect()
}

#[test]
fn typed_entries_come_and_go() {
    let mut index = TermIndex::new(&Run);
    let texts = ["succ(X)", "add(succ(zero), X)", "node(X, X)", "X", "abs(x. x)", "succ(X)"];
    let ids = Vec::from_iter((0..).zip(texts).map(|(at, it)| index.insert(parse(it), at).unwrap()));
    assert_eq!(values(&index, Generalizations, &parse("succ(succ(X))")), [0, 1, 3, 5]);
    assert_eq!(values(&index, Instances, &parse("node(X, Y)")), [2]);
    assert_eq!(values(&index, Unifiable, &parse("node(Y, succ(Y))")), [3]);
    assert_eq!(index.remove(ids[0]), Some((parse("succ(X)"), 0)));
    assert!(index.remove(ids[0]).is_none() && index.get(ids[0]).is_none());
    assert_eq!(values(&index, Instances, &parse("succ(Y)")), [1, 5]);

    let wrong = LangTerm::succ(LangTerm::abs("x", Var::new("x")));
    assert_eq!(index.find(Unifiable, &wrong).err().unwrap().kind(), ErrorKind::Invalid);
    assert!(index.insert(wrong, 9).is_err() && index.len() == 5);
}

#[test]
fn a_limit_leaves_an_entry_undecided() {
    let theory = File::library().theory("UntypedBeta").unwrap();
    let term = |text| theory.signature().parse_term(text).unwrap();
    let mut index = TermIndex::new(theory);
    let omega = index.insert(term("app(abs(x. app(x, x)), abs(x. app(x, x)))"), ()).unwrap();
    let identity = index.insert(term("abs(y. y)"), ()).unwrap();
    let options = Options::new().with_max_steps(500);
    let mut found = index.find_with(Unifiable, &term("abs(x. x)"), options).unwrap();
    let undecided = found.next().unwrap().unwrap_err();
    assert_eq!((undecided.id(), undecided.reason().code()), (omega, StopReason::MaxSteps.code()));
    assert_eq!(found.next().unwrap().unwrap().id(), identity);
}

#[test]
fn deep_and_shared_terms_fit_a_small_thread() {
    let run = || {
        let tower = |leaf| (0..3000).fold(leaf, |term, _| LangTerm::succ(term));
        let mut index = TermIndex::new(&Run);
        index.insert(tower(Meta::new("X").into()), 0).unwrap();
        index.insert(tower(parse("int(1)")), 1).unwrap();
        // Its normal form has 2^60 leaves.
        let double = parse("abs(x. node(x, x))");
        let huge = (0..60).fold(LangTerm::Zero, |term, _| LangTerm::app(double.clone(), term));
        index.insert(huge, 2).unwrap();
        assert_eq!(values(&index, Generalizations, &tower(LangTerm::Zero)), [0]);
        assert_eq!(index.candidates(Instances, &parse("node(node(X, Y), Z)")).unwrap().len(), 1);
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(run).unwrap().join().unwrap();
}
