//! Guards and computed literals in a `Solver`, in proofs, and as Rust expressions.

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::{ErrorKind, File, Options, Proof, Signature, Solver};

signature! {
    Types extends sos::Sets, sos::Units {
        type Ty, Fields, Effect, Label = String, Size = i64;
        op int, bool -> Ty;
        op io, exn -> Effect;
        op m, s -> Unit;
        op fun(Ty, Set<Effect>, Ty) -> Ty;
        op float(Unit) -> Ty;
        op array(Size, Ty) -> Ty;
        op record(Fields) -> Ty;
        op none -> Fields;
        op ext(Label, Ty, Fields) -> Fields;
        op plus(Size, Size) -> Size;
    }
}

theory! {
    Ml for Types extends sos::FiniteSets, sos::UnitsOfMeasure {
        swap: ext(K, A, ext(L, B, R)) = ext(L, B, ext(K, A, R)) if K != L;
        sum: plus(M, N) => #{M + N};
    }
}

fn parse(text: &str) -> TypesTerm {
    Types.parse_term(text).unwrap()
}

fn unify(solver: &mut Solver<Types>, left: &str, right: &str) -> bool {
    solver.unify_terms(&parse(left), &parse(right)).is_ok()
}

#[test]
fn rows_sets_units_and_sizes_are_exact_together() {
    let parts = Vec::from_iter(Ml.recognized().iter().map(ToString::to_string));
    assert_snapshot!(parts.join("\n"), @r#"
    an Abelian group (`times`, `reciprocal`): one most general unifier, or none
    sets (`union`): a finite set of unifiers
    rows with scoped labels (`ext`): one most general unifier, or none, for literal labels
    rules with finitely many variants (`per`): a finite set of unifiers
    rules on literals (`plus`): a constraint waits for an operand that is unknown
    "#);
    let left = r#"record(ext("f", fun(int, union(single(io), single(exn)), float(times(U, s))),
        ext("v", array(plus(N, 2), A), ext("n", array(N, int), R))))"#;
    let right = r#"record(ext("n", array(3, int), ext("w", bool, ext("v", array(5, bool),
        ext("f", fun(int, union(single(exn), single(io)), float(m)), Q)))))"#;
    let mut solver = Solver::new(&Ml);
    assert!(unify(&mut solver, left, right) && solver.postponed().is_empty());
    let values = solver.apply(&parse("fun(array(N, A), nothing, record(R))")).unwrap();
    assert_snapshot!(values, @r#"fun(array(3, bool), nothing, record(ext("w", bool, Q)))"#);

    let text = format!("exists U: Unit, N: Size, A: Ty, R: Fields, Q: Fields; {left} =? {right};");
    let mut search =
        Ml.parse_problem(&text).unwrap().unifiers_with(Options::new().with_proofs(true));
    let proofs = Vec::from_iter(search.by_ref().map(|unifier| unifier.proof().unwrap()));
    assert!(proofs.len() == 1 && search.is_complete());
}

