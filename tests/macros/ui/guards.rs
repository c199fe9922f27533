use sos_macros::{signature, theory};

signature! {
    Sizes {
        type Int = i64, Ty;
        op plus(Int, Int) -> Int;
        op list(Ty) -> Ty;
        op sum(Int.Int) -> Int;
    }
}

theory! {
    Ours for Sizes {
        no_literals: list(A) => A if A == A;
        parameters: sum(x. M[x]) => 0 if M > 0;
        on_the_left: plus(#{1}, N) => N;
    }
}

theory! {
    Rusts for Sizes {
        no_truth: plus(M, 0) => M if M;
        no_integer: plus(M, 2) => #{M.to_string()};
    }
}

fn main() {}
