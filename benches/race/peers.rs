//! The peers' side. Each peer reads its own clock around the unification alone.
//!
//! Where a peer has several routes to an answer, all are run and the quickest counts.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::evaluation::{parity, unary};
use crate::support::problems::nested;

/// The best time, or why there is none.
type Time = Result<Duration, String>;
pub type Best = Result<Lap, String>;

pub struct Lap {
    /// The peer, and how it was asked.
    pub route: String,
    pub time: Duration,
    /// The bytes of its process at the peak, where they are measured.
    pub peak: Option<u64>,
}

/// GNU time, which prints a process's peak memory.
const METER: &str = "/usr/bin/time";

/// A command whose standard error ends with its [`peak`], if the meter is installed.
pub fn measured(program: impl AsRef<OsStr>) -> Command {
    if !Path::new(METER).exists() {
        return Command::new(program);
    }
    let mut command = Command::new(METER);
    command.args(["-f", "\n%M"]).arg(program);
    command
}

pub fn peak(errors: &str) -> Option<u64> {
    Some(errors.lines().last()?.parse::<u64>().ok()? * 1024)
}

fn quickest(peer: &str, routes: impl IntoIterator<Item = (&'static str, Time)>) -> Best {
    let lap = |(route, time): (&str, Time)| {
        Ok(Lap { route: format!("{peer}, `{route}`"), time: time?, peak: None })
    };
    let laps = routes.into_iter().map(lap).collect::<Result<Vec<_>, String>>()?;
    Ok(laps.into_iter().min_by_key(|lap| lap.time).expect("there is a route"))
}

struct Peer {
    program: &'static str,
    package: &'static str,
    flags: &'static [&'static str],
    file: &'static str,
    source: &'static str,
    /// It overflows the usual stack.
    recurses: bool,
}

const PROLOG: Peer = Peer {
    program: "swipl",
    package: "swi-prolog-nox",
    flags: &["-q", "-f", "none", "-g", "main", "-t", "halt"],
    file: "race.pl",
    source: include_str!("peers/first_order.pl"),
    recurses: false,
};

const ELPI: Peer = Peer {
    program: "elpi",
    package: "elpi",
    flags: &["-no-tc", "-test"],
    file: "race.elpi",
    source: include_str!("peers/patterns.elpi"),
    recurses: false,
};

const MAUDE: Peer = Peer {
    program: "maude",
    package: "maude",
    flags: &["-no-banner", "-no-wrap", "-no-advise", "-batch"],
    file: "race.maude",
    source: include_str!("peers/algebra.maude"),
    recurses: false,
};

const MAUDE_PROTOCOLS: Peer = Peer { source: include_str!("peers/protocols.maude"), ..MAUDE };

const MAUDE_EVALUATION: Peer =
    Peer { source: include_str!("peers/evaluation.maude"), recurses: true, ..MAUDE };

const COQ: Peer = Peer {
    program: "coqtop",
    package: "coq",
    flags: &["-q", "-type-in-type", "-batch", "-l"],
    file: "race.v",
    source: include_str!("peers/evaluation.v"),
    recurses: false,
};

/// The ways to unify soundly, each with its name in `first_order.pl`.
const PROLOG_IDIOMS: [(&str, &str); 3] = [
    ("builtin", "unify_with_occurs_check(L, R)"),
    ("acyclic", "L = R, acyclic_term(L)"),
    ("flag", "occurs_check=true"),
];

const MAUDE_ROUNDS: usize = 3;

impl Peer {
    /// What the peer prints for its source followed by `main`.
    fn run(&self, main: &str) -> Result<String, String> {
        Ok(self.run_as(self.launcher(), main)?.0)
    }

