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
    Types for Stlc {
        mismatch: succ(one) = zero;
        sides: zero = one;
        infinite: app(M, M) = zero;
        rigid<A>(X: A): succ(X) = zero;
        fine: app(abs(x. M[x]), N) = M[N];
    }
}

fn main() {}
