//! An optimiser whose rules have binders. Matching finds the bodies and checks the side
//! conditions, such as "the bound variable does not occur here", so no rule handles a name.

use sos_macros::{signature, term};
use sos_runtime::{Error, Theory, Tree};

signature! {
    /// Integers and lists.
    pub Lists {
        type Int = i64;
        type List<A>;
        #[infix(+, left, 6)]
        op add(Int, Int) -> Int;
        #[infix(*, left, 7)]
        op mul(Int, Int) -> Int;
        op range(Int) -> List<Int>;
        op map<A, B>(A.B, List<A>) -> List<B>;
        op fold<A, B>((B, A).B, B, List<A>) -> B;
        op let<A, B>(A, A.B) -> B;
    }
}

struct Rule {
    name: &'static str,
    from: ListsTerm,
    to: ListsTerm,
}

macro_rules! rule {
    ($name:literal: [$($from:tt)*] => [$($to:tt)*]) => {
        Rule { name: $name, from: term!(in Lists { $($from)* }), to: term!(in Lists { $($to)* }) }
    };
}

fn rules() -> Vec<Rule> {
    vec![
        // `B` has no parameter, so it matches only a body that does not use `x`.
        rule!("dead let": [let(E, x. B)] => [B]),
        rule!("map identity": [map(x. x, L)] => [L]),
        // Likewise `E` cannot mention `x`.
        rule!("let floating": [map(x. let(E, y. F[x, y]), L)] => [let(E, y. map(x. F[x, y], L))]),
        rule!("let out of a list": [map(x. F[x], let(E, y. L[y]))] => [let(E, y. map(x. F[x], L[y]))]),
        rule!("map fusion": [map(x. F[x], map(y. G[y], L))] => [map(y. F[G[y]], L)]),
        rule!("fold fusion": [fold(s x. F[s, x], Z, map(y. G[y], L))] => [fold(s y. F[s, G[y]], Z, L)]),
    ]
}

struct Optimiser {
    /// Without axioms, matching is up to the names of bound variables.
    syntax: Theory<Lists>,
    rules: Vec<Rule>,
    applied: Vec<&'static str>,
}

impl Optimiser {
    /// Rewrites from the leaves up, until no rule applies.
    fn optimise(&mut self, term: &ListsTerm) -> Result<ListsTerm, Error> {
        let term = term.try_map_children(|child| self.optimise(child))?;
        for rule in &self.rules {
            // A rule for lists does not even type-check against a number.
            let Ok(mut matches) = self.syntax.matches(&rule.from, &term) else { continue };
            if let Some(values) = matches.next() {
                let rewritten = values.apply(&rule.to)?;
                self.applied.push(rule.name);
                return self.optimise(&rewritten);
            }
        }
        Ok(term)
    }
}

fn report() -> Result<String, Error> {
    let programs = [
        term!(in Lists { forall n: Int. fold(s x. s + x, 0, map(x. x * x, map(x. x + 1, range(n)))) }),
        term!(in Lists { forall n: Int. map(x. x + 1, map(x. let(n * n, k. k * x), range(n))) }),
        term!(in Lists { forall n: Int. map(x. let(x * x, k. k + k), map(x. let(n + 1, u. x), range(n))) }),
    ];
    let mut optimiser =
        Optimiser { syntax: Theory::free(Lists), rules: rules(), applied: Vec::new() };
    let mut report = String::new();
    for program in programs {
        let optimised = optimiser.optimise(&program)?;
        let applied = std::mem::take(&mut optimiser.applied).join(", ");
        report += &format!("{program}\n  by {applied}:\n{optimised}\n\n");
    }
    Ok(report)
}

fn main() -> Result<(), Error> {
    print!("{}", report()?);
    Ok(())
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report().unwrap());
}
