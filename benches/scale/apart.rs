//! Runs a job in a process of its own, so that the peak memory is that job's.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::report::megabytes;

/// Holds the name of the job that a child process runs.
const JOB: &str = "SOS_BENCH_JOB";

/// What a job reported, and the resident bytes of its process at the peak.
pub struct Figures<const N: usize> {
    pub values: [u64; N],
    pub peak: Option<u64>,
}

impl<const N: usize> Figures<N> {
    pub fn memory(&self) -> String {
        self.peak.map_or("unknown".into(), megabytes)
    }
}

pub fn nanos(time: Duration) -> u64 {
    time.as_nanos() as u64
}

/// The words that name this process's job, if it is a child.
pub fn job() -> Option<Vec<String>> {
    Some(std::env::var(JOB).ok()?.split('/').map(str::to_owned).collect())
}

/// Linux only.
fn peak_resident() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

/// Hands a child's figures to its parent.
pub fn report(values: &[u64]) {
    values.iter().copied().chain(peak_resident()).for_each(|value| println!("{value}"));
}

pub fn run<const N: usize>(job: &[&str]) -> Figures<N> {
    let mut command = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    let output = command.env(JOB, job.join("/")).stderr(Stdio::inherit()).output();
    let output = output.expect("the benchmark can start itself");
    assert!(output.status.success(), "the job {job:?} failed: {}", output.status);
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.lines().map(|line| line.parse().expect("a job prints numbers"));
    let values = [(); N].map(|()| numbers.next().expect("the job prints all its figures"));
    Figures { values, peak: numbers.next() }
}
