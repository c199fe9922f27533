//! The types, and all that the solver needs to know to unify them.

use sos_macros::{signature, theory};

signature! {
    pub Types extends sos::Lists {
        type Ty, Row, Effects, Unit, Label = String, Size = i64;
        op bool, text -> Ty;
        op num(Unit) -> Ty;
        op fun(Ty, Effects, Ty) -> Ty;
        op tuple(List<Ty>) -> Ty;
        op record(Row) -> Ty;
        op array(Size, Ty) -> Ty;

        op empty -> Row;
        op field(Label, Ty, Row) -> Row;
        op pure -> Effects;
        op effect(Label) -> Effects;
        op union(Effects, Effects) -> Effects;
        op one -> Unit;
        op base(Label) -> Unit;
        op inverse(Unit) -> Unit;
        op times(Unit, Unit) -> Unit;
        op plus, product(Size, Size) -> Size;
    }
}

theory! {
    pub Typing for Types {
        // Records: two fields change places only if their labels differ.
        swap: field(K, A, field(L, B, R)) = field(L, B, field(K, A, R)) if K != L;

        // Effects are sets.
        union_comm: union(E, F) = union(F, E);
        union_assoc: union(union(E, F), G) = union(E, union(F, G));
        union_self: union(E, E) = E;
        union_pure: union(E, pure) = E;

        // Units of measure are an Abelian group.
        times_comm: times(U, V) = times(V, U);
        times_assoc: times(times(U, V), W) = times(U, times(V, W));
        times_one: times(U, one) = U;
        times_inverse: times(U, inverse(U)) = one;

        // Sizes are computed.
        sum: plus(M, N) => #{M + N};
        area: product(M, N) => #{M * N};
    }
}

/// What every program can use. Each is generalised over its metavariables.
pub const BUILT_IN: [(&str, &str); 19] = [
    ("true", "bool"),
    ("false", "bool"),
    (";", "fun(A, pure, fun(B, pure, B))"),
    ("==", "fun(A, pure, fun(A, pure, bool))"),
    ("<", "fun(num(U), pure, fun(num(U), pure, bool))"),
    ("+", "fun(num(U), pure, fun(num(U), pure, num(U)))"),
    ("-", "fun(num(U), pure, fun(num(U), pure, num(U)))"),
    ("*", "fun(num(U), pure, fun(num(V), pure, num(times(U, V))))"),
    ("/", "fun(num(U), pure, fun(num(V), pure, num(times(U, inverse(V)))))"),
    ("sqrt", "fun(num(times(U, U)), pure, num(U))"),
    ("++", "fun(array(M, A), pure, fun(array(N, A), pure, array(plus(M, N), A)))"),
    ("flatten", "fun(array(M, array(N, A)), pure, array(product(M, N), A))"),
    ("zip", "fun(array(N, A), pure, fun(array(N, B), pure, array(N, tuple([A, B]))))"),
    ("map", "fun(fun(A, E, B), pure, fun(array(N, A), E, array(N, B)))"),
    ("sum", "fun(array(N, num(U)), pure, num(U))"),
    ("print", r#"fun(text, effect("io"), tuple([]))"#),
    ("random", r#"fun(tuple([]), effect("random"), num(one))"#),
    ("fail", r#"fun(text, effect("fail"), A)"#),
    ("purely", "fun(fun(A, pure, B), pure, fun(A, pure, B))"),
];
