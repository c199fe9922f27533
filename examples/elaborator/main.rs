//! An elaborator for a dependently typed language with implicit arguments and holes.
//!
//! `cargo run --release --example elaborator -- FILE` checks a file. Without one it shows what it
//! makes of a small program. It has no unifier and no evaluator: both are the solver's.

mod elaborate;
mod language;
mod lexer;
mod show;
mod surface;
#[cfg(test)]
mod tests;

use std::process::ExitCode;

use elaborate::Elaborator;
use lexer::{Error, Token};

/// Only the demonstration may leave out a value.
const PROGRAM: &str = r"
Nat : U
zero : Nat
succ : Nat → Nat
Vec : U → Nat → U
nil : {A} → Vec A zero
cons : {A n} → A → Vec A n → Vec A (succ n)
head : {A n} → Vec A (succ n) → A
Eq : {A} → A → A → U
refl : {A}{x : A} → Eq x x
cong : {A}{x y : A}(f : A → A) → Eq x y → Eq (f x) (f y)
id : {A} → A → A = λ x. x
pair : Vec _ _ = cons zero (cons (id zero) nil)
twice : {A} → (A → A) → A → A = λ f x. f (f x)
two : Eq (twice succ zero) (succ _) = refl
step : (n : Nat) → Eq n zero → Eq (succ n) (succ zero) = λ n p. cong succ p
empty : Nat = head nil
mixed : Vec Nat _ = cons Nat nil
vague : Vec _ zero = nil
stray : Nat = zero zero
";

fn definitions<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.split_inclusive(|token| token.text.is_empty())
}

fn check(source: &str) -> Result<(), Error> {
    let (tokens, mut elaborator) = (lexer::tokens(source)?, Elaborator::new()?);
    definitions(&tokens).try_for_each(|it| elaborator.define(&surface::parse(it, false)?).map(drop))
}

fn demonstration() -> Result<String, Error> {
    let (tokens, mut elaborator) = (lexer::tokens(PROGRAM)?, Elaborator::new()?);
    let mut report = String::new();
    for tokens in definitions(&tokens) {
        let definition = surface::parse(tokens, true)?;
        match elaborator.define(&definition) {
            Ok(own) => {
                report += &format!("{} : {}", definition.name.text, elaborator.show(own.ty)?);
                if definition.value.is_some() {
                    report += &format!(" = {}", elaborator.show(own.term)?);
                }
            }
            Err(error) => report += &located("demonstration", PROGRAM, &error),
        }
        report.push('\n');
    }
    Ok(report)
}

fn located(file: &str, source: &str, Error { at, message }: &Error) -> String {
    let start = source[..*at].rfind('\n').map_or(0, |end| end + 1);
    let (line, column) =
        (source[..start].matches('\n').count(), source[start..*at].chars().count());
    let skipped = column.saturating_sub(80);
    let text = source[start..].lines().next().unwrap_or_default().chars().skip(skipped).take(160);
    let (text, indent) = (String::from_iter(text), " ".repeat(column - skipped));
    format!("{file}:{}:{}: error: {message}\n  {text}\n  {indent}^", line + 1, column + 1)
}

fn run() -> Result<(), String> {
    let Some(path) = std::env::args_os().nth(1) else {
        print!("{}", demonstration().map_err(|error| error.message)?);
        return Ok(());
    };
    let file = path.to_string_lossy();
    let source = std::fs::read_to_string(&path).map_err(|why| format!("{file}: error: {why}"))?;
    check(&source).map_err(|error| located(&file, &source, &error))
}

/// Runs `f` with a stack for the deepest term that the parser takes.
fn with_stack<T: Send + 'static>(f: impl FnOnce() -> T + Send + 'static) -> T {
    let thread = std::thread::Builder::new().stack_size(surface::MOST_DEPTH * (16 << 10)).spawn(f);
    thread.expect("a thread can be started").join().expect("the checker does not panic")
}

fn main() -> ExitCode {
    with_stack(run)
        .map_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
