//! The core language. Its types are terms, so sos sees just one sort.

use sos_macros::{signature, theory};

signature! {
    /// Dependent functions, with `U : U`.
    pub Core {
        type Tm, Name = String;
        op universe -> Tm;
        op pi, implicit(Tm, Tm.Tm) -> Tm;
        op lambda(Tm.Tm) -> Tm;
        op apply(Tm, Tm) -> Tm;
        /// The type of an implicit parameter, with the name by which it can be given.
        op named(Name, Tm) -> Tm;
    }
}

theory! {
    /// When two terms are the same.
    pub Conversion for Core {
        #[may_diverge]
        beta: apply(lambda(x. Body[x]), Argument) => Body[Argument];
        eta: lambda(x. apply(Function, x)) => Function;
        unnamed: named(Name, Type) => Type;
    }
}
