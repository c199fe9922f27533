//! Hunts for untrue outcomes on random theories. `docs/hunt.md` is the manual.

mod campaign;
mod finding;
mod generate;
mod judge;
mod product;
mod reference;
mod shrink;
mod tally;
mod trial;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;

use crate::campaign::{Campaign, Report};
use crate::trial::{BATCH, Batch};

const PROGRESS_EVERY: Duration = Duration::from_secs(10);

/// Hunts for untrue outcomes on random theories. Exits with 1 if it finds one.
#[derive(Parser)]
struct Arguments {
    /// The first seed. Each seed is one problem.
    #[arg(long, value_name = "SEED", default_value_t = 0)]
    from: u64,
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    problems: u64,
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    threads: u16,
    /// Writes each finding to a file in this folder.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Stops after this many findings.
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_findings: usize,
    /// Skips the seeds whose theory lacks this feature, as named in the final table.
    #[arg(long = "feature", value_name = "NAME")]
    features: Vec<String>,
    /// Multiplies the step limit of each search.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    effort: u16,
    /// Does not judge time, so that the result is the same on every machine.
    #[arg(long)]
    no_clock: bool,
    /// Prints the first seed's theory and problem, and solves nothing.
    #[arg(long)]
    show: bool,
}

fn main() -> ExitCode {
    let Arguments { from, problems, threads, out, max_findings, features, effort, no_clock, show } =
        Arguments::parse();
    if show {
        println!("{}", Batch::new(from / BATCH, effort).text(from));
        return ExitCode::SUCCESS;
    }
    let save = |report: &Report| {
        let Some(folder) = &out else { return Ok(()) };
        std::fs::create_dir_all(folder)?;
        std::fs::write(
            folder.join(format!("seed_{}.sos", report.seed)),
            format!("{}\n", report.text),
        )
    };
    let seeds = from..from.saturating_add(problems);
    let campaign = Campaign {
        seeds,
        threads: threads.into(),
        max_findings,
        uses_clock: !no_clock,
        effort,
        features,
    };
    let (start, mut last) = (Instant::now(), Instant::now());
    let summary = |tally: &tally::Tally| {
        let (problems, findings) = (tally.total("outcome"), tally.total("findings"));
        let (complete, seconds) = (tally.percent_complete(), start.elapsed().as_secs());
        format!("{problems} problems in {seconds} s, {complete}% complete, {findings} findings")
    };
    let (tally, reports) = campaign.run(|tally, report| {
        if let Some(report) = report {
            println!("{}\n", report.text);
            save(report).unwrap_or_else(|error| eprintln!("cannot save the finding: {error}"));
        }
        if last.elapsed() >= PROGRESS_EVERY {
            eprintln!("{}", summary(tally));
            last = Instant::now();
        }
    });
    println!("{tally}\n{}", summary(&tally));
    if tally.total("outcome") == 0 && reports.is_empty() {
        eprintln!("error: no problem was tried");
        return ExitCode::from(2);
    }
    ExitCode::from(u8::from(!reports.is_empty()))
}

#[test]
fn no_outcome_is_untrue() {
    let campaign = Campaign {
        seeds: 0..20 * BATCH,
        threads: 1,
        max_findings: 3,
        uses_clock: false,
        effort: 1,
        features: Vec::new(),
    };
    let (tally, reports) = campaign.run(|_, _| {});
    let texts: Vec<_> = reports.iter().map(|report| &*report.text).collect();
    assert!(texts.is_empty(), "{}", texts.join("\n\n"));
    for test in ["planted", "small scope", "metamorphic"] {
        assert!(tally.count(test, "covered") > 10 * tally.count(test, "undecided"), "{tally}");
    }
}
