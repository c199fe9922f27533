//! The texts of the problems that are mostly evaluation.

/// Unary numerals, with eight rules for `add`, `fib` and `odd`. `more` are further axioms.
pub fn arithmetic(more: &str) -> String {
    format!(
        "signature Unary {{
            type Nat, Bool;
            op z -> Nat; op s, fib, other(Nat) -> Nat; op add, join(Nat, Nat) -> Nat;
            op yes, no -> Bool; op odd(Nat) -> Bool;
        }}
        theory Arithmetic for Unary {{
            add_z: add(z, Y) => Y;
            add_s: add(s(X), Y) => s(add(X, Y));
            fib_0: fib(z) => z;
            fib_1: fib(s(z)) => s(z);
            fib_2: fib(s(s(X))) => add(fib(s(X)), fib(X));
            odd_0: odd(z) => no;
            odd_1: odd(s(z)) => yes;
            odd_2: odd(s(s(X))) => odd(X);
            {more}
        }}"
    )
}

pub fn unary(value: usize) -> String {
    format!("{}z{}", "s(".repeat(value), ")".repeat(value))
}

/// The value of `odd(fib(n))`.
pub fn parity(n: usize) -> &'static str {
    if n.is_multiple_of(3) { "no" } else { "yes" }
}

/// `abs(x. abs(y. body))` for the variables `"x y"`.
pub fn lambda(vars: &str, body: &str) -> String {
    vars.rsplit(' ').fold(body.into(), |body, var| format!("abs({var}. {body})"))
}

pub fn apply(function: &str, args: &[&str]) -> String {
    args.iter().fold(function.into(), |function, arg| format!("app({function}, {arg})"))
}

pub fn numeral(value: usize) -> String {
    lambda("s z", &format!("{}z{}", "app(s, ".repeat(value), ")".repeat(value)))
}

/// The product of Church numerals, nested to the left or to the right.
pub fn product(factors: &[usize], to_the_left: bool) -> String {
    let times = lambda("a b s z", &apply("a", &["app(b, s)", "z"]));
    let multiply = |rest: String, next: String| match to_the_left {
        true => apply(&times, &[&rest, &next]),
        false => apply(&times, &[&next, &rest]),
    };
    factors.iter().copied().map(numeral).reduce(multiply).expect("there is a factor")
}

/// Ten to this power, multiplied up from twos and fives in two orders.
pub fn numerals(power: usize) -> [String; 2] {
    [product(&[2, 5].repeat(power), true), product(&[5, 2].repeat(power), false)]
}

pub const TRUE: &str = "abs(t. abs(f. t))";
pub const LEAF: &str = "abs(n. abs(l. l))";

/// The full Church tree of this depth.
pub fn full_tree(depth: usize, leaf: &str) -> String {
    let node = lambda("a b n l", &apply("n", &["app(app(a, n), l)", "app(app(b, n), l)"]));
    apply(&numeral(depth), &[&lambda("t", &apply(&node, &["t", "t"])), leaf])
}

/// The conjunction of a `TRUE` at each leaf.
pub fn folded_tree(depth: usize) -> String {
    let and = lambda("a b t f", &apply("a", &["app(app(b, t), f)", "f"]));
    apply(&full_tree(depth, LEAF), &[&and, TRUE])
}

/// A table of this many rules `next(cK) => cK+1` round a ring, and `walk(N, X)` for `N` steps in it.
pub fn ring(rules: usize) -> String {
    let names: Vec<_> = (0..rules).map(|k| format!("c{k}")).collect();
    let rule = |k: usize| format!("r{k}: next(c{k}) => c{};\n", (k + 1) % rules);
    format!(
        "signature Ring {{
            type Nat, Place;
            op z -> Nat; op s(Nat) -> Nat;
            op {} -> Place; op next(Place) -> Place; op walk(Nat, Place) -> Place;
        }}
        theory Table for Ring {{
            stay: walk(z, X) => X;
            go: walk(s(N), X) => walk(N, next(X));
            {}
        }}",
        names.join(", "),
        (0..rules).map(rule).collect::<String>()
    )
}
