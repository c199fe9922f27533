use sos_macros::{signature, term, theory};

signature! {
    Wrong {
        type T;
        #[may_diverge]
        op a -> T;
        op b -> T;
        #[cfg(unix, windows)]
        op c -> T;
    }
}

signature! { Letters { type T; op a, b, #[cfg(any())] gone -> T; #[infix(+, left, 6)] op add(T, T) -> T; } }

theory! {
    Rules for Letters {
        #[maydiverge]
        one: a => b;
        #[infix(+, left, 6)]
        two: a => b;
        three: a => b;
        four: a => gone;
    }
}

macro_rules! negate {
    ($e:expr) => { term!(in Letters { -$e }) };
}

fn main() {
    negate!(1 + a);
}
