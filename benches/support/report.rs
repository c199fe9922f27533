//! Clocks, filters and Markdown tables.

use std::time::{Duration, Instant};

/// The result of `work`, and the time that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    let result = work();
    (result, start.elapsed())
}

/// The least of the times that `round` reports. Other load on the machine only ever adds time.
pub fn best(rounds: usize, mut round: impl FnMut() -> Duration) -> Duration {
    (0..rounds).map(|_| round()).min().expect("at least one round")
}

/// The names after `--` on cargo's command line. None selects everything.
pub struct Filter(Vec<String>);

impl Filter {
    /// Exits with a message if a word selects none of `names`.
    pub fn from_args(names: &[&str]) -> Filter {
        let words: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
        if let Some(word) = words.iter().find(|word| !names.iter().any(|name| name.contains(*word)))
        {
            eprintln!("no measurement is named `{word}`; the names are {}", names.join(", "));
            std::process::exit(2);
        }
        Filter(words)
    }

    pub fn selects(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|word| name.contains(word))
    }
}

/// Starts a table.
pub fn header(titles: &[&str]) {
    println!("\n| {} |\n|{}", titles.join(" | "), " --- |".repeat(titles.len()));
}

pub fn row(cells: &[&str]) {
    println!("| {} |", cells.join(" | "));
}

/// About three significant digits.
pub fn number(value: f64) -> String {
    match value {
        100.0.. => count(value.round() as u64),
        10.0.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    }
}

/// With commas between the thousands.
pub fn count(value: u64) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

pub fn time(time: Duration) -> String {
    let (scale, unit) = match time.as_nanos() {
        ..1_000 => (1e9, "ns"),
        1_000..1_000_000 => (1e6, "µs"),
        1_000_000..1_000_000_000 => (1e3, "ms"),
        _ => (1.0, "s"),
    };
    format!("{} {unit}", number(time.as_secs_f64() * scale))
}

pub fn megabytes(bytes: u64) -> String {
    format!("{} MB", number(bytes as f64 / 1e6))
}

pub fn times(ratio: f64) -> String {
    format!("{}×", number(ratio))
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "**missed**" }
}
