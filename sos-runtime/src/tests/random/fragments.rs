//! Random theories: unions of fragments with operators of their own, and random axioms.

use super::{Language, Meta, Rng, Term};
use crate::analysis::is_convergent;
use crate::tests::load;

/// A kind of theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Free,
    Rules,
    Lambda,
    Diverging,
    Laws,
    Groups,
    Equations,
    Combined,
    RandomRules,
    RandomEquations,
}

/// Declarations, axioms, and the types that terms may have besides `I`.
type Fragment = (&'static str, &'static str, &'static [&'static str]);

const FREE: &[Fragment] = &[
    ("op all(I.I) -> I;", "", &[]),
    ("op let(I, I.I) -> I;", "", &[]),
    ("type J; op j -> J; op tag(J, I) -> I; op both((I, J).I) -> I;", "", &["J"]),
    ("type Box<A>; op box<A>(A) -> Box<A>; op eq<A>(A, A) -> I;", "", &["Box<I>"]),
    ("type Void; op absurd(Void) -> I; op given(Void.I) -> I;", "", &["Void"]),
];

const RULES: &[Fragment] = &[
    ("op first(I, I) -> I;", "first: first(X, Y) => X;", &[]),
    ("op drop(I) -> I;", "drop: drop(g(X)) => a;", &[]),
    ("op wrap, unwrap(I) -> I;", "unwrap: unwrap(wrap(X)) => X;", &[]),
    ("op enc, dec(I, I) -> I;", "dec: dec(enc(X, K), K) => X;", &[]),
    ("op same(I, I) -> I;", "same: same(X, X) => a;", &[]),
    ("op once(I, I) -> I;", "once: once(X, X) => X;", &[]),
    ("op not(I) -> I;", "not: not(not(X)) => X;", &[]),
    ("op d -> I;", "d: d => g(b);", &[]),
    ("op add(I, I) -> I;", "add_a: add(a, Y) => Y; add_g: add(g(X), Y) => g(add(X, Y));", &[]),
    ("op ex(I.I) -> I;", "vacuous: ex(x. P) => P;", &[]),
    ("op sub(I, I.I) -> I;", "sub: sub(X, x. F[x]) => F[X];", &[]),
    ("op up(I) -> I; op nu(I.I) -> I;", "up: up(nu(x. F[x])) => nu(x. up(F[x]));", &[]),
    ("op isvar(I.I) -> I;", "isvar: isvar(x. x) => b;", &[]),
    (
        "type Bool; op true, false -> Bool; op if<A>(Bool, A, A) -> A;",
        "if_true: if(true, X, Y) => X; if_false: if(false, X, Y) => Y;",
        &["Bool"],
    ),
    (
        "type List<A>; op nil<A> -> List<A>; op cons<A>(A, List<A>) -> List<A>;
         op map<A, B>(A.B, List<A>) -> List<B>; op head<A>(List<A>) -> A;",
        "map_nil: map(x. F[x], nil) => nil; head: head(cons(X, Xs)) => X;
         map_cons: map(x. F[x], cons(X, Xs)) => cons(F[X], map(x. F[x], Xs));",
        &["List<I>"],
    ),
    ("type K; op k -> K; op id<A>(A) -> A; op ofk(K) -> I;", "id(X: K): id(X) => X;", &["K"]),
];

const FUNCTIONS: &str =
    "type Fun<A, B>; op abs<A, B>(A.B) -> Fun<A, B>; op app<A, B>(Fun<A, B>, A) -> B;";
const FUNCTION_TYPES: &[&str] = &["Fun<I, I>", "Fun<Fun<I, I>, I>"];
const PAIRS: &str = "type Prod<A, B>; op pair<A, B>(A, B) -> Prod<A, B>;
    op fst<A, B>(Prod<A, B>) -> A; op snd<A, B>(Prod<A, B>) -> B;";

