//! The types and the errors that the checker prints.

use super::run;

#[test]
fn types() {
    let report = run("tour.ml".to_owned(), include_str!("tour.ml").to_owned());
    assert_eq!(report.errors, "");
    insta::assert_snapshot!(report.types);
}

#[test]
fn a_high_power_is_printed_whole() {
    let program = "let tenth x = x * x * x * x * x * x * x * x * x * x
let high = tenth (tenth (tenth 1<m>))";
    let report = run("f".to_owned(), program.to_owned());
    assert!(report.types.ends_with("num<m^1000>\n"), "{}", report.types);
}

#[test]
fn errors() {
    let program = r#"let next n = n + 1
let word = "two"
let clash = next word
let monomorphic f = (f 1, f "one")
let cycle x = x x
let origin = {x = 0, y = 0}
let missing = origin.z
let scoped = {x = 1, x = "older"} == {x = "newer", x = 1}
let loud x = print x
let quiet = purely loud
let length = 2<m>
let nonsense = length + 3<s>
let three = [1, 2, 3]
let uneven = zip three (three ++ [4])
let unknown items = zip (items ++ three) [1, 2, 3, 4, 5]
let undefined = nothing
let later = clash 1 2
"#;
    let report = run("errors.ml".to_owned(), program.to_owned());
    insta::assert_snapshot!(report.errors + &report.types);
}

#[test]
fn syntax_errors() {
    let deep = format!("let a = {}", "(".repeat(100_000));
    let programs = [
        "a = 1",
        "let a = (1",
        "let a = \"open",
        "let a = 1<m^500>",
        "let a = 1.2.3",
        "let a = {x}",
        &deep,
    ];
    let first_lines = programs
        .map(|it| run("f".to_owned(), it.to_owned()).errors.lines().next().unwrap().to_owned());
    insta::assert_snapshot!(first_lines.join("\n"));
}
