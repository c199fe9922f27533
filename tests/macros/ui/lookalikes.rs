#![deny(warnings, deprecated)]

use sos_macros::{signature, theory};

signature! { Numbers { type N; op zero, minus_one -> N; op succ(N) -> N; op add(N, N) -> N; } }

theory! {
    Sums for Numbers {
        unit: add(Zero, X) => X;
        cancel: succ(MinusOne) = zero;
    }
}

signature! { Idle { #[derive(Debug)] type T; #[inline] op a, b -> T; } }
theory! { Ignored for Idle { #[cfg_attr(all(), ignore)] one: a => b; } }

// These give no warning.
signature! { Lists { type N, L; op zero, x, k -> N; op nil -> L; op cons(N, L) -> L; op head(L) -> N; } }
theory! {
    Plain for Lists {
        letters: cons(X, cons(K, R)) = cons(K, cons(X, R));
        other_arity: head(cons(Head, Tail)) = Head;
        other_type: head(cons(Nil, nil)) = Nil;
        declared(Zero: N): head(cons(Zero, nil)) = Zero;
        #[allow(deprecated)]
        allowed: head(cons(Zero, nil)) = Zero;
    }
}
theory! { #[allow(deprecated)] Allowed for Lists { any: head(cons(Zero, nil)) = Zero; } }

fn main() {
    let the_only_error = ();
}
