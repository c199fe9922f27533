use sos_macros::{signature, theory};

signature! {
    Stlc {
        type S, T, Fun<A, B>;
        op abs<A, B>(A.B) -> Fun<A, B>;
        op app<A, B>(Fun<A, B>, A) -> B;
        op zero -> S;
        op one -> T;
        op succ(S) -> S;
    }
}

theory! {
    Invalid for Stlc {
        bare: X => succ(X);
        no_pattern: succ(M[zero]) => zero;
        invents: succ(zero) => N;
    }
}

theory! {
    Ambiguous for Stlc {
        inner: succ(zero) => zero;
        outer: succ(succ(X)) => app(abs(x. x), X);
    }
}

theory! {
    Endless for Stlc {
        grow: succ(X) => succ(succ(X));
    }
}

fn main() {}
