//! Runs `sos` and `eprover` as a user would, one process for each problem.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// What each prover is given. It is wall time for sos and processor time for E.
pub const LIMIT: Duration = Duration::from_secs(2);
/// A process that ignores its limit is ended after this time.
const PATIENCE: Duration = Duration::from_secs(30);

/// The schedule cuts its time into whole seconds, so under this limit it leaves some unused.
pub const E_MODES: [&str; 2] = ["--auto", "--auto-schedule"];

#[derive(PartialEq)]
pub enum Answer {
    Proved,
    GaveUp,
    /// A denial of a true problem, a proof that is refused, a crash or a hang.
    Wrong(String),
}

pub struct Attempt {
    pub answer: Answer,
    /// The whole process, with reading the file, analysing the theory and writing the proof.
    pub time: Duration,
}

impl Attempt {
    pub fn is_proved(&self) -> bool {
        self.answer == Answer::Proved
    }
}

/// Writes a file that stays after the run, so that a problem can be tried again alone.
pub fn scratch(name: &str, text: &str) -> Result<PathBuf, String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("equations");
    let path = folder.join(name);
    let written = fs::create_dir_all(&folder).and_then(|()| fs::write(&path, text));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    Ok(path)
}

/// A scratch file of this process alone, so that two measurements can run at once.
struct Transient(PathBuf);

impl Transient {
    fn new(name: &str, text: &str) -> Result<Transient, String> {
        scratch(&format!("{}.{name}", process::id()), text).map(Transient)
    }
}

impl Drop for Transient {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

struct Finished {
    /// None if it ran out of patience.
    status: Option<ExitStatus>,
    output: String,
    errors: String,
    time: Duration,
}

impl Finished {
    fn code(&self) -> Option<i32> {
        self.status?.code()
    }

    fn failure(&self, what: &str) -> Answer {
        Answer::Wrong(match self.status {
            Some(status) => format!("{what} failed ({status}): {}", self.errors.trim()),
            None => format!("{what} did not end in {} s", PATIENCE.as_secs()),
        })
    }
}

/// The output goes to files, since a long proof would fill a pipe while this waits.
fn finish(command: &mut Command, if_missing: &str) -> Result<Finished, String> {
    let (output, errors) = (Transient::new("stdout", "")?, Transient::new("stderr", "")?);
    let mut run = || {
        command.stdin(Stdio::null());
        command.stdout(fs::File::create(&output.0)?).stderr(fs::File::create(&errors.0)?);
        let start = Instant::now();
        let mut child = command.spawn()?;
        let mut status = None;
        while status.is_none() && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_micros(500));
            status = child.try_wait()?;
        }
        let time = start.elapsed();
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        let (output, errors) = (fs::read_to_string(&output.0)?, fs::read_to_string(&errors.0)?);
        Ok(Finished { status, output, errors, time })
    };
    run().map_err(|error: std::io::Error| {
        let program = command.get_program().display();
        match error.kind() {
            ErrorKind::NotFound => format!("there is no `{program}`; {if_missing}"),
            _ => format!("cannot run `{program}`: {error}"),
        }
    })
}

/// The `sos` command.
pub struct Sos(PathBuf);

impl Sos {
    pub fn find() -> Result<Sos, String> {
        crate::command::sos().map(Sos)
    }

    /// A unifier counts only if `sos verify` accepts its proof.
    pub fn solve(&self, file: &Path, problem: &str) -> Result<Attempt, String> {
        let run = |command: &mut Command| finish(command, "set `SOS` to the path of the command");
        let solved = run(Command::new(&self.0)
            .arg("solve")
            .arg(file)
            .args(["--problem", problem, "--max-unifiers", "1", "--json", "--proof"])
            .args(["--timeout", &LIMIT.as_secs().to_string()]))?;
        let answer = match solved.code() {
            Some(0) => {
                let answers = Transient::new("answers.jsonl", &solved.output)?;
                let verified = run(Command::new(&self.0).arg("verify").arg(file).arg(&answers.0))?;
                if verified.code() == Some(0) && verified.output.starts_with("1 unifier verified") {
                    Answer::Proved
                } else {
                    verified.failure("`sos verify`")
                }
            }
            Some(1) => Answer::Wrong("it says that there is no unifier".into()),
            Some(3) => Answer::GaveUp,
            _ => solved.failure("`sos solve`"),
        };
        Ok(Attempt { answer, time: solved.time })
    }
}

/// E is not asked for a proof, which would only slow it down.
pub fn eprover(mode: &str, clauses: &Path) -> Result<Attempt, String> {
    let limit = format!("--cpu-limit={}", LIMIT.as_secs());
    let ran = finish(
        Command::new("eprover").args([mode, "--silent", &limit]).arg(clauses),
        "on Debian, run `apt install eprover`",
    )?;
    // A schedule prints a status for each strategy that it tries.
    let says = |status| ran.output.contains(&format!("SZS status {status}"));
    let answer = if says("Unsatisfiable") {
        Answer::Proved
    } else if says("Satisfiable") {
        Answer::Wrong("it says that the problem is false".into())
    } else if says("ResourceOut") || says("GaveUp") {
        Answer::GaveUp
    } else {
        ran.failure("`eprover`")
    };
    Ok(Attempt { answer, time: ran.time })
}
