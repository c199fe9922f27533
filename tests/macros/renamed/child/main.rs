#![deny(warnings)]

use the_macros::{problem, signature, term, theory};

signature! { More extends parent::Numbers { #[cfg(feature = "zero")] op zero -> Int; } }
theory! { All for More extends parent::Laws { #[cfg(feature = "zero")] zero: zero => 0; } }

fn main() -> Result<(), sos::Error> {
    let sum = term!(in More { add(fst(pair(7, 8)), zero) });
    let problem = problem!(in All { exists X: Int; X =? #sum; })?;
    println!("{}", problem.unifiers().next().expect("there is a unifier"));
    Ok(())
}
