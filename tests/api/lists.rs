//! Lists in brackets.

use sos_macros::{problem, signature, term, theory};
use sos_runtime::recipe::unknown;
use sos_runtime::{File, Signature, Solver};

use self::tuples_sorted::Ty;
use self::tuples_sorted::recipes::{int, text, tuple};

signature! {
    Tuples extends sos::Lists {
        type Ty;
        op int, text -> Ty;
        op tuple(List<Ty>) -> Ty;
        op all(Ty.Ty) -> Ty;
        op empty<A>(List<A>) -> Ty;
        op append<A>(List<A>, List<A>) -> List<A>;
    }
}

theory! {
    Append for Tuples {
        append_nil: append([], L) => L;
        append_cons: append([X, ..K], L) => [X, ..append(K, L)];
    }
}

#[test]
fn brackets_are_read_solved_proved_and_printed() {
    let problem =
        problem! { in Append { exists K: List<Ty>, L: List<Ty>; append(K, L) =? [int, text,]; } };
    let unifiers =
        problem.unifiers().inspect(|it| _ = it.proof().unwrap()).map(|it| it.to_string());
    let expected =
        ["K := [], L := [int, text]", "K := [int], L := [text]", "K := [int, text], L := []"];
    assert_eq!(Vec::from_iter(unifiers), expected);
    assert_eq!(
        Append.to_string().lines().last(),
        Some("append_cons: append([X, ..K], L) => [X, ..append(K, L)];")
    );
    for text in ["tuple([all(x1. tuple([x1, X])), tuple([]), ..Rest])", "empty([[], [int]])"] {
        assert_eq!(Tuples.parse_term(text).unwrap().to_string(), text);
    }
}

#[test]
fn an_answer_states_the_type_that_its_brackets_hide() {
    let problem = problem! { in Append { exists X: Ty; X =? tuple([int, empty([([]: List<Ty>), []]), text]); } };
    let answer = problem.unifiers().next().unwrap().to_string();
    let value = answer.strip_prefix("X := ").unwrap();
    let again = format!("exists X: Ty; X =? {value};");
    assert_eq!(
        Append.parse_problem(&again).unwrap().unifiers().next().unwrap().to_string(),
        answer
    );
    assert!(value.starts_with("tuple([int, empty(") && value.ends_with(", text])"), "{value}");
}

#[test]
fn lists_convert_to_and_from_vectors() {
    let items = vec![TuplesTerm::Int, TuplesTerm::Text];
    assert_eq!(TuplesTerm::tuple(items.clone()), term!(in Tuples { tuple([int, text]) }));
    assert_eq!(Tuples.items(&items.clone().into()), Some(items));
    assert_eq!(Tuples.items(&term!(in Tuples { [int, ..Rest] })), None);
    let long = Tuples.list(vec![TuplesTerm::Int; 20_000]).unwrap();
    assert_eq!(Tuples.parse_term(&long.to_string()).unwrap(), long);
    assert_eq!(crate::Lang.list([]), None);

    let mut solver = Solver::new(&Append);
    let parts = [solver.build(int()), solver.build(unknown::<Ty>()), solver.build(text())];
    let (list, short) = (solver.list(&parts), solver.list(&parts[..2]));
    assert_eq!(solver.items(list).unwrap(), (parts.to_vec(), None));
    let (left, right) = (solver.build(tuple(list)), solver.build(tuple(short)));
    assert!(solver.unify(left, right).is_err());
    let mixed = solver.list(&[parts[0], list]);
    assert!(solver.items(mixed).unwrap_err().to_string().starts_with("type mismatch"));
}

#[test]
fn wrong_uses_of_brackets_are_located() {
    let error = |ops: &str, term: &str| {
        let source = format!(
            "signature S {{ type T, L; op a -> T; {ops} }}\ntheory E for S {{}}\nproblem p in E {{ {term} =? {term}; }}"
        );
        File::parse(&source).unwrap_err().to_string()
    };
    let both = "#[brackets] op nil -> L; #[brackets] op cons(T, L) -> L;";
    let errors = [
        error("", "[a]"),
        error("#[brackets] op nil -> L;", "a"),
        error("#[brackets] op cons(L, T) -> L;", "a"),
        error(&format!("{both} #[brackets] op none -> L;"), "a"),
        error(both, "[a a]"),
        error(both, "[..[], a]"),
        error(both, "[a, []]"),
    ];
    insta::assert_snapshot!(errors.join("\n"));
}
