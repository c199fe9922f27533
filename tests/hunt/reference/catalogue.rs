//! Named theories: the ways in which users write them, and how the reference decides them.
//!
//! `=>` marks an axiom of a presentation that is convergent as it stands, and `->` a unit in one.
//! `A op`, `C op` and `AC op` stand for those laws.

use super::algebra::Meaning;

pub struct Family {
    /// Its name as a feature.
    pub name: &'static str,
    pub meaning: Option<Meaning>,
    /// Convergent rules for what `meaning` leaves. With neither, the presentation's own serve.
    pub rules: &'static str,
    /// Well-known consequences of some presentations.
    pub lemmas: &'static str,
    pub presentations: &'static [&'static [&'static str]],
}

const PLAIN: Family = Family { name: "", meaning: None, rules: "", lemmas: "", presentations: &[] };

const SET: &str = "AC join; join(X, X) => X;";
const PLAIN_SET: &str = "AC join; join(X, X) = X;";
const BOTTOM: &str = "join(X, bot) = X;";
const SUCCESSOR: &str = "succ(join(X, Y)) = join(succ(X), succ(Y));";
const ORDER: &str = "join(X, succ(X)) = succ(X);";
const LEVEL_LEMMAS: &str = "join(X, join(X, Y)) = join(X, Y); join(bot, bot) = bot;
    join(X, succ(succ(X))) = succ(succ(X)); join(succ(X), succ(bot)) = succ(X);";

const COMPLEMENTS: &str = "or(X, not(X)) = top; and(X, not(X)) = zero;";
const BOUNDS: &str = "or(X, zero) = X; and(X, top) = X;";
const ABSORPTION: &str = "or(X, and(X, Y)) = X; and(X, or(X, Y)) = X;";
const AND_OVER_OR: &str = "and(X, or(Y, Z)) = or(and(X, Y), and(X, Z));";
const OR_OVER_AND: &str = "or(X, and(Y, Z)) = and(or(X, Y), or(X, Z));";
const HUNTINGTON: &str = "AC or; or(not(or(not(X), Y)), not(or(not(X), not(Y)))) = X;
    and(X, Y) = not(or(not(X), not(Y)));";
const XOR: &str = "AC xor; xor(X, zero) -> X; xor(X, X) => zero;";
const RING: &str = "AC and; and(X, top) => X; and(X, zero) => zero; and(X, X) => X;
    and(X, xor(Y, Z)) => xor(and(X, Y), and(X, Z));";
const PLAIN_RING: &str = "AC xor; AC and; xor(X, zero) = X; xor(X, X) = zero; and(X, top) = X;
    and(X, X) = X; and(X, xor(Y, Z)) = xor(and(X, Y), and(X, Z));";
const BOOLEAN_LEMMAS: &str = "not(not(X)) = X; not(and(X, Y)) = or(not(X), not(Y));
    not(or(X, Y)) = and(not(X), not(Y)); or(X, X) = X; and(X, X) = X; or(X, top) = top;
    and(X, zero) = zero; not(top) = zero; or(X, and(X, Y)) = X; xor(X, xor(X, Y)) = Y;";

const ABELIAN: &str = "AC times; times(X, unit) = X; times(X, over(X)) = unit;";
const ABELIAN_RULES: &str = "AC times; times(X, unit) => X; times(X, over(X)) => unit;
    over(unit) => unit; over(over(X)) => X; over(times(X, Y)) => times(over(X), over(Y));";
const GROUP_LEMMAS: &str = "over(over(X)) = X; over(unit) = unit; times(unit, X) = X;
    over(times(X, Y)) = times(over(Y), over(X)); times(over(X), times(X, Y)) = Y;
    times(X, over(X)) = unit; exp(exp(X, Y), over(Y)) = X; exp(exp(X, Y), Z) = exp(exp(X, Z), Y);";
const POWERS: &str = "exp(X, unit) => X; exp(exp(X, Y), Z) => exp(X, times(Y, Z));";
const PLAIN_POWERS: &str = "exp(X, unit) = X; exp(exp(X, Y), Z) = exp(X, times(Y, Z));";
const BILINEAR: &str = "exp(X, unit) => X; exp(exp(X, Y), Z) => exp(X, times(Y, Z)); C em;
    scale(unit, X) => X; scale(X, scale(Y, Z)) => scale(times(X, Y), Z);
    em(scale(X, Y), Z) => exp(em(Y, Z), X);";

const QUASIGROUP: &str = "dot(X, ldiv(X, Y)) => Y; ldiv(X, dot(X, Y)) => Y;
    dot(rdiv(X, Y), Y) => X; rdiv(dot(X, Y), Y) => X;
    rdiv(X, ldiv(Y, X)) => Y; ldiv(rdiv(X, Y), X) => Y;";

const CIPHER: &str = "dec(enc(X, K), K) => X;";
const PUBLIC_KEY: &str = "adec(aenc(X, pk(K)), K) => X;";
const SIGNATURE: &str = "verify(sign(X, K), X, pk(K)) => ok;";
const TUPLES: &str = "first(tuple(X, Y)) => X; second(tuple(X, Y)) => Y;";

const PLUS: &str = "plus(nought, Y) -> Y; plus(next(X), Y) => next(plus(X, Y));";
const PLUS_RIGHT: &str = "plus(X, nought) -> X; plus(X, next(Y)) => next(plus(X, Y));";
const CAT: &str = "cat(stop, Y) -> Y; cat(link(H, X), Y) => link(H, cat(X, Y));";
const REVERSE: &str = "rev(stop) => stop; rev(link(H, X)) => cat(rev(X), link(H, stop));";

pub const FAMILIES: &[Family] = &[
    Family {
        name: "sets",
        meaning: Some(Meaning::Levels),
        lemmas: LEVEL_LEMMAS,
        presentations: &[&[SET], &[SET, "join(X, bot) -> X;"]],
        ..PLAIN
    },
    Family {
        name: "levels",
        meaning: Some(Meaning::Levels),
        lemmas: LEVEL_LEMMAS,
        presentations: &[
            &[SET, "succ(join(X, Y)) => join(succ(X), succ(Y));"],
            &[PLAIN_SET, SUCCESSOR, BOTTOM],
        ],
        ..PLAIN
    },
    Family {
        name: "levels",
        meaning: Some(Meaning::OrderedLevels),
        lemmas: LEVEL_LEMMAS,
        presentations: &[&[PLAIN_SET, SUCCESSOR, ORDER], &[PLAIN_SET, SUCCESSOR, ORDER, BOTTOM]],
        ..PLAIN
    },
    Family {
        name: "Boolean algebra",
        meaning: Some(Meaning::BooleanAlgebra),
        lemmas: BOOLEAN_LEMMAS,
        presentations: &[
            &["AC or; AC and;", BOUNDS, COMPLEMENTS, AND_OVER_OR, OR_OVER_AND],
            &["C or; C and;", BOUNDS, COMPLEMENTS, AND_OVER_OR, OR_OVER_AND],
            &["AC or; AC and;", ABSORPTION, COMPLEMENTS, AND_OVER_OR],
            &["AC or; AC and;", ABSORPTION, BOUNDS, COMPLEMENTS, OR_OVER_AND],
            &[HUNTINGTON, COMPLEMENTS],
            &[
                "AC or; AC and; xor(X, Y) = or(and(X, not(Y)), and(not(X), Y));",
                BOUNDS,
                COMPLEMENTS,
                AND_OVER_OR,
                OR_OVER_AND,
            ],
        ],
        ..PLAIN
    },
    Family {
        name: "Boolean ring",
        meaning: Some(Meaning::BooleanRing),
        lemmas: BOOLEAN_LEMMAS,
        presentations: &[
            &["AC xor; xor(X, zero) => X; xor(X, X) => zero;", RING],
            &[PLAIN_RING],
            &[
                "AC xor; xor(X, zero) => X; xor(X, X) => zero; not(X) => xor(X, top);",
                "or(X, Y) => xor(and(X, Y), xor(X, Y));",
                RING,
            ],
        ],
        ..PLAIN
    },
    Family {
        name: "named exclusive-or",
        meaning: Some(Meaning::ExclusiveOr),
        lemmas: BOOLEAN_LEMMAS,
        presentations: &[&[XOR]],
        ..PLAIN
    },
    Family {
        name: "named Abelian group",
        meaning: Some(Meaning::AbelianGroup),
        lemmas: GROUP_LEMMAS,
        presentations: &[&[ABELIAN], &[ABELIAN_RULES]],
        ..PLAIN
    },
    Family {
        name: "Diffie-Hellman",
        meaning: Some(Meaning::AbelianGroup),
        rules: POWERS,
        lemmas: GROUP_LEMMAS,
        presentations: &[&[ABELIAN, PLAIN_POWERS], &[ABELIAN_RULES, POWERS]],
    },
    Family {
        name: "Diffie-Hellman",
        presentations: &[&["AC times; exp(exp(X, Y), Z) => exp(X, times(Y, Z));"]],
        lemmas: GROUP_LEMMAS,
        ..PLAIN
    },
    Family {
        name: "bilinear pairing",
        meaning: Some(Meaning::AbelianGroup),
        rules: BILINEAR,
        lemmas: GROUP_LEMMAS,
        presentations: &[&[ABELIAN_RULES, BILINEAR]],
    },
    Family {
        name: "non-commutative group",
        meaning: Some(Meaning::Group),
        lemmas: GROUP_LEMMAS,
        presentations: &[
            &["A times; times(unit, X) = X; times(over(X), X) = unit;"],
            &["A times; times(X, unit) = X; times(X, over(X)) = unit;"],
            &["A times; times(unit, X) = X; times(X, unit) = X;
               times(over(X), X) = unit; times(X, over(X)) = unit;"],
            &["times(times(X, Y), Z) => times(X, times(Y, Z)); times(unit, X) => X;
               times(X, unit) => X; times(over(X), X) => unit; times(X, over(X)) => unit;
               times(over(X), times(X, Y)) => Y; times(X, times(over(X), Y)) => Y;
               over(unit) => unit; over(over(X)) => X;
               over(times(X, Y)) => times(over(Y), over(X));"],
        ],
        ..PLAIN
    },
    Family {
        name: "quasigroup",
        rules: QUASIGROUP,
        lemmas: "rdiv(X, ldiv(Y, X)) = Y; ldiv(rdiv(X, Y), X) = Y;",
        presentations: &[
            &[QUASIGROUP],
            &["dot(X, ldiv(X, Y)) = Y; ldiv(X, dot(X, Y)) = Y;
               dot(rdiv(X, Y), Y) = X; rdiv(dot(X, Y), Y) = X;"],
        ],
        ..PLAIN
    },
    Family {
        name: "involution",
        lemmas: "flip(flip(flip(X))) = flip(X);",
        presentations: &[
            &["flip(flip(X)) => X;"],
            &["flip(flop(X)) => X; flop(flip(X)) => X;"],
            &["flip(flip(flip(X))) => X;"],
            &["dot(X, dot(X, Y)) => Y;"],
            &["dot(X, ldiv(X, Y)) => Y; ldiv(X, dot(X, Y)) => Y;"],
            // One side of an inverse only.
            &["dot(X, ldiv(X, Y)) => Y;"],
            &["flip(flip(X)) => X; flip(dot(X, Y)) => dot(flip(Y), flip(X));"],
            &["A dot; flip(flip(X)) => X; flip(dot(X, Y)) => dot(flip(Y), flip(X));"],
        ],
        ..PLAIN
    },
    Family {
        name: "unit alone",
        lemmas: "dot(ident, ident) = ident; dot(ident, dot(X, ident)) = X;",
        presentations: &[
            &["dot(ident, X) => X; dot(X, ident) => X;"],
            &["dot(ident, X) => X;"],
            &["dot(X, ident) => X;"],
            &["C dot; dot(X, ident) => X;"],
        ],
        ..PLAIN
    },
    Family {
        name: "cipher",
        lemmas: "dec(dec(enc(enc(X, K), L), L), K) = X;",
        presentations: &[
            &[CIPHER],
            &[CIPHER, "enc(dec(X, K), K) => X;"],
            &[CIPHER, TUPLES],
            &[PUBLIC_KEY],
            &[CIPHER, PUBLIC_KEY, SIGNATURE, TUPLES],
        ],
        ..PLAIN
    },
    Family {
        name: "signature",
        presentations: &[
            &[SIGNATURE],
            &[SIGNATURE, "message(sign(X, K)) => X;"],
            &["adec(sign(X, K), pk(K)) => X; dec(enc(X, K), K) => X;
               dec(sign(enc(X, R), K), R) => sign(X, K);"],
        ],
        ..PLAIN
    },
    Family {
        name: "Peano",
        lemmas: "plus(next(nought), X) = next(X); plus(X, next(nought)) = next(X);
            plus(next(X), Y) = plus(X, next(Y));",
        presentations: &[
            &[PLUS],
            &[PLUS_RIGHT],
            &[PLUS, PLUS_RIGHT],
            &["AC plus;", PLUS],
            &[PLUS, "twice(nought) => nought; twice(next(X)) => next(next(twice(X)));"],
        ],
        ..PLAIN
    },
    Family {
        name: "lists",
        lemmas: "cat(link(H, stop), X) = link(H, X); rev(link(H, stop)) = link(H, stop);",
        presentations: &[
            &[CAT],
            &[CAT, REVERSE],
            &[CAT, "cat(X, stop) -> X; cat(cat(X, Y), Z) => cat(X, cat(Y, Z));"],
            &[CAT, REVERSE, "cat(X, stop) -> X; A cat;"],
        ],
        ..PLAIN
    },
];
