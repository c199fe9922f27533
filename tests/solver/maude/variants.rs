//! Theories with finitely many variants, against `filtered variant unify`.
//!
//! sos gets the usual axioms as plain equations. Maude needs them completed and made coherent.

use fastrand::Rng;

use super::{Comparison, pick};

struct Part {
    ops: &'static [(&'static str, usize)],
    /// The operator that is associative and commutative, if any.
    sum: Option<&'static str>,
    axioms: &'static [&'static str],
    /// What only Maude is given.
    lemmas: &'static [&'static str],
}

const FREE: Part = Part { ops: &[("h", 1)], sum: None, axioms: &[], lemmas: &[] };
const CIPHER: Part =
    Part { ops: &[("enc", 2), ("dec", 2)], axioms: &["dec(enc(X, Y), Y) = X"], ..FREE };
const ONTO: Part = Part { ops: &[], axioms: &["enc(dec(X, Y), Y) = X"], ..FREE };
const PAIRS: Part = Part {
    ops: &[("pair", 2), ("fst", 1), ("snd", 1)],
    axioms: &["fst(pair(X, Y)) = X", "snd(pair(X, Y)) = Y"],
    ..FREE
};
const PUBLIC: Part = Part {
    ops: &[("pk", 1), ("aenc", 2), ("adec", 2), ("sign", 2), ("verify", 3), ("ok", 0)],
    axioms: &["adec(aenc(X, pk(Y)), Y) = X", "verify(sign(X, Y), X, pk(Y)) = ok"],
    ..FREE
};
const BLIND: Part = Part {
    ops: &[("sign", 2), ("blind", 2), ("open", 2)],
    axioms: &["open(blind(X, Y), Y) = X", "open(sign(blind(X, Y), Z), Y) = sign(X, Z)"],
    ..FREE
};
const XOR: Part = Part {
    ops: &[("xor", 2), ("zero", 0)],
    sum: Some("xor"),
    axioms: &["xor(X, zero) = X", "xor(X, X) = zero"],
    lemmas: &["xor(X, xor(X, Y)) = Y"],
};
const TOWERS: Part = Part {
    ops: &[("exp", 2), ("mul", 2)],
    sum: Some("mul"),
    axioms: &["exp(exp(X, Y), Z) = exp(X, mul(Y, Z))"],
    lemmas: &[],
};
const GROUP: Part = Part {
    ops: &[("inv", 1), ("one", 0)],
    sum: None,
    axioms: &["mul(X, one) = X", "mul(X, inv(X)) = one", "exp(X, one) = X"],
    lemmas: &[
        "inv(inv(X)) = X",
        "inv(one) = one",
        "mul(inv(X), inv(Y)) = inv(mul(X, Y))",
        "mul(inv(mul(X, Y)), Y) = inv(X)",
        "inv(mul(inv(X), Y)) = mul(X, inv(Y))",
        "mul(X, mul(inv(X), Y)) = Y",
        "mul(inv(X), mul(inv(Y), Z)) = mul(inv(mul(X, Y)), Z)",
        "mul(inv(mul(X, Y)), mul(Y, Z)) = mul(inv(X), Z)",
    ],
};
const SETS: Part = Part {
    ops: &[("join", 2)],
    sum: Some("join"),
    axioms: &["join(X, X) = X"],
    lemmas: &["join(X, join(X, Y)) = join(X, Y)"],
};
const EMPTY: Part = Part { ops: &[("none", 0)], axioms: &["join(X, none) = X"], ..FREE };