const BETA: &[Fragment] = &[
    (FUNCTIONS, "beta: app(abs(x. M[x]), N) => M[N];", FUNCTION_TYPES),
    (FUNCTIONS, "beta: app(abs(x. M[x]), N) => M[N]; eta: abs(x. app(M, x)) => M;", FUNCTION_TYPES),
    (FUNCTIONS, "beta: app(abs(x. M[x]), N) => M[N]; eta: abs(x. app(M, x)) => M;", &["Fun<I, I>"]),
    (FUNCTIONS, "eta: abs(x. app(M, x)) => M;", &["Fun<I, I>"]),
];

const DATA: &[Fragment] = &[
    (PAIRS, "fst: fst(pair(M, N)) => M; snd: snd(pair(M, N)) => N;", &["Prod<I, I>"]),
    (
        PAIRS,
        "fst: fst(pair(M, N)) => M; snd: snd(pair(M, N)) => N; pair: pair(fst(M), snd(M)) => M;",
        &["Prod<I, I>"],
    ),
    (
        "type Sum<A, B>; op inl<A, B>(A) -> Sum<A, B>; op inr<A, B>(B) -> Sum<A, B>;
         op case<A, B, C>(Sum<A, B>, A.C, B.C) -> C;",
        "inl: case(inl(V), x. F[x], y. G[y]) => F[V]; inr: case(inr(V), x. F[x], y. G[y]) => G[V];",
        &["Sum<I, I>"],
    ),
    (
        "type Comp<A>; op ret<A>(A) -> Comp<A>; op read -> Comp<I>;
         op bind<A, B>(Comp<A>, A.Comp<B>) -> Comp<B>;",
        "ret_bind: bind(ret(X), x. F[x]) => F[X]; bind_ret: bind(M, x. ret(x)) => M;
         bind_bind: bind(bind(M, x. F[x]), y. G[y]) => bind(M, x. bind(F[x], y. G[y]));",
        &["Comp<I>"],
    ),
];

const DIVERGING: &[Fragment] = &[
    (
        "op lam(I.I) -> I; op ap(I, I) -> I;",
        "#[may_diverge] beta: ap(lam(x. M[x]), N) => M[N];",
        &[],
    ),
    (
        "op lam(I.I) -> I; op ap(I, I) -> I;",
        "#[may_diverge] beta: ap(lam(x. M[x]), N) => M[N]; eta: lam(x. ap(M, x)) => M;",
        &[],
    ),
    (
        "op s, k -> I; op ap(I, I) -> I;",
        "k: ap(ap(k, X), Y) => X;
         #[may_diverge] s: ap(ap(ap(s, X), Y), Z) => ap(ap(X, Z), ap(Y, Z));",
        &[],
    ),
    ("op fix(I.I) -> I;", "#[may_diverge] fix: fix(x. F[x]) => F[fix(x. F[x])];", &[]),
    (
        "op omega -> I; op pred(I) -> I;",
        "#[may_diverge] omega: omega => g(omega); pred: pred(g(X)) => X;",
        &[],
    ),
];

/// Here `C(f)`, `A(f)`, `L(f, e)` and `R(f, e)` stand for the laws, written one way or the other.
const LAWS: &[Fragment] = &[
    ("op meet(I, I) -> I;", "C(meet);", &[]),
    ("op plus(I, I) -> I;", "C(plus); A(plus);", &[]),
    ("op times(I, I) -> I; op one -> I;", "C(times); A(times); R(times, one);", &[]),
    ("op cat(I, I) -> I;", "A(cat);", &[]),
    ("op seq(I, I) -> I; op skip -> I;", "A(seq); L(seq, skip); R(seq, skip);", &[]),
    ("op par(I, I) -> I; op stop -> I;", "C(par); L(par, stop);", &[]),
    ("op minus(I, I) -> I; op nought -> I;", "R(minus, nought);", &[]),
    ("op then(I, I) -> I; op go -> I;", "A(then); L(then, go);", &[]),
    ("op upto(I, I) -> I; op end -> I;", "A(upto); R(upto, end);", &[]),
    (
        "type Bag<A>; op empty<A> -> Bag<A>; op single<A>(A) -> Bag<A>;
         op union<A>(Bag<A>, Bag<A>) -> Bag<A>; op count<A>(Bag<A>) -> I;",
        "C(union); A(union); L(union, empty);",
        &["Bag<I>"],
    ),
    ("type P; op equal<A>(A, A) -> P; op holds(P) -> I;", "C(equal);", &["P"]),
];

