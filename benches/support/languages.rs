//! The languages of the benchmarks.

use sos_macros::{signature, theory};
use sos_runtime::{Problem, Signature, Theory};

signature! {
    pub Trees {
        type I;
        op a, b, zero -> I;
        op f, g(I, I) -> I;
        op all(I.I) -> I;
    }
}

theory! {
    pub Free for Trees {}
}

theory! {
    pub Ac for Trees {
        commute: f(X, Y) = f(Y, X);
        associate: f(f(X, Y), Z) = f(X, f(Y, Z));
    }
}

theory! {
    pub Xor for Trees extends Ac {
        unit: f(X, zero) => X;
        cancel: f(X, X) => zero;
    }
}

theory! {
    /// Combinatory logic, with `f` for application, `a` for S and `b` for K.
    pub Combinators for Trees {
        keep: f(f(b, X), Y) => X;
        #[may_diverge]
        spread: f(f(f(a, X), Y), Z) => f(f(X, Z), f(Y, Z));
    }
}

theory! {
    /// The untyped lambda calculus, with `f` for application and `all` for abstraction.
    pub Beta for Trees {
        #[may_diverge]
        beta: f(all(x. M[x]), N) => M[N];
    }
}

pub fn parse<S: Signature>(theory: &Theory<S>, text: &str) -> Problem<S> {
    theory.parse_problem(text).expect("the problem is valid")
}