/// A term with this many operators, and with unknowns for as long as `unknowns` lasts.
fn term(rng: &mut Rng, ops: &[(&str, usize)], size: u32, unknowns: &mut u32) -> String {
    if size == 0 && *unknowns > 0 && rng.u32(..3) > 0 {
        *unknowns -= 1;
        return pick(rng, &["X", "Y", "X", "Y", "Z"]).to_owned();
    }
    let fitting: Vec<_> = ops.iter().filter(|op| (op.1 == 0) == (size == 0)).collect();
    let &(op, arity) = fitting[rng.u32(..fitting.len() as u32) as usize];
    let mut sizes = vec![0; arity];
    (1..size).for_each(|_| sizes[rng.u32(..arity as u32) as usize] += 1);
    let args: Vec<String> = sizes.into_iter().map(|size| term(rng, ops, size, unknowns)).collect();
    if arity == 0 { op.to_owned() } else { format!("{op}({})", args.join(", ")) }
}

/// `most` are the operators of a side and the occurrences of unknowns, on which Maude's time depends.
fn compare(name: &str, parts: &[Part], count: u64, most: (u32, u32)) {
    let own = parts.iter().flat_map(|part| part.ops.iter().copied());
    let ops: Vec<(&str, usize)> = own.chain([("a", 0), ("b", 0)]).collect();
    let (mut theory, mut module) =
        ("signature S { type I; ".to_owned(), "fmod T is sort I . ".to_owned());
    for &(op, arity) in &ops {
        let args =
            if arity == 0 { String::new() } else { format!("({})", vec!["I"; arity].join(", ")) };
        let laws = if parts.iter().any(|it| it.sum == Some(op)) { "[assoc comm]" } else { "" };
        theory += &format!("op {op}{args} -> I; ");
        module += &format!("op {op} : {}-> I {laws} . ", "I ".repeat(arity));
    }
    (theory, module) = (theory + "} theory T for S { ", module + "vars X Y Z : I . ");
    for op in parts.iter().filter_map(|part| part.sum) {
        theory += &format!("{op}_comm: {op}(X, Y) = {op}(Y, X); ");
        theory += &format!("{op}_assoc: {op}({op}(X, Y), Z) = {op}(X, {op}(Y, Z)); ");
    }
    for (number, axiom) in parts.iter().flat_map(|part| part.axioms).enumerate() {
        theory += &format!("e{number}: {axiom}; ");
    }
    for axiom in parts.iter().flat_map(|part| part.axioms.iter().chain(part.lemmas)) {
        module += &format!("eq {axiom} [variant] . ");
    }
    let problem = |seed| {
        let (rng, mut unknowns) = (&mut Rng::with_seed(seed), most.1);
        let sizes = [rng.u32(1..=most.0), rng.u32(..most.0)];
        sizes.map(|size| term(rng, &ops, size, &mut unknowns)).join(" =? ")
    };
    Comparison {
        name,
        theory: &(theory + "}"),
        unknowns: "X: I, Y: I, Z: I",
        module: &(module + "endfm\n"),
        command: "filtered variant unify",
    }
    .run(&(0..count).map(problem).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs maude"]
fn ciphers_and_signatures_agree_with_maude() {
    compare("ciphers and pairs", &[CIPHER, PAIRS], 500, (4, 9));
    compare("ciphers that are onto", &[CIPHER, ONTO, FREE], 500, (4, 9));
    compare("public keys", &[PUBLIC], 500, (3, 9));
    compare("blind signatures", &[BLIND], 500, (4, 9));
}

#[test]
#[ignore = "needs maude"]
fn exclusive_or_agrees_with_maude() {
    compare("exclusive-or with ciphers and pairs", &[XOR, CIPHER, PAIRS], 500, (3, 3));
}

#[test]
#[ignore = "needs maude"]
fn diffie_hellman_agrees_with_maude() {
    compare("Diffie-Hellman over sums", &[TOWERS], 500, (3, 5));
    compare("Diffie-Hellman over a group", &[TOWERS, GROUP], 200, (2, 2));
    compare("the same with exclusive-or and ciphers", &[TOWERS, GROUP, XOR, CIPHER], 200, (2, 2));
}

#[test]
#[ignore = "needs maude"]
fn sets_agree_with_maude() {
    compare("sets", &[SETS, FREE], 200, (3, 3));
    compare("sets with a unit", &[SETS, EMPTY, FREE], 200, (3, 3));
}
