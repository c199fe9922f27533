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

theory! { Free for Stlc {} }

fn main() {
    sos_macros::problem!(in Free { exists X: S; succ(X) =? one; });
    sos_macros::problem!(in Free { exists X: S; succ(Y) =? X; });
    sos_macros::term!(in Stlc { app(zero, zero) });
}