    fn launcher(&self) -> Command {
        if !self.recurses {
            return Command::new(self.program);
        }
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -s unlimited && exec \"$0\" \"$@\"", self.program]);
        shell
    }

    /// The peak memory of a run.
    fn peak(&self, main: &str) -> Option<u64> {
        let launcher = self.launcher();
        let mut command = measured(launcher.get_program());
        command.args(launcher.get_args());
        peak(&self.run_as(command, main).ok()?.1)
    }

    /// Its output and its errors.
    fn run_as(&self, mut command: Command, main: &str) -> Result<(String, String), String> {
        let Peer { program, package, .. } = self;
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(self.file);
        fs::write(&path, format!("{}\n{main}\n", self.source))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        let output = command.args(self.flags).arg(&path).stdin(Stdio::null()).output();
        let output = output.map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                format!("`{program}` is not on the PATH; on Debian, run `apt install {package}`")
            }
            _ => format!("cannot run `{program}`: {error}"),
        })?;
        let errors = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            return Err(format!("`{program}` failed ({}): {}", output.status, errors.trim()));
        }
        Ok((String::from_utf8_lossy(&output.stdout).into_owned(), errors.into_owned()))
    }
}

/// The least of the times that follow `label`. A round with a wrong answer prints none.
fn least(output: &str, label: &str, rounds: usize) -> Time {
    let parse = |line: &str| line.strip_prefix(label)?.trim().parse().ok();
    let times: Vec<_> = output.lines().filter_map(parse).map(Duration::from_secs_f64).collect();
    let best = times.iter().copied().min().filter(|_| times.len() == rounds);
    best.ok_or_else(|| format!("only {} of {rounds} rounds gave the right answer", times.len()))
}

pub fn prolog(problem: &str, size: usize, rounds: usize) -> Best {
    let run = |idiom| {
        let main = format!("main :- race({idiom}, {problem}, {size}, {rounds}).");
        least(&PROLOG.run(&main)?, "seconds", rounds)
    };
    quickest("SWI-Prolog", PROLOG_IDIOMS.map(|(idiom, route)| (route, run(idiom))))
}

pub fn elpi_wide(count: usize, rounds: usize) -> Best {
    let binders: String = (0..count).map(|i| format!("pi x{i}\\ ")).collect();
    let params: String = (0..count).rev().map(|i| format!(" x{i}")).collect();
    let body = nested(count, |i| format!("(f x{i} "), "a");
    let main = format!("wide :- {binders}timed (M{params}) {body}.\nmain :- rounds {rounds} wide.");
    Ok(Lap { route: "Elpi".into(), time: least(&ELPI.run(&main)?, "seconds", rounds)?, peak: None })
}

pub fn elpi_small(count: usize, rounds: usize) -> Best {
    let output = ELPI.run(&format!("main :- rounds {rounds} (repeated {count})."))?;
    let total = least(&output, "seconds", rounds)?.saturating_sub(least(&output, "idle", rounds)?);
    Ok(Lap { route: "Elpi".into(), time: total / count as u32, peak: None })
}

/// Runs `commands` in new processes, since Maude caches unifiers, and takes the first one's time.
fn maude(peer: &Peer, commands: &str, is_right: impl Fn(&str) -> bool) -> Time {
    let mut best = Duration::MAX;
    for _ in 0..MAUDE_ROUNDS {
        let output = peer.run(&format!("{commands}\nquit"))?;
        if !is_right(&output) {
            return Err("`maude` gave an unexpected answer".into());
        }
        let millis =
            output.split_once("ms cpu").and_then(|(text, _)| text.rsplit(' ').next()?.parse().ok());
        best = best.min(Duration::from_millis(millis.ok_or("`maude` printed no time")?));
    }
    Ok(best)
}

/// A command that filters has its whole set before it prints its time.
fn maude_command(peer: &Peer, command: &str, count: usize) -> Time {
    maude(peer, command, |output| {
        output.lines().filter(|line| line.starts_with("Unifier ")).count() == count
    })
}

/// Asks for the last unifier, so Maude finds all but makes a term of only that one.
fn maude_meta(function: &str, module: &str, arguments: &str, count: usize) -> Time {
    let unifier = |number: usize| {
        format!(
            "red in META-LEVEL : {function}(upModule('{module}, false), {arguments}, {number}) .\n"
        )
    };
    maude(&MAUDE, &(unifier(count - 1) + &unifier(count)), |output| {
        output.contains("result UnificationPair:") && output.contains("(noUnifier)")
    })
}

