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
    Scopes for Stlc {
        arity: succ(zero, zero) = zero;
        binders: abs(x y. x) = abs(x. x);
        operator: suc(zero) = zero;
        sort(X: Func<S, S>): X = X;
        variable: abs(left. lift) = abs(x. x);
        two_arities: app(abs(x. M[x]), zero) = M;
        twice: zero = zero;
        twice: one = one;
    }
}

fn main() {}