#[test]
fn two_open_rows_are_solved_at_once() {
    let mut solver = Solver::new(&Ml);
    assert!(unify(&mut solver, r#"ext("x", int, R)"#, r#"ext("y", bool, Q)"#));
    assert!(solver.postponed().is_empty());
    assert!(!unify(&mut solver, r#"ext("x", int, P)"#, r#"ext("y", int, P)"#));
    assert!(unify(&mut solver, "R", r#"ext("y", B, ext("x", bool, none))"#));
    assert_snapshot!(solver.apply(&parse("record(Q)")).unwrap(), @r#"record(ext("x", int, ext("x", bool, none)))"#);
}

#[test]
fn long_rows_take_near_linear_work() {
    let steps = |count: usize| {
        let row = |labels: &mut dyn Iterator<Item = usize>, tail: &str| {
            String::from_iter(labels.map(|it| format!("ext(\"{it}\", int, ")))
                + tail
                + &")".repeat(count)
        };
        let (left, right) =
            (row(&mut (0..count), "R"), row(&mut (count / 2..count / 2 * 3).rev(), "Q"));
        let text = format!("exists R: Fields, Q: Fields; {left} =? {right};");
        let mut search = Ml.parse_problem(&text).unwrap().unifiers();
        assert!(search.by_ref().count() == 1 && search.is_complete());
        search.statistics().steps
    };
    assert!(steps(8000) < 10 * steps(1000));
}

#[test]
fn a_solver_waits_for_an_operand() {
    let mut solver = Solver::new(&Ml);
    assert!(
        unify(&mut solver, "plus(X, 3)", "5") && unify(&mut solver, "plus(X, Y)", "plus(Y, 2)")
    );
    assert_eq!(solver.postponed().len(), 2);
    assert_snapshot!(solver.problem().report(), @r#"
    X := 2, Y := 2
    stopped: an expression needs a value that is unknown
    "#);
    let before = solver.snapshot();
    assert!(!unify(&mut solver, "X", "1"));
    for size in ["40", "50"] {
        assert!(unify(&mut solver, "X", "plus(1, 1)") && unify(&mut solver, "Y", size));
        assert!(solver.postponed().is_empty());
        solver.rollback(before).unwrap();
    }
}

#[test]
fn the_kernel_evaluates_the_expressions_again() {
    let problem = |axiom: &str, constraint: &str| {
        let text = format!(
            "signature S {{ type B = u8; op c -> B; op f(B, B) -> B; }}
             theory T for S {{ it: {axiom}; }} problem p in T {{ {constraint}; }}"
        );
        File::parse(&text).unwrap().problems()[0].clone()
    };
    let own = problem("f(M, N) => #{M + N} if M < N", "f(1, 2) =? 3");
    let proof =
        own.unifiers_with(Options::new().with_proofs(true)).next().unwrap().proof().unwrap();
    assert_snapshot!(proof, @r#"
      f(1, 2)
    = 3    by it
    "#);
    let saved = proof.save();
    Proof::load(&own, &saved).unwrap();
    let constant = saved.replace(r#"["integer",["B","1"]]"#, r#"["op","c"]"#);
    for (axiom, constraint, saved) in [
        ("f(M, N) => #{M + N} if M > N", "f(1, 2) =? 3", &saved),
        ("f(M, N) => #{M * N}", "f(1, 2) =? 3", &saved),
        ("f(M, N) => #{M - N + 4}", "f(1, 2) =? 3", &saved),
        ("f(M, N) => #{3} if M == M", "f(c, 2) =? 3", &constant),
    ] {
        let error = Proof::load(&problem(axiom, constraint), saved).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unproved);
        assert!(error.to_string().contains("schema"), "{axiom}: {error}");
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd)]
pub struct Version(u8, u8);

const LIMIT: u8 = 100;

fn gcd(m: u8, n: u8) -> u8 {
    if n == 0 { m } else { gcd(n, m % n) }
}

signature! {
    Values {
        type Byte = u8, Text = String, Release = Version, Flag = bool;
        op lcm, power, scaled(Byte, Byte) -> Byte;
        op size(Text) -> Byte;
        op join(Text, Text) -> Text;
        op newer(Release, Release) -> Flag;
    }
}

theory! {
    Numbers for Values {
        lcm: lcm(M, N) => #{M / gcd(M, N) * N} if M < LIMIT;
        power: power(M, N) => #{M.checked_pow(N.into())?};
    }
}

macro_rules! extended {
    ($factor:expr) => {
        theory! {
            Native for Values extends Numbers {
                size: size(S) => #{u8::try_from(S.len()).ok()?};
                join: join(S, T) => #{format!("{S}.{T}")} if !S.is_empty();
                newer: newer(A, B) => #{A > B};
                scaled: scaled(M, N) => #{M * $factor} if N.pow(1) * $factor == 6;
            }
        }
    };
}

extended!(1 + 2);

#[test]
fn a_macro_takes_any_rust_expression() {
    assert_snapshot!(*Native, @r#"
    lcm: lcm(M, N) => #{M / gcd(M, N) * N} if M < LIMIT;
    power: power(M, N) => #{M.checked_pow(N.into())?};
    size: size(S) => #{u8::try_from(S.len()).ok()?};
    join: join(S, T) => #{format!("{S}.{T}")} if !S.is_empty();
    newer: newer(A, B) => #{A > B};
    scaled: scaled(M, N) => #{M * (1 + 2)} if N.pow(1) * (1 + 2) == 6;
    "#);
    let normal =
        |text: &str| Native.normalize(&Values.parse_term(text).unwrap()).unwrap().to_string();
    assert_eq!(normal(r#"lcm(power(2, 2), size(join("abc", "de")))"#), "12");
    assert_eq!(normal("scaled(5, 2)"), "15");
    for without_value in
        ["lcm(99, 98)", "lcm(0, 0)", "lcm(100, 1)", "power(2, 8)", r#"join("", "a")"#]
    {
        assert_eq!(normal(without_value), without_value);
    }
    let [a, b] = [Version(1, 2), Version(1, 0)].map(ValuesTerm::Release);
    let newer = term!(in Values { newer(#a, #b) }).unwrap();
    assert_eq!(Native.normalize(&newer).unwrap(), ValuesTerm::Flag(true));

    let problem = problem!(in Native { exists X: Byte; lcm(4, X) =? 12; X =? size("sixsix"); });
    let unifier = problem.unifiers_with(Options::new().with_proofs(true)).next().unwrap();
    Proof::load(&problem, &unifier.proof().unwrap().save()).unwrap();
}
