//! Finds a fixed-point combinator from its defining equation, and proves that it is one.

use sos_macros::{problem, signature, theory};
use sos_runtime::Error;

signature! {
    /// The untyped lambda calculus.
    pub Lambda {
        type Tm;
        op abs(Tm.Tm) -> Tm;
        op app(Tm, Tm) -> Tm;
    }
}

theory! {
    /// Beta reduction, which need not end.
    pub Beta for Lambda {
        #[may_diverge]
        beta: app(abs(x. M[x]), N) => M[N];
    }
}

fn report() -> Result<String, Error> {
    let problem = problem! {
        in Beta {
            exists Y: Tm;
            forall f: Tm. app(Y, f) =? app(f, app(Y, f));
        }
    };
    Ok(match problem.unifiers().next() {
        Some(combinator) => format!("{combinator}\n\n{}", combinator.proof()?),
        None => "no combinator found\n".to_owned(),
    })
}

fn main() -> Result<(), Error> {
    print!("{}", report()?);
    Ok(())
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report().unwrap());
}
