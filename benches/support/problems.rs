//! The texts of the problems whose size varies, all over `Trees`.

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn unknowns(name: &str, count: usize, ty: &str) -> String {
    format!("exists {};", list((0..count).map(|i| format!("{name}{i}: {ty}"))))
}

/// `open(0) open(1) .. innermost )..)`
pub fn nested(depth: usize, open: impl Fn(usize) -> String, innermost: &str) -> String {
    (0..depth).map(open).collect::<String>() + innermost + &")".repeat(depth)
}

/// Whether a ground tree has `a` at this leaf, and not `b`.
pub fn is_a(leaf: usize) -> bool {
    leaf.is_multiple_of(3)
}

fn balanced(from: usize, to: usize, leaf: &dyn Fn(usize) -> String) -> String {
    if to - from == 1 {
        return leaf(from);
    }
    let middle = from.midpoint(to);
    format!("f({}, {})", balanced(from, middle, leaf), balanced(middle, to, leaf))
}

/// A balanced tree of unknowns against a ground tree.
pub fn tree(leaves: usize) -> String {
    let left = balanced(0, leaves, &|i| format!("X{i}"));
    let right = balanced(0, leaves, &|i| if is_a(i) { "a" } else { "b" }.into());
    format!("{} {left} =? {right};", unknowns("X", leaves, "I"))
}

/// `X(i+1) =? f(Xi, Xi)` as one pair of trees. The answer is exponential as a tree.
pub fn chain(length: usize) -> String {
    let left = nested(length, |i| format!("f(X{}, ", i + 1), "a");
    let right = nested(length, |i| format!("f(f(X{i}, X{i}), "), "a");
    format!("{} {left} =? {right};", unknowns("X", length + 1, "I"))
}

/// The chain, after a binding that mentions all its unknowns.
pub fn mentioned_chain(length: usize) -> String {
    let mention = nested(length, |i| format!("f(X{}, ", i + 1), "a");
    chain(length).replacen(';', &format!(", Z: I; Z =? {mention};"), 1)
}

/// `count` bindings that each have a chain of that length above them, and another below.
pub fn between_chains(count: usize) -> String {
    let declared = ["A", "B", "Y"].map(|name| unknowns(name, count + 1, "I")).concat();
    let links = (0..count).map(|i| format!("A{i} =? f(A{0}, a); B{i} =? f(B{0}, b);", i + 1));
    let bottom = format!("A{count} =? {};", nested(count, |i| format!("f(Y{i}, "), "a"));
    let joints = (0..count).map(|i| format!("Y{i} =? f(B0, a);"));
    declared + &links.chain([bottom]).chain(joints).collect::<String>()
}

/// The same, with a last value that only the search can work out. So all goes through its store.
pub fn searched_between_chains(count: usize) -> String {
    between_chains(count) + &format!("exists M: [I]I; B{count} =? M[a]; forall x: I. M[x] =? x;")
}

/// A pattern whose parameters come in the reverse order of their binders.
pub fn wide(count: usize) -> String {
    let types = vec!["I"; count].join(", ");
    let vars: String = (0..count).map(|i| format!(" x{i}")).collect();
    let params = list((0..count).rev().map(|i| format!("x{i}")));
    let body = nested(count, |i| format!("f(x{i}, "), "a");
    format!("exists M: [{types}]I; forall{vars}: I. M[{params}] =? {body};")
}

pub const SMALL: &str = "exists M: [I, I]I; forall x y: I. M[y, x] =? f(x, g(y, x));";

/// A pattern at the bottom of nested binders.
pub fn deep(depth: usize) -> String {
    let side = |innermost| nested(depth, |i| format!("all(x{i}. "), innermost);
    format!("exists M: [I]I; {} =? {};", side("M[x0]"), side("f(x0, x0)"))
}

/// Constraints that are no patterns, and wait until later ones solve them.
pub fn constraints(count: usize) -> String {
    let waiting = (0..count).map(|i| format!("M{i}[a] =? f(a, b);"));
    let solving = (0..count).map(|i| format!("forall x: I. M{i}[x] =? f(x, b);"));
    unknowns("M", count, "[I]I") + &waiting.chain(solving).collect::<String>()
}

/// Two sums under `f`, with an unknown for each capital letter and a constant for each other.
pub fn sums(left: &str, right: &str) -> String {
    let sum = |letters: &str| {
        let last = letters.len() - 1;
        nested(last, |i| format!("f({}, ", &letters[i..=i]), &letters[last..])
    };
    let mut letters: Vec<_> =
        left.chars().chain(right.chars()).filter(char::is_ascii_uppercase).collect();
    letters.dedup();
    let declared = list(letters.iter().map(|letter| format!("{letter}: I")));
    format!("exists {declared}; {} =? {};", sum(left), sum(right))
}

/// The problem with one more unknown, which no constraint mentions.
pub fn with_idle_unknown(problem: &str) -> String {
    format!("{problem} exists Idle: I;")
}
