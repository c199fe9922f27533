//! Finds the declarations that a macro refers to, by ordinary Rust paths.
//!
//! Each declaration also defines a `macro_rules!` macro under its own name. Called with some tokens,
//! that calls `__resume!` with them and its [`Record`]. So a macro expands to a call of each of its
//! paths in turn, and does its work once it has all their records. Before that, it asks rustc about
//! its [`conditions`] in the same way.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Group, TokenStream};
use quote::quote;
use sos_syntax::load;
use sos_syntax::parse::{self, Ast, Diagnostic, Parsed, Path, Tokens};
use syn::parse::{ParseStream, Parser};

use crate::conditions::{self, Configured};
use crate::input::Input;
use crate::job::{Job, Reference};
use crate::record::Record;
use crate::{crates, expression, signature, theory};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Signature,
    Theory,
    Problem,
    Term,
}

const KINDS: [Kind; 4] = [Kind::Signature, Kind::Theory, Kind::Problem, Kind::Term];

/// What a path must name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Signature,
    Theory,
    Either,
}

pub fn start(kind: Kind, tokens: TokenStream) -> TokenStream {
    // Tells apart equal declarations, whose exported macros share the root of the crate.
    let (mut hasher, site) = (DefaultHasher::new(), proc_macro::Span::call_site());
    (site.file(), format!("{site:?}")).hash(&mut hasher);
    advance(&State {
        kind,
        site: hasher.finish(),
        tokens,
        answers: Vec::new(),
        records: Vec::new(),
    })
}

pub fn resume(tokens: TokenStream) -> syn::Result<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let misused = input.error("only a declaration's own macro may call this");
        let kind = KINDS.get(input.parse::<syn::LitInt>()?.base10_parse::<usize>()?);
        let site = input.parse::<syn::LitInt>()?.base10_parse()?;
        let (tokens, mut records) = (input.parse::<Group>()?.stream(), Vec::new());
        let mut answers = Vec::new();
        while input.peek(syn::LitBool) {
            answers.push(input.parse::<syn::LitBool>()?.value);
        }
        while !input.is_empty() {
            records.push(input.parse()?);
        }
        Ok(State { kind: *kind.ok_or(misused)?, site, tokens, answers, records })
    };
    Ok(advance(&parser.parse2(tokens)?))
}

pub struct State {
    kind: Kind,
    site: u64,
    tokens: TokenStream,
    /// For the conditions that have been asked so far.
    answers: Vec<bool>,
    /// For the paths that have been called so far.
    records: Vec<Record>,
}

fn advance(state: &State) -> TokenStream {
    let configured = match state.kind {
        Kind::Signature | Kind::Theory => {
            conditions::configure(state.tokens.clone(), &state.answers)
        }
        Kind::Problem | Kind::Term => Configured::Kept(state.tokens.clone()),
    };
    let input = match configured {
        Configured::Kept(tokens) => Input::new(tokens),
        Configured::Removed => return TokenStream::new(),
        Configured::Asks(condition) => return state.ask(&condition),
    };
    let each = |paths: &[Path], wanted| {
        paths.iter().map(|path| (path.clone(), wanted)).collect::<Vec<_>>()
    };
    match state.kind {
        Kind::Signature => {
            let paths = |it: &parse::SignatureDecl| each(&it.extends, Wanted::Signature);
            state.run(input, parse::parse_signature, paths, signature::expand)
        }
        Kind::Theory => {
            let paths = |it: &parse::TheoryDecl| {
                [vec![(it.signature.clone(), Wanted::Signature)], each(&it.extends, Wanted::Theory)]
                    .concat()
            };
            state.run(input, parse::parse_theory, paths, theory::expand)
        }
        Kind::Problem => {
            let paths = |it: &parse::ProblemDecl| vec![(it.theory.clone(), Wanted::Theory)];
            state.run(input, parse::parse_problem, paths, expression::problem)
        }
        Kind::Term => {
            let paths = |it: &parse::TermDecl| vec![(it.path.clone(), Wanted::Either)];
            state.run(input, parse::parse_term, paths, expression::term)
        }
    }
}

