use sos_macros::{problem, signature, term, theory};
use sos_runtime::{Sorted, SortedMeta};

use lang_sorted::*;

signature! {
    Lang extends sos::Stlc {
        type Nat, Bool, List<A>, Int = i64;
        op zero -> Nat;
        op succ(Nat) -> Nat;
        op int(Int) -> Nat;
        op true -> Bool;
        op cons<A>(A, List<A>) -> List<A>;
        op all(Nat.Bool) -> Bool;
    }
}

signature! { Other { type Nat; op zero -> Nat; } }

theory! { Free for Lang {} }

fn constructors(numbers: Sorted<List<Nat>>, m: SortedMeta<(Nat,), Nat>) {
    succ(r#true());
    int("seven");
    cons(r#true(), numbers);
    all(|n| n);
    app(abs(|n| succ(n)), r#true());
    m.at(r#true());
    succ(other_sorted::zero());
}

fn splices(truth: Sorted<Bool>, numbers: Sorted<List<Nat>>) {
    _ = term!(in Lang { succ(#truth) });
    _ = term!(in Lang { cons(#truth, #numbers) });
    _ = problem!(in Free { exists X: Nat; X =? #truth; });
    _ = term!(in Other { #truth });
}

fn main() {}
