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
    let mut rest = inside.ok_or("a string cannot have a suffix")?;
    let mut value = String::new();
    while raw.is_none()
        && let Some((before, after)) = rest.split_once('\\')
    {
        let (escaped, after) = escape(after).ok_or_else(|| {
            let next: String = after.chars().take(1).collect();
            format!("this string has an invalid escape, which starts `\\{}`", next.escape_debug())
        })?;
        value.push_str(before);
        value.extend(escaped);
        rest = after;
    }
    Ok(value + rest)
}

/// What the text after a backslash stands for, and the text after the escape.
fn escape(text: &str) -> Option<(Option<char>, &str)> {
    let (kind, rest) = text.split_at_checked(1)?;
    let code = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    let (escaped, rest) = match kind {
        "n" => ('\n', rest),
        "r" => ('\r', rest),
        "t" => ('\t', rest),
        "0" => ('\0', rest),
        "\\" | "'" | "\"" => (kind.chars().next()?, rest),
        "\n" => return Some((None, rest.trim_ascii_start())),
        "x" => {
            let (digits, rest) = rest.split_at_checked(2)?;
            (code(digits).filter(char::is_ascii)?, rest)
        }
        "u" => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            (code(&digits.replace('_', ""))?, rest)
        }
        _ => return None,
    };
    Some((Some(escaped), rest))
}
