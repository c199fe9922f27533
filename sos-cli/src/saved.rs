//! `sos verify`: reads saved answers line by line, and reports those that do not hold.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use sos_runtime::File;

use crate::console::Console;
use crate::source::{self, Source, fail, is_standard_stream};
use crate::verify::{self, Line};
use crate::{Reported, Status, count};

const LONGEST_LINE: u64 = 256 << 20;

pub fn run(path: &Path, answers: &Path) -> Result<Status, Reported> {
    if is_standard_stream(path) && is_standard_stream(answers) {
        return Err(fail("only one of the two files can be standard input"));
    }
    let (_, file) = Source::load(path)?;
    let problems: HashMap<&str, _> =
        file.problems().iter().filter_map(|it| Some((it.name()?, it))).collect();
    let name = source::display_name(answers);
    let mut input = reader(answers)?;
    let (mut verified, mut models, mut refused, mut is_blank) = (0u64, 0u64, 0u64, true);
    let mut bytes = Vec::new();
    for number in 1u64.. {
        bytes.clear();
        let read = read_line(&mut input.by_ref().take(LONGEST_LINE), &mut bytes);
        match read.map_err(|error| source::unreadable(answers, error))? as u64 {
            0 => break,
            LONGEST_LINE => {
                let limit = LONGEST_LINE >> 20;
                return Err(fail(format!("{name}:{number}: the line is longer than {limit} MiB")));
            }
            _ => {}
        }
        let text = decode_line(&bytes);
        let text = text.trim_start_matches('\u{feff}').trim();
        is_blank &= text.is_empty();
        match as_saved_or_composed(text, |text| {
            verify::line(text, |name| problems.get(name).copied())
        }) {
            Ok(Line::Verified) => verified += 1,
            Ok(Line::Refutes) => models += 1,
            Ok(Line::Skipped) => {}
            Err(fault) => {
                refused += 1;
                _ = writeln!(io::stderr(), "{name}:{number}: refused: {fault}");
            }
        }
    }
    if is_blank {
        return Err(fail(format!("`{name}` is empty; `sos solve --json --proof` writes answers")));
    }
    let held = match (verified, models) {
        (_, 0) => count(verified, "unifier"),
        (0, _) => count(models, "model"),
        _ => format!("{} and {}", count(verified, "unifier"), count(models, "model")),
    };
    Console::run(|console| {
        console.print(&match (verified + models, refused) {
            (0, 0) => format!("{name} holds no unifier, so nothing was verified\n"),
            (_, 0) => format!("{held} verified\n"),
            _ => format!("{held} verified, {} refused\n", count(refused, "line")),
        });
        Ok(if refused == 0 { Status::Success } else { Status::Refuted })
    })
}

/// An editor may have saved the line in a legacy encoding.
fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    match String::from_utf8_lossy(bytes) {
        Cow::Owned(lossy) => File::decode_verbatim(bytes).unwrap_or(lossy).into(),
        valid => valid,
    }
}

/// A string may hold decomposed accents, so a line counts as it stands. If it fails so, an editor may
/// have decomposed it, and it is read as a `.sos` file would be.
fn as_saved_or_composed(
    text: &str,
    check: impl Fn(&str) -> Result<Line, String>,
) -> Result<Line, String> {
    check(text).or_else(|fault| {
        let composed = File::decode(text.as_bytes()).ok().filter(|composed| composed != text);
        composed.and_then(|composed| check(&composed).ok()).ok_or(fault)
    })
}

/// Reads through the next LF, CRLF or CR, and gives the number of bytes.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<usize> {
    loop {
        let buffer = input.fill_buf()?;
        let wanted = match line.last() {
            Some(b'\r') => usize::from(buffer.first() == Some(&b'\n')),
            _ => buffer
                .iter()
                .position(|byte| b"\r\n".contains(byte))
                .map_or(buffer.len(), |end| end + 1),
        };
        line.extend(&buffer[..wanted]);
        input.consume(wanted);
        if wanted == 0 || line.ends_with(b"\n") {
            return Ok(line.len());
        }
    }
}

/// UTF-8 is streamed, so it may have any size. UTF-16, which some shells write, is decoded first.
fn reader(path: &Path) -> Result<Box<dyn BufRead>, Reported> {
    let mut input = BufReader::new(source::open(path)?);
    let start = input.fill_buf().map_err(|error| source::unreadable(path, error))?;
    if start.iter().take(2).any(|byte| matches!(byte, 0 | 0xfe | 0xff)) {
        return Ok(Box::new(io::Cursor::new(source::read_text(
            path,
            input,
            File::decode_verbatim,
        )?)));
    }
    Ok(Box::new(input))
}
