//! Splits a text into Rust's tokens.

use super::{Diagnostic, MAX_BYTES, Span, Tokens};

pub(super) fn starts_identifier(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// Whitespace, and the invisible marks that editors and web pages leave behind.
fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}')
}

/// The spelling of a symbol that stands for one of the grammar's.
fn ascii_for(c: char) -> Option<&'static str> {
    Some(match c {
        '∀' => "forall",
        '∃' => "exists",
        '≡' | '≈' => "=",
        '≟' => "=?",
        '→' | '⟶' => "->",
        '⇒' | '⟹' => "=>",
        '≔' | '↦' => ":=",
        _ => return None,
    })
}

fn unexpected(c: char, span: Span) -> Diagnostic {
    let code = u32::from(c);
    let error = if c == '`' {
        Diagnostic::new(span, "unexpected backquote")
    } else if c.is_control() {
        Diagnostic::new(span, format!("unexpected control character U+{code:04X}"))
    } else {
        Diagnostic::new(span, format!("unexpected character `{}` (U+{code:04X})", c.escape_debug()))
    };
    let meant = match c {
        '“' | '”' | '„' | '‘' | '’' => '"',
        '−' | '–' | '—' | '‑' => '-',
        '×' | '⋅' | '∗' => '*',
        '⟨' | '〈' | '‹' => '<',
        '⟩' | '〉' | '›' => '>',
        '∧' => '&',
        '∨' => '|',
        '⊕' => '^',
        '⊢' | '∶' => ':',
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from((code - 0xfee0) as u8),
        _ => return error.with_help("names are Rust identifiers, and symbols are ASCII"),
    };
    error.with_help(format!("write `{meant}`"))
}

/// The length of the block comment that `rest` starts with. Comments nest.
fn block_comment(rest: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (rest.as_bytes(), 0, 0usize);
    loop {
        match bytes.get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}

/// The length of the string that `rest` starts with.
fn string(rest: &str) -> Option<usize> {
    let (bytes, mut at) = (rest.as_bytes(), 1);
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The number of `#` around the raw string that `rest` starts with, if it starts with one.
fn raw_string_hashes(rest: &str) -> Option<usize> {
    let tail = rest.strip_prefix('r')?;
    let hashes = tail.bytes().take(255).take_while(|&byte| byte == b'#').count();
    tail[hashes..].starts_with('"').then_some(hashes)
}

/// The length of the word that `rest` starts with, whose first `skip` bytes are known to belong.
fn word(rest: &str, skip: usize) -> usize {
    let ends = |c| !unicode_ident::is_xid_continue(c) || is_blank(c);
    rest[skip..].find(ends).map_or(rest.len(), |length| skip + length)
}

/// The tokens of a text, with spans in bytes.
pub fn lex(text: &str) -> Result<Tokens, Diagnostic> {
    if text.len() > MAX_BYTES {
        let message = format!("the text is longer than the limit of {} MiB", MAX_BYTES >> 20);
        return Err(Diagnostic::new(Span::default(), message));
    }
    let mut tokens = Tokens::new();
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = |length: usize| Span::new(at as u32, (at + length) as u32);
        let unclosed =
            |what, length| Diagnostic::new(span(length), format!("this {what} never ends"));
        let mut length = c.len_utf8();
        if is_blank(c) {
        } else if rest.starts_with("//") {
            length = rest.find(['\n', '\r']).unwrap_or(rest.len());
            tokens.comment(&rest[..length]);
        } else if rest.starts_with("/*") {
            length = block_comment(rest).ok_or_else(|| unclosed("comment", 2))?;
            tokens.comment(&rest[..length]);
        } else if c == '"' {
            length = string(rest).ok_or_else(|| unclosed("string", 1))?;
            tokens.literal(&rest[..length], span(length));
        } else if let Some(hashes) = raw_string_hashes(rest) {
            let (open, close) = (hashes + 2, format!("\"{}", "#".repeat(hashes)));
            let inside = rest[open..].find(&close).ok_or_else(|| unclosed("string", open))?;
            length = open + inside + close.len();
            tokens.literal(&rest[..length], span(length));
        } else if c.is_ascii_digit() {
            length = word(rest, 1);
            tokens.literal(&rest[..length], span(length));
        } else if starts_identifier(c) {
            let raw =
                rest.strip_prefix("r#").is_some_and(|name| name.starts_with(starts_identifier));
            length = word(rest, if raw { 2 } else { length });
            tokens.ident(&rest[..length], span(length));
        } else if c.is_ascii_punctuation() && !matches!(c, '\\' | '`') {
            let joint = rest[1..].starts_with(|next: char| next.is_ascii_punctuation())
                && !rest[1..].starts_with("/*")
                && !rest[1..].starts_with("//");
            tokens.punct(c, joint, span(1));
        } else {
            let ascii = ascii_for(c).ok_or_else(|| unexpected(c, span(length)))?;
            if ascii.starts_with(char::is_alphabetic) {
                tokens.ident(ascii, span(length));
            } else {
                for (index, mark) in ascii.char_indices() {
                    tokens.punct(mark, index + 1 < ascii.len(), span(length));
                }
            }
        }
        at += length;
    }
    Ok(tokens)
}
