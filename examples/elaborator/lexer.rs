//! Splits a file into tokens.

/// A message about the text at a byte offset.
#[derive(Debug)]
pub struct Error {
    pub at: usize,
    pub message: String,
}

pub fn fail<T>(at: usize, message: impl Into<String>) -> Result<T, Error> {
    Err(Error { at, message: message.into() })
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// Empty for the end of a definition.
    pub text: &'a str,
    pub at: usize,
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '\''
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(char::is_alphabetic) && !matches!(self.text, "let" | "λ" | "U")
    }
}

/// A token in the first column ends the definition before it.
pub fn tokens(source: &str) -> Result<Vec<Token<'_>>, Error> {
    let start = source.strip_prefix('\u{feff}').unwrap_or(source);
    let (mut tokens, mut rest, mut end) = (Vec::new(), start, 0);
    while let Some(first) = rest.chars().next() {
        let at = source.len() - rest.len();
        if first.is_whitespace() {
            rest = &rest[first.len_utf8()..];
        } else if rest.starts_with("--") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if rest.starts_with("{-") {
            let Some(after) = skip_comment(rest) else {
                return fail(at, "this comment has no end");
            };
            rest = after;
        } else {
            let length = match first {
                '-' if rest.starts_with("->") => 2,
                'λ' | '→' | '\\' | '(' | ')' | '{' | '}' | '[' | ']' => first.len_utf8(),
                ':' | '=' | ';' | '.' | '_' => 1,
                _ if first.is_alphabetic() => rest.find(|it| !is_in_name(it)).unwrap_or(rest.len()),
                _ => return fail(at, format!("unexpected `{first}`")),
            };
            let is_first = rest.len() == start.len() || source[..at].ends_with('\n');
            if is_first && !tokens.is_empty() {
                tokens.push(Token { text: "", at: end });
            } else if !is_first && tokens.is_empty() {
                return fail(at, "a definition starts in the first column");
            }
            tokens.push(Token { text: &rest[..length], at });
            (rest, end) = (&rest[length..], at + length);
        }
    }
    tokens.extend(tokens.last().map(|_| Token { text: "", at: end }));
    Ok(tokens)
}

/// Comments nest.
fn skip_comment(mut rest: &str) -> Option<&str> {
    let mut depth = 0;
    loop {
        let (change, length) = match rest.get(..2) {
            Some("{-") => (1, 2),
            Some("-}") => (-1, 2),
            _ => (0, rest.chars().next()?.len_utf8()),
        };
        (depth, rest) = (depth + change, &rest[length..]);
        if depth == 0 {
            return Some(rest);
        }
    }
}