/// `X + Y + Z + W =? A + B + C + last`. The command `unify` is no route, as it prints while it works.
pub fn maude_all(last: &str, count: usize) -> Best {
    let problem = format!("'_+_['X:I, 'Y:I, 'Z:I, 'W:I] =? '_+_['A:I, 'B:I, 'C:I, {last}], '#");
    quickest("Maude", [("metaUnify", maude_meta("metaUnify", "AC", &problem, count))])
}

pub fn maude_minimal(count: usize) -> Best {
    let command = "irredundant unify in AC : X:I + X:I + Y:I =? A:I + B:I + C:I .";
    let problem = "'_+_['X:I, 'X:I, 'Y:I] =? '_+_['A:I, 'B:I, 'C:I], '#";
    let meta = maude_meta("metaIrredundantUnify", "AC", problem, count);
    quickest(
        "Maude",
        [
            ("irredundant unify", maude_command(&MAUDE, command, count)),
            ("metaIrredundantUnify", meta),
        ],
    )
}

pub fn maude_xor() -> Best {
    let command = "filtered variant unify in XOR : X:I + Y:I =? U:I + V:I .";
    let problem = "'_+_['X:I, 'Y:I] =? '_+_['U:I, 'V:I], empty, '#, delay filter";
    let meta = maude_meta("metaVariantUnify", "XOR", problem, 1);
    quickest(
        "Maude",
        [("filtered variant unify", maude_command(&MAUDE, command, 1)), ("metaVariantUnify", meta)],
    )
}

/// The mean time for the minimal set of an equation in which each capital is an unknown. The command
/// only confirms the count: its clock is too coarse for one search, so the meta level repeats it.
pub fn maude_variants(module: &str, equation: &str, count: usize) -> Time {
    let sorted = |it: char| if it.is_ascii_uppercase() { format!("{it}:I") } else { it.into() };
    let equation: String = equation.chars().map(sorted).collect();
    let command = format!("filtered variant unify in {module} : {equation} .");
    let once = maude_command(&MAUDE_PROTOCOLS, &command, count)?;
    let repeats = 1 + 1_000 / (1 + 4 * once.as_millis() as u32);
    let problem = format!("upTerm({})", equation.replace(" =? ", ") =? upTerm("));
    let commands = format!(
        "fmod RACE is protecting REPEAT + {module} . endfm
        red repeat(upModule('{module}, false), {problem}, {count}, {repeats}) ."
    );
    let is_right = |output: &str| output.contains("result Bool: true");
    Ok(maude(&MAUDE_PROTOCOLS, &commands, is_right)? / repeats)
}

pub fn maude_fib(n: usize) -> Best {
    let command = format!("red odd(fib({})) .", unary(n));
    let is_right = |output: &str| output.contains(&format!("result B: {}", parity(n)));
    let lap = quickest("Maude", [("reduce", maude(&MAUDE_EVALUATION, &command, is_right))])?;
    Ok(Lap { peak: MAUDE_EVALUATION.peak(&format!("{command}\nquit")), ..lap })
}

/// By Coq's lazy machine, which is what its type checker converts with.
pub fn coq_fold(depth: usize) -> Best {
    let numeral = nested(depth, |_| "s (".into(), "z");
    let command = format!("Time Eval lazy in fold (fun N s z => {numeral}).");
    let round = || {
        let output = COQ.run(&command)?;
        let seconds = output
            .split_once("transaction in ")
            .and_then(|it| it.1.split(' ').next()?.parse().ok());
        let seconds = seconds.filter(|_| output.contains("=> t\n"));
        seconds.map(Duration::from_secs_f64).ok_or_else(|| format!("`coqtop` printed {output}"))
    };
    let lap = quickest("Coq", [(); 3].map(|()| ("Eval lazy", round())))?;
    Ok(Lap { peak: COQ.peak(&command), ..lap })
}
