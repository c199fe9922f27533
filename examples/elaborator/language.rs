//! The core language. Its types are terms, so sos sees just one sort.

use sos_macros::{signature, theory};
use sos_runtime::Tree;

signature! {
    /// Dependent functions, with `Type : Type`.
    pub Core {
        type Tm, Symbol = String;
        op universe -> Tm;
        op global(Symbol) -> Tm;
        op pi, implicit(Tm, Tm.Tm) -> Tm;
        op lambda(Tm.Tm) -> Tm;
        op apply(Tm, Tm) -> Tm;
    }
}

theory! {
    /// Types are compared up to beta.
    pub Conversion for Core {
        #[may_diverge]
        beta: apply(lambda(x. Body[x]), Argument) => Body[Argument];
    }
}

/// A term in the surface syntax.
pub fn show(term: &CoreTerm) -> String {
    match term {
        CoreTerm::Lambda(x, body) => format!("\\{x}. {}", show(body)),
        CoreTerm::Implicit(domain, x, range) => {
            format!("{{{x} : {}}} -> {}", show(domain), show(range))
        }
        CoreTerm::Pi(domain, x, range) if range.free_vars().contains(x) => {
            format!("({x} : {}) -> {}", show(domain), show(range))
        }
        CoreTerm::Pi(domain, _, range) => format!("{} -> {}", application(domain), show(range)),
        _ => application(term),
    }
}

fn application(term: &CoreTerm) -> String {
    match term {
        CoreTerm::Apply(function, argument) => {
            format!("{} {}", application(function), atom(argument))
        }
        _ => atom(term),
    }
}

fn atom(term: &CoreTerm) -> String {
    match term {
        CoreTerm::Universe => "Type".to_owned(),
        CoreTerm::Global(symbol) => atom(symbol),
        CoreTerm::Symbol(name) => name.clone(),
        CoreTerm::Var(var) => var.to_string(),
        CoreTerm::Meta(hole, _) => hole.to_string(),
        _ => format!("({})", show(term)),
    }
}
