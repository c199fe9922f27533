//! Definitions in a live solver, and eta for functions that take functions of their own sort.

use sos_runtime::{DynSignature, ErrorKind, File, Options, Scope, Signature, Solver, View};

use crate::{Lang, LangTerm, Run};

fn parse(text: &str) -> LangTerm {
    crate::parse(&format!("forall one two later d7 d4999: N. {text}"))
}

fn define(solver: &mut Solver<Lang>, name: &str, value: &str) -> sos_runtime::Handle {
    let value = solver.add(Scope::EMPTY, &parse(value)).unwrap();
    solver.define(name, value).unwrap()
}

/// `Name[x] := body`
fn family(solver: &mut Solver<Lang>, name: &str, body: &str) {
    let whole = solver.add(Scope::EMPTY, &parse(&format!("all(x. {body})"))).unwrap();
    let View::Op(_, args) = solver.view(whole).unwrap() else { panic!("it is `all`") };
    solver.define_family(name, args[0]).unwrap();
}

fn unify(solver: &mut Solver<Lang>, left: &str, right: &str) -> bool {
    solver.unify_terms(&parse(left), &parse(right)).is_ok()
}

fn value(solver: &mut Solver<Lang>, meta: &str) -> String {
    solver.apply(&parse(meta)).unwrap().to_string()
}

#[test]
fn a_definition_stays_folded_and_unfolds_on_demand() {
    let mut solver = Solver::new(&Run);
    define(&mut solver, "one", "succ(zero)");
    let two = define(&mut solver, "two", "add(one, one)");
    assert!(unify(&mut solver, "node(X, succ(Y))", "node(two, two)"));
    assert_eq!([value(&mut solver, "X"), value(&mut solver, "Y")], ["two", "add(zero, one)"]);
    assert!(!unify(&mut solver, "one", "two"));
    let normal = solver.normalize(two).unwrap();
    assert_eq!(solver.term(normal).unwrap(), parse("succ(succ(zero))"));
}

#[test]
fn only_an_injective_definition_is_compared_by_its_arguments() {
    let mut solver = Solver::new(&Run);
    family(&mut solver, "Drop", "zero");
    family(&mut solver, "Double", "add(x, x)");
    family(&mut solver, "T0", "succ(x)");
    for depth in 1..60 {
        family(
            &mut solver,
            &format!("T{depth}"),
            &format!("node(T{0}[x], T{0}[succ(x)])", depth - 1),
        );
    }
    solver.set_options(Options::new().with_max_steps(200));
    assert!(
        unify(&mut solver, "T59[A]", "T59[int(1)]")
            && unify(&mut solver, "Drop[B]", "Drop[int(1)]")
    );
    assert_eq!([value(&mut solver, "A"), value(&mut solver, "B")], ["int(1)", "B"]);
    assert!(solver.postponed().is_empty());
    assert!(unify(&mut solver, "Double[C]", "Double[D]"));
    assert_eq!(solver.postponed().len(), 1);
}

#[test]
fn opacity_and_definitions_are_rolled_back() {
    let mut solver = Solver::new(&Run);
    let one = define(&mut solver, "one", "succ(zero)");
    let sum = solver.add(Scope::EMPTY, &parse("add(one, zero)")).unwrap();
    let target = solver.add(Scope::EMPTY, &parse("succ(zero)")).unwrap();
    solver.unify(sum, target).unwrap();
    let before = solver.snapshot();
    define(&mut solver, "later", "zero");
    solver.make_opaque(one).unwrap();
    assert!(solver.unify(sum, target).is_err());
    solver.rollback(before).unwrap();
    solver.unify(sum, target).unwrap();
    define(&mut solver, "later", "one");
    assert!(unify(&mut solver, "later", "succ(zero)"));
    assert_eq!(solver.make_opaque(target).unwrap_err().to_string(), "this is no definition");
}

#[test]
fn a_search_sees_through_definitions() {
    let mut solver = Solver::new(&Run);
    define(&mut solver, "one", "succ(zero)");
    family(&mut solver, "Next", "add(one, x)");
    assert!(unify(&mut solver, "add(X, Next[Y])", "Next[one]"));
    let unifiers = Vec::from_iter(solver.problem().unifiers());
    assert_eq!(unifiers.len(), 2);
    solver.adopt(&unifiers[0]).unwrap();
    assert!(solver.postponed().is_empty());
}

#[test]
fn an_open_value_is_refused() {
    let mut solver = Solver::new(&Run);
    let open = solver.add(Scope::EMPTY, &parse("succ(X)")).unwrap();
    let error = solver.define("n", open).unwrap_err();
    assert_eq!(
        (error.kind(), &*error.to_string()),
        (ErrorKind::Invalid, "cannot define `n`: `X` is not solved")
    );
    solver.freeze(&[solver.find_meta("X").unwrap()]).unwrap();
    solver.define("n", open).unwrap();
    assert!(solver.define("n", open).is_err());
    let general = solver.add(Scope::EMPTY, &LangTerm::abs("x", parse("zero"))).unwrap();
    assert!(solver.define("f", general).unwrap_err().to_string().contains("types is not known"));
}

#[test]
fn unrelated_definitions_cost_no_steps() {
    let mut solver = Solver::new(&Run);
    (0..5_000).for_each(|number| _ = define(&mut solver, &format!("d{number}"), "succ(zero)"));
    solver.set_options(Options::new().with_max_steps(1));
    assert!(unify(&mut solver, "add(d7, X)", "d4999") && solver.postponed().is_empty());
    assert_eq!(value(&mut solver, "X"), "zero");
}

