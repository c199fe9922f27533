//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, Parser, Subcommand, ValueEnum};
use sos_runtime::{Options, Strategy, Weights};

const EXIT_STATUS: &str = "\
Exit status: 2 for invalid input or usage; else 1 if some problem has no unifier;
else 3 if some search stopped before its first unifier; else 0.";

/// Equational unification for languages with binders.
#[derive(Parser)]
#[command(name = "sos", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

impl Arguments {
    /// Exits with a message if the command line is invalid.
    pub fn read() -> Arguments {
        Arguments::try_parse().unwrap_or_else(|error| {
            if error.kind() != ErrorKind::MissingRequiredArgument {
                error.exit();
            }
            // In `solve --dot FILE`, what was taken for the optional OUT is the missing FILE.
            let words = std::env::args_os();
            Arguments::parse_from(words.map(|it| if it == "--dot" { "--dot=-".into() } else { it }))
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a file's declarations, and what its rules promise
    Check {
        /// A .sos file, or - for standard input
        file: PathBuf,
    },
    /// Print the unifiers of a file's problems, cheapest first
    #[command(after_help = EXIT_STATUS)]
    Solve(Box<Solve>),
    /// Check saved unifiers and their proofs against a file's problems
    #[command(
        after_help = "Exit status: 2 for invalid input or usage; else 1 if a line is refused; else 0."
    )]
    Verify {
        /// A .sos file, or - for standard input
        file: PathBuf,
        /// The output of `sos solve --json --proof`, or - for standard input
        answers: PathBuf,
    },
}

#[derive(Args)]
pub struct Solve {
    /// A .sos file, or - for standard input
    pub file: PathBuf,
    /// Solve only this problem
    #[arg(long, value_name = "NAME")]
    pub problem: Option<String>,
    /// Wait for the search to end, and leave out unifiers that are instances of others
    #[arg(long)]
    pub minimal: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
#[command(next_help_heading = "Limits, for each problem")]
struct Limits {
    /// Stop after this many unifiers
    #[arg(long, value_name = "N", default_value_t = 10)]
    max_unifiers: u64,
    /// Set no limit on unifiers
    #[arg(long, conflicts_with = "max_unifiers")]
    all: bool,
    #[arg(long, value_name = "N", help = format!(
        "Stop after this many steps [default: {}, or none with --timeout]", Options::DEFAULT_MAX_STEPS
    ))]
    max_steps: Option<u64>,
    /// Stop after this much time, such as 0.5
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Drop each state that would take the search past this much memory
    #[arg(long, value_name = "MIB", default_value_t = Options::DEFAULT_MAX_MEMORY >> 20)]
    max_memory: usize,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Print outcomes only
    #[arg(long, conflicts_with_all = ["trace", "proof"])]
    pub count: bool,
    /// Print JSON Lines: one for each unifier, then one for the outcome
    #[arg(long)]
    pub json: bool,
    /// Print with the file's names for binders and parameters, in place of x1 and z1
    #[arg(long)]
    user_names: bool,
    /// Prove each unifier from the axioms; with --json, in the form that `sos verify` checks
    #[arg(long)]
    pub proof: bool,
    /// Print the derivation of each unifier, rule by rule
    #[arg(long)]
    pub trace: bool,
    /// Write the search tree as one self-contained page
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Write the search tree for Graphviz; without OUT, print it in place of the unifiers
    #[arg(long, value_name = "OUT", num_args = 0..=1, default_missing_value = "-")]
    pub dot: Option<PathBuf>,
    /// Keep this many nodes for --html and --dot, besides the paths to unifiers
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_nodes: usize,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// Which rules to use
    #[arg(long, value_enum, default_value_t = Rules::Default)]
    strategy: Rules,
    /// What a rewrite, an operator, a metavariable and 32 nodes of the constraints each cost [default: 16,8,2,1]
    #[arg(long, value_name = "R,O,M,S", value_parser = weights)]
    weights: Option<Weights>,
    /// Use this many threads; the output stays the same
    #[arg(long, value_name = "N", default_value = "1")]
    pub threads: NonZeroUsize,
    /// For the pragmatic strategy: the uses of (mutate) on one path
    #[arg(long, value_name = "N")]
    max_mutations: Option<u32>,
    /// For the pragmatic strategy: the imitations and identifications on one path
    #[arg(long, value_name = "N")]
    max_growing_bindings: Option<u32>,
    /// For the pragmatic strategy: all guessed bindings on one path
    #[arg(long, value_name = "N")]
    max_bindings: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Rules {
    /// The paper's rules, with shortcuts wherever those lose no unifier
    Default,
    /// The paper's rules alone: complete and slow
    #[value(alias = "reference")]
    Paper,
    /// No (iterate), and limits on mutations and bindings
    Pragmatic,
}

fn seconds(text: &str) -> Result<Duration, String> {
    // Thirty years is no limit either, and a clock can add it.
    const LONGEST: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|seconds| seconds.is_finite() && *seconds >= 0.0);
    let duration = seconds.map(|seconds| Duration::from_secs_f64(seconds.abs().min(LONGEST)));
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

fn weights(text: &str) -> Result<Weights, String> {
    let parts: Result<Vec<u32>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match parts.as_deref() {
        Ok(&[rewrites, operators, metavariables, size]) => {
            Ok(Weights::new(rewrites, operators, metavariables, size))
        }
        _ => Err("expected four whole numbers, such as 16,8,2,1".to_owned()),
    }
}

impl Output {
    pub fn draws_tree(&self) -> bool {
        self.html.is_some() || self.dot.is_some()
    }
}

impl Solve {
    /// The error names a flag that would have no effect.
    pub fn options(&self) -> Result<Options, String> {
        let Solve { limits, output, search, .. } = self;
        let mut options = Options::new()
            .with_timing(true)
            .with_minimal(self.minimal)
            .with_proofs(output.proof)
            .with_user_names(output.user_names)
            .with_max_memory(limits.max_memory.saturating_mul(1 << 20))
            .with_strategy(match search.strategy {
                Rules::Default => Strategy::Default,
                Rules::Paper => Strategy::Paper,
                Rules::Pragmatic => Strategy::Pragmatic,
            });
        fn given<T>(options: Options, value: Option<T>, set: fn(Options, T) -> Options) -> Options {
            value.into_iter().fold(options, set)
        }
        let nodes =
            if output.draws_tree() { Some(output.max_nodes) } else { output.trace.then_some(1) };
        options = given(options, nodes, Options::with_trace);
        options = given(
            options,
            (!limits.all).then_some(limits.max_unifiers),
            Options::with_max_unifiers,
        );
        options = given(options, limits.max_steps, Options::with_max_steps);
        options = given(options, limits.timeout, Options::with_timeout);
        options = given(options, search.weights, Options::with_weights);
        for (flag, limit, set) in [
            ("--max-mutations", search.max_mutations, Options::with_max_mutations as fn(_, _) -> _),
            (
                "--max-growing-bindings",
                search.max_growing_bindings,
                Options::with_max_growing_bindings,
            ),
            ("--max-bindings", search.max_bindings, Options::with_max_bindings),
        ] {
            if limit.is_some() && search.strategy != Rules::Pragmatic {
                return Err(format!("{flag} needs `--strategy pragmatic`"));
            }
            options = given(options, limit, set);
        }
        Ok(options)
    }
}
