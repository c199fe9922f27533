//! Declarations for tests to extend from another crate.

use sos_macros::{signature, theory};

signature! {
    /// Truth values.
    pub Truth {
        type Bool;
        op true, false -> Bool;
        op if<A>(Bool, A, A) -> A;
    }
}

theory! {
    /// How `if` computes.
    pub Branching for Truth {
        then: if(true, X, Y) => X;
        else: if(false, X, Y) => Y;
        // This crate is no test, even where one uses it.
        #[cfg(test)]
        same: if(B, X, X) => X;
    }
}

signature! {
    /// One carried type of each kind.
    pub Carrying { type Int = i64, Text = String, Letter = char; }
}