#[test]
fn keeping_a_result_undoes_the_rest() {
    let mut solver = Solver::new(&Run);
    let old = solver.add(Scope::EMPTY, &parse("succ(X)")).unwrap();
    let before = solver.snapshot();
    let [solved, open] = ["node(X, all(x. node(Y, x)))", "succ(Z)"]
        .map(|it| solver.add(Scope::EMPTY, &parse(it)).unwrap());
    assert!(unify(&mut solver, "Y", "node(int(7), X)"));
    let error = solver.keep_only(before, [solved, open]).unwrap_err();
    assert_eq!(error.to_string(), "cannot keep `Z`, which the rollback undoes");
    let [kept] = solver.keep_only(before, [solved]).unwrap();
    assert_eq!(solver.term(kept).unwrap(), parse("node(X, all(x. node(node(int(7), X), x)))"));
    assert_eq!((solver.find_meta("Y"), solver.constraint_count()), (None, 0));
    assert!(solver.term(old).is_ok());
    assert_eq!(solver.term(solved).unwrap_err().kind(), ErrorKind::Stale);
    assert_eq!(solver.rollback(before).unwrap_err().kind(), ErrorKind::Stale);

    solver.add(Scope::EMPTY, &crate::parse("Untyped")).unwrap();
    let before = solver.snapshot();
    let typed = solver.add(Scope::EMPTY, &parse("succ(Untyped)")).unwrap();
    assert!(solver.keep_only(before, [typed]).is_err());
}

type Replace<'a> = dyn FnMut(&mut fastrand::Rng, &str, &[String]) -> Option<String> + 'a;

/// A term in which each variable is used at most once, so that it has a normal form. Each pair has
/// the same term twice, the second with some parts replaced by what `replace` gives for them.
fn affine(
    random: &mut fastrand::Rng,
    (size, scope, unused): (u32, &[String], &mut Vec<String>),
    replace: &mut Replace<'_>,
) -> [String; 2] {
    let [plain, changed] = match random.u8(..5) {
        _ if size == 0 => {
            let var =
                (!unused.is_empty()).then(|| unused.swap_remove(random.usize(..unused.len())));
            [(); 2].map(|()| var.clone().unwrap_or_else(|| "abs(i. i)".to_owned()))
        }
        0 | 1 => {
            let var = format!("v{}", scope.len());
            unused.push(var.clone());
            let inner = [scope, std::slice::from_ref(&var)].concat();
            let body = affine(random, (size - 1, &inner, unused), replace);
            unused.retain(|it| *it != var);
            body.map(|body| format!("abs({var}. {body})"))
        }
        2 => {
            let inner = affine(random, (size - 1, scope, unused), replace);
            [inner[0].clone(), format!("abs(e. app({}, e))", inner[1])]
        }
        _ => {
            let [f, x] = [(); 2].map(|()| affine(random, (size / 2, scope, unused), replace));
            [0, 1].map(|side| format!("app({}, {})", f[side], x[side]))
        }
    };
    let changed = replace(random, &plain, scope).unwrap_or(changed);
    [plain, changed]
}

/// What the solver does without a guess must keep a unifier that was planted.
#[test]
fn eta_and_definitions_lose_no_planted_unifier() {
    let theory = File::library().theory("UntypedBetaEta").unwrap();
    let names = String::from_iter((0..64).map(|number| format!(" d{number}")));
    let term =
        |text: &str| theory.signature().parse_term(&format!("forall{names}: Tm. {text}")).unwrap();
    let mut solved = 0;
    for seed in 0..600 {
        let (mut random, mut planted) = (fastrand::Rng::with_seed(seed), Vec::new());
        let mut solver: Solver<DynSignature> = Solver::new(theory);
        let mut replace = |random: &mut fastrand::Rng, part: &str, scope: &[String]| {
            (random.u8(..4) == 0).then_some(())?;
            let value =
                scope.iter().rfold(part.to_owned(), |body, var| format!("abs({var}. {body})"));
            let name = format!("{}{}", ["M", "d"][usize::from(random.bool())], planted.len());
            let applied = scope.iter().fold(name.clone(), |f, var| format!("app({f}, {var})"));
            planted.push((name, value));
            Some(applied)
        };
        let left = affine(&mut random.clone(), (12, &[], &mut Vec::new()), &mut replace);
        for (name, value) in planted.iter().filter(|it| it.0.starts_with('d')) {
            let value = solver.add(Scope::EMPTY, &term(value)).unwrap();
            solver.define(name, value).unwrap();
        }
        let right = [left[0].clone(), left[1].replace("M", "N")][random.usize(..2)].clone();
        solver
            .unify_terms(&term(&left[1]), &term(&right))
            .unwrap_or_else(|why| panic!("{seed}: {why}"));
        solved += u32::from(solver.postponed().is_empty());
        for (name, value) in planted.iter().filter(|it| it.0.starts_with('M')) {
            for name in [name.clone(), name.replace("M", "N")] {
                solver
                    .unify_terms(&term(&name), &term(value))
                    .unwrap_or_else(|why| panic!("{seed}: {why}"));
            }
        }
        assert!(solver.postponed().is_empty(), "{seed}");
    }
    assert!(solved > 200, "{solved}");
}
