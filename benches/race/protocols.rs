//! Theories with finitely many variants, beside Maude's `filtered variant unify`.

use std::hint::black_box;
use std::time::Duration;

use sos_macros::{signature, theory};
use sos_runtime::{Options, Outcome, Theory};

use crate::peers;
use crate::support::languages::parse;
use crate::support::report::{best, header, row, time, timed, times, verdict};

signature! {
    pub Messages {
        type I;
        op a, b, c, g, ok, one, zero -> I;
        op pk, inv, fst, snd(I) -> I;
        op enc, dec, sign, pair, xor, mul, exp, scale, em(I, I) -> I;
        op verify(I, I, I) -> I;
    }
}

theory! {
    pub Cipher for Messages {
        decrypt: dec(enc(X, K), K) => X;
        accept: verify(sign(X, K), X, pk(K)) => ok;
        first: fst(pair(X, Y)) => X;
        second: snd(pair(X, Y)) => Y;
    }
}

theory! {
    pub CipherXor for Messages extends Cipher {
        commute: xor(X, Y) = xor(Y, X);
        associate: xor(xor(X, Y), Z) = xor(X, xor(Y, Z));
        unit: xor(X, zero) => X;
        cancel: xor(X, X) => zero;
    }
}

theory! {
    pub DiffieHellman for Messages {
        commute: mul(X, Y) = mul(Y, X);
        associate: mul(mul(X, Y), Z) = mul(X, mul(Y, Z));
        unit: mul(X, one) = X;
        cancel: mul(X, inv(X)) = one;
        trivial: exp(X, one) = X;
        nested: exp(exp(X, Y), Z) = exp(X, mul(Y, Z));
    }
}

theory! {
    pub Bilinear for Messages extends DiffieHellman {
        symmetric: em(X, Y) = em(Y, X);
        unscaled: scale(one, X) = X;
        rescaled: scale(X, scale(Y, Z)) = scale(mul(X, Y), Z);
        linear: em(scale(X, Y), Z) = exp(em(Y, Z), X);
    }
}

/// A theory's name, its module in `protocols.maude`, and ours.
type Both = (&'static str, &'static str, &'static Theory<Messages>);

/// Each equation has the size of its minimal set. A capital letter is an unknown.
fn problems() -> [(Both, &'static [(&'static str, usize)]); 4] {
    [
        (
            ("Ciphers, signatures, pairs", "CIPHER", &Cipher),
            &[
                ("dec(X, Y) =? dec(U, V)", 3),
                ("dec(dec(X, Y), Z) =? dec(dec(U, V), W)", 5),
                ("verify(X, dec(Y, K), Z) =? verify(U, V, pk(a))", 2),
                ("fst(dec(X, K)) =? snd(dec(fst(Y), L))", 2),
            ],
        ),
        (
            ("The same with exclusive-or", "CIPHER-XOR", &CipherXor),
            &[
                ("dec(xor(X, a), K) =? xor(Y, enc(b, K))", 1),
                ("xor(enc(X, a), enc(Y, b)) =? xor(enc(c, K), Z)", 1),
                ("xor(enc(X, K), enc(Y, L)) =? xor(enc(a, b), enc(c, b))", 2),
            ],
        ),
        (
            ("Diffie-Hellman", "DH", &DiffieHellman),
            &[
                ("exp(X, a) =? exp(g, mul(a, b))", 1),
                ("exp(X, a) =? exp(Y, b)", 1),
                ("exp(X, Y) =? exp(g, mul(a, b))", 1),
                ("exp(g, mul(X, a)) =? exp(Y, b)", 1),
            ],
        ),
        (
            ("Bilinear pairing", "BILINEAR", &Bilinear),
            &[
                ("em(X, g) =? exp(em(g, g), mul(a, b))", 1),
                ("em(X, scale(a, g)) =? exp(em(g, c), b)", 1),
            ],
        ),
    ]
}

/// We take the mean of so many searches, as Maude does of its own.
const REPEATS: u32 = 50;
/// Ends a search that has gone astray.
const PATIENCE: Duration = Duration::from_secs(10);

fn ours(theory: &Theory<Messages>, equation: &str, count: usize) -> Result<Duration, String> {
    let unknowns = ('A'..='Z').filter(|&letter| equation.contains(letter));
    let declared: String = unknowns.map(|letter| format!("exists {letter}: I; ")).collect();
    let problem = parse(theory, &format!("{declared}{equation};"));
    let options = Options::new().with_minimal(true);
    let mut search =
        problem.unifiers_with(options.clone().with_proofs(true).with_timeout(PATIENCE));
    let proofs: Result<Vec<_>, _> = search.by_ref().map(|unifier| unifier.proof()).collect();
    let found = (proofs.map_err(|error| error.to_string())?.len(), search.outcome());
    if found != (count, Some(&Outcome::Complete)) {
        return Err(format!("expected all of {count} unifiers, got {found:?}"));
    }
    Ok(best(5, || {
        let searches = (0..REPEATS).flat_map(|_| problem.unifiers_with(options.clone()));
        let (found, total) = timed(|| searches.map(black_box).count());
        assert_eq!(found, count * REPEATS as usize);
        total / REPEATS
    }))
}

pub fn table(faults: &mut Vec<String>) {
    header(&["Theory", "Problem", "Unifiers", "Maude", "sos", "Ratio", "Target of 1×"]);
    for ((name, module, theory), equations) in problems() {
        for &(equation, count) in equations {
            let peer = peers::maude_variants(module, equation, count);
            let [peer, ours] = [peer, ours(theory, equation, count)]
                .map(|time| time.map_err(|why| faults.push(format!("{equation}: {why}"))).ok());
            let ratio = peer.zip(ours).map(|(peer, ours)| peer.div_duration_f64(ours));
            if ratio.is_some_and(|ratio| ratio < 1.0) {
                faults.push(format!("{equation}: slower than Maude"));
            }
            row(&[
                name,
                &format!("`{equation}`"),
                &count.to_string(),
                &peer.map_or("-".into(), time),
                &ours.map_or("-".into(), time),
                &ratio.map_or("-".into(), times),
                ratio.map_or("not run", |ratio| verdict(ratio >= 1.0)),
            ]);
        }
    }
}
