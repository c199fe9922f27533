//! Finds attacks on two protocols that use exclusive-or.
//!
//! An attacker's computation is a metavariable over the messages on the wire. The secrets are
//! `forall` variables, so it can reach them only through those messages.

use sos_macros::{problem, signature, theory};
use sos_runtime::{Options, Problem};

signature! {
    /// Bit strings.
    pub Bits {
        type Msg;
        op zero -> Msg;
        op hash(Msg) -> Msg;
        #[infix(^, left, 5)]
        op xor(Msg, Msg) -> Msg;
    }
}

theory! {
    /// Exclusive-or, which the solver recognises by the shape of these axioms.
    pub Xor for Bits {
        commutative: X ^ Y = Y ^ X;
        associative: (X ^ Y) ^ Z = X ^ (Y ^ Z);
        unit: X ^ zero => X;
        cancel: X ^ X => zero;
    }
}

/// Shamir's three-pass protocol with one-time pads: Alice locks the message, Bob locks it too,
/// and Alice takes her lock off. Can an eavesdropper compute the message from the three passes?
fn three_pass() -> Problem<Bits> {
    problem! {
        in Xor {
            exists Eavesdrop: [Msg, Msg, Msg]Msg;
            forall secret alice bob: Msg. Eavesdrop[secret ^ alice, secret ^ alice ^ bob, secret ^ bob] =? secret;
        }
    }
}

/// A tag answers a reader's challenge with a nonce and `hash(challenge ^ nonce ^ key)`. Having
/// seen one run, can an attacker pick a nonce for which the old hash answers a new challenge?
fn replay() -> Problem<Bits> {
    problem! {
        in Xor {
            exists Nonce: [Msg, Msg, Msg]Msg;
            forall key old nonce new: Msg. hash(new ^ Nonce[old, nonce, new] ^ key) =? hash(old ^ nonce ^ key);
        }
    }
}

/// The same, once the tag hashes the challenge with the key first.
fn replay_after_the_fix() -> Problem<Bits> {
    problem! {
        in Xor {
            exists Nonce: [Msg, Msg, Msg]Msg;
            forall key old nonce new: Msg. hash(hash(new ^ key) ^ Nonce[old, nonce, new]) =? hash(hash(old ^ key) ^ nonce);
        }
    }
}

fn report() -> String {
    let questions = [
        ("three-pass", three_pass()),
        ("replay", replay()),
        ("replay after the fix", replay_after_the_fix()),
    ];
    let answer = |(name, problem): (&str, Problem<Bits>)| {
        let mut attacks = problem.unifiers_with(Options::new().with_max_unifiers(1));
        match attacks.next() {
            Some(attack) => format!("{name}: {attack}\n"),
            None if attacks.is_complete() => format!("{name}: there is no such attack\n"),
            None => format!("{name}: none found\n"),
        }
    };
    questions.map(answer).concat()
}

fn main() {
    print!("{}", report());
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report());
}
