% The first-order problems. Each round prints its seconds, once its answer is checked.

tree(0, Leaf, N, Term) :- !, call(Leaf, N, Term).
tree(Depth, Leaf, N, f(L, R)) :-
    Below is Depth - 1, Even is 2 * N, Odd is Even + 1,
    tree(Below, Leaf, Even, L), tree(Below, Leaf, Odd, R).

unknown(_, _).
constant(N, Term) :- ( N mod 3 =:= 0 -> Term = a ; Term = b ).

% f(X1, f(X2, .. a)) and f(f(X0, X0), f(f(X1, X1), .. a))
chain(0, _, a, a) :- !.
chain(N, X, f(Y, L), f(f(X, X), R)) :- M is N - 1, chain(M, Y, L, R).

problem(tree, Depth, L, R) :- tree(Depth, unknown, 0, L), tree(Depth, constant, 0, R).
problem(chain, Length, L, R) :- chain(Length, _, L, R).

% Each of these refuses a cyclic answer. A bare `=` does not.
unify(builtin, L, R) :- unify_with_occurs_check(L, R).
unify(acyclic, L, R) :- L = R, acyclic_term(L).
unify(flag, L, R) :- L = R.

round(Idiom, L, R) :-
    get_time(Start), unify(Idiom, L, R), get_time(End),
    L == R,
    Seconds is End - Start,
    format("seconds ~9f~n", [Seconds]).

race(Idiom, Name, Size, Rounds) :-
    problem(Name, Size, L, R),
    garbage_collect,
    set_prolog_flag(gc, false),
    ( Idiom == flag -> set_prolog_flag(occurs_check, true) ; true ),
    \+ unify(Idiom, X, f(X)),
    forall(between(1, Rounds, _), round(Idiom, L, R)).
