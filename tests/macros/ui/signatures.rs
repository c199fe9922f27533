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

signature! {
    #[enum_attr(Op)]
    Carried { type T, Label = String; op named(Label) -> T; }
}

signature! { Rusty { type T; op named(String) -> T; } }
signature! { Rustier { type T; op number(i64) -> T; } }
signature! { Again extends Carried { op titled(String) -> T; } }

fn main() {}
