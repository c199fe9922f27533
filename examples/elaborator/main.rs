//! An elaborator for a small dependently typed language with implicit arguments and holes, on the
//! incremental solver.

mod elaborate;
mod language;
mod surface;

const PROGRAM: &str = r"
Nat : Type
zero : Nat
succ : Nat -> Nat
Vec : Type -> Nat -> Type
nil : {A : Type} -> Vec A zero
cons : {A : Type} -> {n : Nat} -> A -> Vec A n -> Vec A (succ n)
head : {A : Type} -> {n : Nat} -> Vec A (succ n) -> A
Eq : {A : Type} -> A -> A -> Type
refl : {A : Type} -> {x : A} -> Eq x x
cong : {A : Type} -> {x : A} -> {y : A} -> (f : A -> A) -> Eq x y -> Eq (f x) (f y)
id : {A : Type} -> A -> A = \x. x
pair : Vec _ _ = cons zero (cons (id zero) nil)
twice : {A : Type} -> (A -> A) -> A -> A = \f. \x. f (f x)
two : Eq (twice succ zero) (succ _) = refl
step : (n : Nat) -> Eq n zero -> Eq (succ n) (succ zero) = \n. \p. cong succ p
empty : Nat = head nil
mixed : Vec Nat _ = cons Nat nil
vague : Vec _ zero = nil
stray : Nat = zero zero
";

fn report() -> String {
    let mut elaborator = elaborate::Elaborator::new();
    let line = |line| {
        elaborator.line(line).unwrap_or_else(|error| format!("{line}\n  error: {error}")) + "\n"
    };
    PROGRAM.trim().lines().map(line).collect()
}

fn main() {
    print!("{}", report());
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report());
}
