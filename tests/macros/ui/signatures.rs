use sos_macros::{signature, theory};

signature! {
    Wrong {
        type Tm, Tm;
        op app(Tm, Term) -> Tm;
        op unit, unit -> Tm;
    }
}

signature! {
    LambdaMu {
        type Tm, Name;
        op app(Tm, Tm) -> Tm;
        op mu(Name.Tm) -> Tm;
        op named(Name, Tm) -> Tm;
    }
}

// As in the paper, a name is used outside its binder.
theory! {
    Printed for LambdaMu {
        structural: app(mu(a. M[named(a, N)]), V) = M[named(a, app(N, V))];
    }
}

fn main() {}
