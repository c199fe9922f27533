//! Programs for the example elaborator, of the kinds that smalltt's benchmarks have.

use std::fmt::Write;

/// The formers of the object language's types, each with its number of arguments.
const FORMERS: [(&str, usize); 6] =
    [("num", 0), ("one", 0), ("void", 0), ("fn", 2), ("both", 2), ("either", 2)];

/// Its constructors: a name, the implicit parameters, the types of the arguments, and the result.
/// `T` is the family of terms, and `#` takes the number of the copy.
const CONSTRUCTORS: [(&str, &str, &[&str], &str); 13] = [
    ("use", "G a", &["In# G a"], "T G a"),
    ("abs", "G a b", &["T (push# G a) b"], "T G (fn# a b)"),
    ("call", "G a b", &["T G (fn# a b)", "T G a"], "T G b"),
    ("star", "G", &[], "T G one#"),
    ("couple", "G a b", &["T G a", "T G b"], "T G (both# a b)"),
    ("first", "G a b", &["T G (both# a b)"], "T G a"),
    ("second", "G a b", &["T G (both# a b)"], "T G b"),
    ("inl", "G a b", &["T G a"], "T G (either# a b)"),
    ("inr", "G a b", &["T G b"], "T G (either# a b)"),
    ("split", "G a b c", &["T G (either# a b)", "T G (fn# a c)", "T G (fn# b c)"], "T G c"),
    ("nought", "G", &[], "T G num#"),
    ("next", "G", &["T G num#"], "T G num#"),
    ("iterate", "G a", &["T G num#", "T G (fn# num# (fn# a a))", "T G a"], "T G a"),
];

