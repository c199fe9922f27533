//! Runs an interpreter backwards to find a program that evaluates to itself.

use sos_macros::{problem, signature, theory};

signature! {
    /// S-expressions over four symbols, and their values. The one variable is `x`.
    pub Lisp {
        type Sexp, Value, Frame;
        op nil, quote, lambda, list, x -> Sexp;
        #[infix(+, right, 5)]
        op cons(Sexp, Sexp) -> Sexp;
        op datum, function(Sexp) -> Value;
        op top -> Frame;
        op holding(Value) -> Frame;
        op eval(Sexp, Frame) -> Value;
        op both, apply(Value, Value) -> Value;
    }
}

theory! {
    /// The interpreter. `a + b + nil` is the list `(a b)`.
    pub Interpreter for Lisp {
        look_up: eval(x, holding(V)) => V;
        quote: eval(quote + D + nil, F) => datum(D);
        lambda: eval(lambda + (x + nil) + Body + nil, F) => function(Body);
        list: eval(list + A + B + nil, F) => both(eval(A, F), eval(B, F));
        call: eval((H + T) + A + nil, F) => apply(eval(H + T, F), eval(A, F));
        both: both(datum(A), datum(B)) => datum(A + B + nil);
        #[may_diverge]
        apply: apply(function(Body), V) => eval(Body, holding(V));
    }
}

/// Lisp's own notation.
fn show(mut term: &LispTerm) -> String {
    let mut items = Vec::new();
    while let LispTerm::Cons(head, tail) = term {
        items.push(show(head));
        term = tail;
    }
    match term {
        LispTerm::Nil => format!("({})", items.join(" ")),
        atom if items.is_empty() => atom.to_string(),
        tail => format!("({} . {tail})", items.join(" ")),
    }
}

fn report() -> String {
    let problem = problem!(in Interpreter { exists Q: Sexp; eval(Q, top) =? datum(Q); });
    let quine = problem.unifiers().next().and_then(|unifier| unifier.get("Q"));
    quine.map_or("no quine found".to_owned(), |quine| show(&quine.body))
}

fn main() {
    println!("{}", report());
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report());
}
