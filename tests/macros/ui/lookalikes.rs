#![deny(warnings)]

use sos_macros::{signature, theory};

signature! { Numbers { type N; op zero, minus_one -> N; op succ(N) -> N; op add(N, N) -> N; } }

theory! {
    Sums for Numbers {
        unit: add(Zero, X) => X;
        cancel: succ(MinusOne) = zero;
    }
}

fn main() {}