const GROUPS: &[Fragment] = &[
    (
        "op xor(I, I) -> I; op zero -> I;",
        "C(xor); A(xor); xor_zero: xor(X, zero) => X; xor_twice: xor(X, X) => zero;",
        &[],
    ),
    (
        "op xor(I, I) -> I; op zero -> I;",
        "C(xor); A(xor); R(xor, zero); xor_twice: xor(X, X) => zero;",
        &[],
    ),
    (
        "op sum(I, I) -> I; op neg(I) -> I; op null -> I;",
        "C(sum); A(sum); sum_null: sum(X, null) => X; sum_neg: sum(X, neg(X)) => null;
         neg_null: neg(null) => null; neg_neg: neg(neg(X)) => X;
         neg_sum: neg(sum(X, Y)) => sum(neg(X), neg(Y));",
        &[],
    ),
    ("op or(I, I) -> I;", "C(or); A(or); or_twice: or(X, X) => X;", &[]),
    (
        "op mix(I, I) -> I; op hom(I) -> I;",
        "C(mix); A(mix); hom: hom(mix(X, Y)) => mix(hom(X), hom(Y));",
        &[],
    ),
    ("op and(I, I) -> I; op no -> I;", "C(and); and_no: and(X, no) => no;", &[]),
    ("op word(I, I) -> I; op p, q -> I;", "A(word); pq: word(p, q) => p;", &[]),
];

const EQUATIONS: &[Fragment] = &[
    ("", "fixed: g(a) = a;", &[]),
    ("op h(I) -> I;", "bridge: h(a) = g(b);", &[]),
    ("op flip(I) -> I;", "flip: flip(flip(X)) = X;", &[]),
    ("op idem(I, I) -> I;", "idem: X = idem(X, X);", &[]),
    ("op push(I, I) -> I;", "push: push(X, push(Y, Z)) = push(Y, push(X, Z));", &[]),
    ("op each(I.I) -> I;", "each: each(x. each(y. P[x, y])) = each(y. each(x. P[x, y]));", &[]),
    ("op some(I.I) -> I;", "some: g(some(x. P[x])) = some(x. g(P[x]));", &[]),
    (
        "op mul(I, I) -> I; op inv(I) -> I; op e -> I;",
        "A(mul); L(mul, e); inv: mul(inv(X), X) = e;",
        &[],
    ),
    (
        "op dot(I, I) -> I; op nil -> I;",
        "A(dot); C(dot); R(dot, nil); twice: dot(X, X) = nil;",
        &[],
    ),
    ("op mid(I, I) -> I;", "mid: mid(mid(X, Y), mid(Y, Z)) = Y;", &[]),
    (
        "op no(I) -> I; op one, none(I.I) -> I;",
        "no: no(no(X)) = X; dual: no(one(x. P[x])) = none(x. no(P[x]));",
        &[],
    ),
    ("op any(I) -> I;", "any: any(X) = any(Y);", &[]),
    (FUNCTIONS, "beta: app(abs(x. M[x]), N) = M[N];", &["Fun<I, I>"]),
    (PAIRS, "fst: fst(pair(M, N)) = M; snd: snd(pair(M, N)) = N;", &["Prod<I, I>"]),
];

