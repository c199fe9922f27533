//! The values of Rust's integer and string literals.

/// The value of an integer literal, after a minus sign if `negative`.
pub(super) fn integer(source: &str, negative: bool) -> Result<i128, String> {
    let digits = source.replace('_', "");
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, &digits[..]),
    };
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err("this is neither an integer without a suffix nor a string".to_owned());
    }
    let signed = if negative { format!("-{digits}") } else { digits.to_owned() };
    i128::from_str_radix(&signed, radix).map_err(|_| "this integer does not fit in `i128`".into())
}

pub(super) fn is_string(source: &str) -> bool {
    source.starts_with(['"', 'r'])
}

/// The value of a plain or raw string literal.
pub(super) fn string(source: &str) -> Result<String, String> {
    let raw = source.strip_prefix('r');
    let quoted = raw.map_or(source, |raw| raw.trim_matches('#'));
    let inside = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let inside = inside.ok_or("a string cannot have a suffix")?;
    if raw.is_some() {
        return Ok(inside.to_owned());
    }
    // Rust allows no bare carriage return in a string, but a text that is given to the library may.
    Ok(inside.split('\r').map(unescape).collect::<Result<Vec<_>, _>>()?.join("\r"))
}

fn unescape(text: &str) -> Result<String, String> {
    let source = format!("\"{text}\"");
    let literal = litrs::StringLit::parse(&*source).map_err(|error| {
        let start = error.span().map_or(source.len(), |span| span.start);
        let backslash = source.bytes().take(start + 1).rposition(|byte| byte == b'\\');
        let next: String = source[backslash.map_or(0, |at| at + 1)..].chars().take(1).collect();
        format!("this string has an invalid escape, which starts `\\{}`", next.escape_debug())
    })?;
    Ok(literal.into_value().into_owned())
}
