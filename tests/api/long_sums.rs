//! Sums of hundreds of operands get their proofs within the default limits.

use sos_runtime::File;

/// The bytes of the saved proof of the first unifier. `SUM` stands for that of `count` constants.
fn proof_size(count: usize, cancel: &str, constraint: &str) -> usize {
    let constants: Vec<String> = (0..count).map(|number| format!("c{number}")).collect();
    let text = format!(
        "signature S {{ type T; op e, {} -> T; op i(T) -> T; #[infix(+, left, 6)] op plus(T, T) -> T; }}
         theory G for S {{ c: X + Y = Y + X; a: (X + Y) + Z = X + (Y + Z); u: X + e = X; n: {cancel}; }}
         problem p in G {{ exists X: T; {}; }}",
        constants.join(", "),
        constraint.replace("SUM", &constants.join(" + ")),
    );
    let unifier = File::parse(&text).unwrap().problems()[0].unifiers().next().unwrap();
    unifier.proof().unwrap().save().len()
}

#[test]
fn a_proof_in_a_group_grows_about_as_the_sum_does() {
    let size = |count| proof_size(count, "X + i(X) = e", "SUM + X =? e");
    assert!(size(300) < 5 * size(100));
}

#[test]
fn six_hundred_operands_cancel() {
    assert!(proof_size(600, "X + X => e", "SUM + e + SUM =? X") < 5 << 20);
}