/// The text of a signature `S` and a theory `T`, and the means to make terms for them.
pub fn theory(rng: &mut Rng, family: Family) -> (String, Language) {
    loop {
        let mut sources: Vec<&[Fragment]> = match family {
            Family::Free => vec![FREE, FREE],
            Family::Rules => vec![RULES, *rng.pick(&[RULES, DATA, &[]])],
            Family::Lambda => vec![BETA, *rng.pick(&[DATA, &[]])],
            Family::Diverging => vec![DIVERGING],
            Family::Laws => vec![LAWS, *rng.pick(&[LAWS, &[]])],
            Family::Groups => vec![GROUPS, *rng.pick(&[LAWS, &[], &[]])],
            Family::Equations => vec![EQUATIONS, *rng.pick(&[EQUATIONS, LAWS, &[], &[]])],
            Family::Combined => vec![*rng.pick(&[LAWS, GROUPS]), *rng.pick(&[RULES, BETA, DATA])],
            Family::RandomRules => vec![FREE, *rng.pick(&[&LAWS[..2], &[], &[]])],
            Family::RandomEquations => vec![FREE],
        };
        sources.extend(rng.percent(30).then_some(FREE));
        let mut parts: Vec<&Fragment> = Vec::new();
        for source in sources.into_iter().filter(|source| !source.is_empty()) {
            let part = rng.pick(source);
            parts.extend(parts.iter().all(|other| other.0 != part.0).then_some(part));
        }
        let mut declarations = "type I; op a, b -> I; op g(I) -> I;".to_owned();
        declarations += if rng.percent(50) { " op f(I, I) -> I;" } else { "" };
        let (mut axioms, mut types) = (String::new(), vec!["I"]);
        for part in parts {
            declarations += &format!("\n    {}", part.0);
            axioms.extend(part.1.split_terminator(';').map(|axiom| spell(rng, axiom.trim())));
            types.extend(part.2);
        }
        let signature = format!("signature S {{\n    {declarations}\n}}\n");
        let loaded = load(&signature).unwrap_or_else(|errors| panic!("{errors:?}\n{signature}"));
        let language = Language::new(&loaded.signatures[0], &types);
        let arrow = match family {
            Family::RandomRules => "=>",
            Family::RandomEquations => "=",
            _ => return (format!("{signature}theory T for S {{\n{axioms}}}\n"), language),
        };
        for number in 0..1 + rng.below(2) {
            let (left, right) = random_axiom(rng, &language);
            axioms += &format!("    r{number}: {left} {arrow} {right};\n");
        }
        let text = format!("{signature}theory T for S {{\n{axioms}}}\n");
        if load(&text).is_ok_and(|file| arrow == "=" || is_convergent(&file.theories[0])) {
            return (text, language);
        }
    }
}

fn spell(rng: &mut Rng, axiom: &str) -> String {
    let names = axiom.get(2..axiom.len() - 1).unwrap_or_default();
    let (f, e) = names.split_once(", ").unwrap_or((names, ""));
    let (name, left, right) = match &axiom[..2] {
        "C(" => ("comm", format!("{f}(X, Y)"), format!("{f}(Y, X)")),
        "A(" => ("assoc", format!("{f}({f}(X, Y), Z)"), format!("{f}(X, {f}(Y, Z))")),
        "L(" => ("left", format!("{f}({e}, X)"), "X".to_owned()),
        "R(" => ("right", format!("{f}(X, {e})"), "X".to_owned()),
        _ => return format!("    {axiom};\n"),
    };
    let (left, right) = if rng.percent(30) { (right, left) } else { (left, right) };
    format!("    {f}_{name}: {left} = {right};\n")
}

/// Two sides, of which the second has no other metavariables than the first.
fn random_axiom(rng: &mut Rng, language: &Language) -> (Term, Term) {
    let meta = |name: &str, arity| Meta { name: name.into(), params: vec![0; arity], result: 0 };
    let mut metas = vec![meta("X", 0), meta("Y", 0), meta("F", 1)];
    loop {
        let size = 2 + rng.below(4);
        let Some(left @ Term::Op(..)) = language.term(rng, 0, &[], &metas, size) else { continue };
        metas.retain(|meta| left.mentions(&meta.name));
        let size = 1 + rng.below(4);
        return (left, language.term(rng, 0, &[], &metas, size).expect("`I` has constants"));
    }
}