const CONTEXTS: &str = "
Env# : U
  = ∀(E : U) (empty : E) (push : E → Sort# → E) ⊢ E

empty# : Env#
  = λ E empty push. empty

push# : Env# → Sort# → Env#
  = λ G a E empty push. push (G E empty push) a

In# : Env# → Sort# → U
  = λ G a. ∀(I : Env# → Sort# → U)
    (here : {G a} → I (push# G a) a)
    (there : {G b a} → I G a → I (push# G b) a)
  ⊢ I G a

here# : {G a} → In# (push# G a) a
  = λ I here there. here°°

there# : {G b a} → In# G a → In# (push# G b) a
  = λ i I here there. there°°° (i I here there)
";

const PROGRAMS: &str = "
x# : {G a} → Term# (push# G a) a
  = use# here#

y# : {G a b} → Term# (push# (push# G a) b) a
  = use# (there# here#)

z# : {G a b c} → Term# (push# (push# (push# G a) b) c) a
  = use# (there# (there# here#))

w# : {G a b c d} → Term# (push# (push# (push# (push# G a) b) c) d) a
  = use# (there# (there# (there# here#)))

bit# : Sort# = either# one# one#

on# : {G} → Term# G bit#
  = inl# star#

off# : {G} → Term# G bit#
  = inr# star#

choose# : {G a} → Term# G (fn# a (fn# a (fn# bit# a)))
  = abs# (abs# (abs# (split# x# (abs# w#) (abs# z#))))

flip# : {G a b} → Term# G (fn# (both# a b) (both# b a))
  = abs# (couple# (second# x#) (first# x#))

thrice# : {G a} → Term# G (fn# (fn# a a) (fn# a a))
  = abs# (abs# (call# y# (call# y# (call# y# x#))))

plus# : {G} → Term# G (fn# num# (fn# num# num#))
  = abs# (abs# (iterate# y#
      (abs# (abs# (next# x#)))
      x#))

times# : {G} → Term# G (fn# num# (fn# num# num#))
  = abs# (abs# (iterate# y#
      (abs# (abs# (call# (call# plus# z#) x#)))
      nought#))

power# : {G} → Term# G (fn# num# (fn# num# num#))
  = abs# (abs# (iterate# x#
      (abs# (abs# (call# (call# times# w#) x#)))
      (next# nought#)))
";

/// A Church-encoded typed lambda calculus, renamed and repeated to this many lines.
pub fn calculus(lines: usize) -> String {
    marked(lines).replace(['∀', '°'], "").replace('⊢', "→")
}

/// The same definitions for Coq, where a bound variable takes no implicit arguments.
pub fn calculus_for_coq(lines: usize) -> String {
    let definition = |text: &str| {
        let (head, value) = text.split_once(" = ").expect("it has a value");
        let (name, ty) = head.split_once(" : ").expect("it has a type");
        let implicit = ty.split_once("} → ").map(|(vars, ty)| (format!("{vars}}}"), ty));
        let (vars, ty) = implicit.unwrap_or((String::new(), ty));
        let value = value.replace('{', "forall ").replace("} →", ",").replace('.', " =>");
        format!("Definition {name} {vars} : {ty} := {value}.\n")
    };
    let text = String::from_iter(marked(lines).trim().split("\n\n").map(definition));
    let words =
        [("∀", "forall "), ("⊢", ","), ("°", " _"), ("λ", "fun"), ("→", "->"), (" U", " Type")];
    words.iter().fold(text, |text, (ours, theirs)| text.replace(ours, theirs))
}

/// `∀` and `⊢` enclose the binders of a function type, and `°` is an argument that is left out.
fn marked(lines: usize) -> String {
    let formers = FORMERS.map(|former| former.0).join(" ");
    let mut text = String::from("\nSort# : U\n  = ∀(S : U)\n");
    for (name, arity) in FORMERS {
        _ = writeln!(text, "    ({name} : {}S)", "S → ".repeat(arity));
    }
    text += "  ⊢ S\n";
    for (name, arity) in FORMERS {
        let params = &["a", "b"][..arity];
        let args = String::from_iter(params.iter().map(|it| format!(" ({it} S {formers})")));
        let (ty, params) = ("Sort# → ".repeat(arity), params.join(" "));
        _ = writeln!(text, "\n{name}# : {ty}Sort#\n  = λ {params} S {formers}. {name}{args}");
    }
    text += CONTEXTS;
    let all = CONSTRUCTORS.map(|it| it.0).join(" ");
    let types = CONSTRUCTORS.map(|(_, implicit, args, result)| {
        format!("{{{implicit}}} → {}", [args, &[result]].concat().join(" → "))
    });
    text += "\nTerm# : Env# → Sort# → U\n  = λ G a. ∀(T : Env# → Sort# → U)\n";
    for ((name, ..), ty) in CONSTRUCTORS.iter().zip(&types) {
        _ = writeln!(text, "    ({name} : {ty})");
    }
    text += "  ⊢ T G a\n";
    for ((name, implicit, args, _), ty) in CONSTRUCTORS.iter().zip(&types) {
        let params = &["p", "q", "r"][..args.len()];
        _ = writeln!(text, "\n{name}# : {}", ty.replace("T ", "Term# "));
        let holes = "°".repeat(implicit.split(' ').count());
        _ = writeln!(text, "  = λ {} T {all}. {name}{holes}", params.join(" "));
        for (param, arg) in params.iter().zip(*args) {
            _ = match arg.starts_with("T ") {
                true => writeln!(text, "    ({param} T {all})"),
                false => writeln!(text, "    {param}"),
            };
        }
    }
    text += PROGRAMS;
    let copies = lines.div_ceil(text.lines().count());
    (0..copies).map(|copy| text.replace('#', &copy.to_string())).collect()
}

const PRELUDE: &str = "
Nat : U = (N : U) → (N → N) → N → N
zero : Nat = λ N s z. z
succ : Nat → Nat = λ n N s z. s (n N s z)
Eq : {A} → A → A → U = λ {A} x y. (P : A → U) → P x → P y
refl : {A}{x : A} → Eq x x = λ P p. p
";

/// The identity applied to itself, pairs of pairs, and a vector, of these sizes.
pub fn growth(identities: usize, pairs: usize, elements: usize) -> String {
    let lets = (0..pairs).map(|at| format!("    let p{} = twin p{at};\n", at + 1));
    let (lets, chain) = (String::from_iter(lets), " same".repeat(identities));
    let items = format!("{}none{}", "(more U ".repeat(elements), ")".repeat(elements));
    format!(
        "{PRELUDE}
same : {{A}} → A → A = λ x. x
chain : {{A}} → A → A ={chain}
Both : U → U → U = λ A B. (P : U) → (A → B → P) → P
twin : {{A}} → A → Both A A = λ a P both. both a a
nested =\n    let p0 = U;\n{lets}    p{pairs}
nestedUnder = λ (A : U) (p0 : A).\n{lets}    p{pairs}
Vec : U → Nat → U = λ A n. (V : Nat → U) → V zero → ({{n}} → A → V n → V (succ n)) → V n
none : {{A}} → Vec A zero = λ V none more. none
more : {{A n}} → A → Vec A n → Vec A (succ n) = λ a v V none more. more a (v V none more)
vector = {items}
"
    )
}

/// Compares numerals of ten to the power `digits`, and full trees of this depth.
pub fn conversion(digits: usize, depth: usize) -> String {
    let power =
        |ten: &str| (1..digits).fold(ten.to_owned(), |all, _| format!("(times {all} {ten})"));
    let (large, other) = (power("(times two five)"), power("(times five two)"));
    let deep = format!("{}zero{}", "(succ ".repeat(depth), ")".repeat(depth));
    let sum = (2..depth).fold("two".to_owned(), |all, _| format!("(plus {all} (succ zero))"));
    format!(
        "{PRELUDE}
plus : Nat → Nat → Nat = λ m n N s z. m N s (n N s z)
times : Nat → Nat → Nat = λ m n N s. m N (n N s)
two : Nat = λ N s z. s (s z)
five : Nat = λ N s z. s (s (s (s (s z))))
large = {large}
other = {other}
numerals : Eq large other = refl
Tree : U = (T : U) → (T → T → T) → T → T
tip : Tree = λ T fork tip. tip
fork : Tree → Tree → Tree = λ l r T fork tip. fork (l T fork tip) (r T fork tip)
full : Tree → Nat → Tree = λ bottom n. n Tree (λ t. fork t t) bottom
deep = {deep}
summed = {sum}
trees : Eq (full tip deep) (full tip summed) = refl
treesWithHole : Eq (full tip deep) (full _ deep) = refl
"
    )
}