impl State {
    fn run<T>(
        &self,
        input: Input,
        parser: fn(Tokens) -> Parsed<T>,
        paths: impl FnOnce(&T) -> Vec<(Path, Wanted)>,
        expand: fn(Job<'_, T>) -> TokenStream,
    ) -> TokenStream {
        let Parsed { ast, item, mut errors } = input.parse(parser);
        let Some(declared) = item else {
            let errors = input.errors(&errors);
            return match self.kind {
                Kind::Signature | Kind::Theory => errors,
                Kind::Problem | Kind::Term => quote!({ #errors }),
            };
        };
        let (mut records, mut references, mut faulty) = (self.records.iter(), Vec::new(), false);
        for (path, wanted) in paths(&declared) {
            let tokens = input.stream(path.span);
            let ready_made = ready_made(&ast, &path, wanted);
            let is_ready_made = ready_made.is_some();
            let record = match ready_made {
                Some(found) => found.map_err(|error| errors.push(error)).unwrap_or_default(),
                None => match records.next() {
                    Some(record) => record.clone(),
                    None => return self.call(&tokens),
                },
            };
            if record.has_failed() {
                faulty = true;
            } else if wanted != Wanted::Either && record.is_theory() != (wanted == Wanted::Theory) {
                let message = match wanted {
                    Wanted::Theory => "expected a theory, found a signature",
                    _ => "expected a signature, found a theory",
                };
                errors.push(Diagnostic::new(path.span, message));
                faulty = true;
            }
            references.push(Reference { path: tokens, record, is_ready_made });
        }
        let references = (!faulty).then_some(references);
        expand(Job { input: &input, ast, declared, errors, references, site: self.site })
    }

    /// The path of `__resume!` goes along, as the declaring crate may know it by another.
    fn call(&self, path: &TokenStream) -> TokenStream {
        let (macros, state) = (crates::macros(), self.encode());
        quote!(#path! { [#macros::__resume] #state })
    }

    /// All conditions are asked before the first record comes, so the answer goes last.
    fn ask(&self, condition: &TokenStream) -> TokenStream {
        let (macros, state) = (crates::macros(), self.encode());
        quote! {
            #[cfg(#condition)]
            #macros::__resume! { #state true }
            #[cfg(not(#condition))]
            #macros::__resume! { #state false }
        }
    }

    /// What [`resume`] reads.
    fn encode(&self) -> TokenStream {
        let State { site, tokens, answers, records, .. } = self;
        let kind = self.kind as usize;
        quote!(#kind #site { #tokens } #(#answers)* #(#records)*)
    }
}

/// What a path `sos::Name` names.
fn ready_made(ast: &Ast, path: &Path, wanted: Wanted) -> Option<Result<Record, Diagnostic>> {
    let [root, name] = &path.segments[..] else { return None };
    if ast.text(root.symbol) != "sos" {
        return None;
    }
    let (library, name) = (load::library(), ast.text(name.symbol));
    if let Some(signature) = library.signature(name) {
        return Some(Ok(Record::of_signature(signature)));
    }
    if let Some(theory) = library.theory(name) {
        return Some(Ok(Record::of_signature(&theory.signature).with_theory(theory)));
    }
    let signatures = library.signatures.iter().filter(|_| wanted != Wanted::Theory);
    let theories = library.theories.iter().filter(|_| wanted != Wanted::Signature);
    let names = signatures.map(|it| &*it.name).chain(theories.map(|it| &*it.name));
    let names: Vec<&str> = names.collect();
    let unknown = Diagnostic::new(path.span, format!("`sos` has no `{name}`"));
    let help = format!("it has {}", names.join(", "));
    Some(Err(unknown.with_nearest(name, names).or_help(help)))
}
