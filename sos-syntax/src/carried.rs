//! The Rust types that a sort can carry.

pub use sos_kernel::LiteralKind;

/// How to mend the use of `name` as a type of the language, if it is one of Rust's.
pub(crate) fn help_for_rust_type(name: &str) -> Option<String> {
    let carried = if name == "str" { "String" } else { name };
    let sort = match literal_kind(carried) {
        LiteralKind::Integer { .. } => "Int",
        LiteralKind::Text => "Text",
        LiteralKind::Other if name == "char" => "Char",
        LiteralKind::Other if name == "bool" => "Flag",
        LiteralKind::Other => return None,
    };
    Some(format!(
        "`{name}` is a Rust type: declare a type that carries it, `type {sort} = {carried};`, and write `{sort}` here"
    ))
}

/// The kind of a sort that carries this Rust type. `isize` and `usize` count as 64 bits everywhere.
pub fn literal_kind(carries: &str) -> LiteralKind {
    let signed =
        |bits: u32| LiteralKind::Integer { min: -1 << (bits - 1), max: i128::MAX >> (128 - bits) };
    let unsigned = |bits: u32| LiteralKind::Integer { min: 0, max: (1 << bits) - 1 };
    let standard = carries.trim_start_matches("::");
    let is_standard = ["std::", "alloc::", "core::"].iter().any(|root| standard.starts_with(root));
    match if is_standard { standard.rsplit("::").next().unwrap_or(standard) } else { carries } {
        "i8" => signed(8),
        "i16" => signed(16),
        "i32" => signed(32),
        "i64" | "isize" => signed(64),
        "i128" => signed(128),
        "u8" => unsigned(8),
        "u16" => unsigned(16),
        "u32" => unsigned(32),
        "u64" | "usize" => unsigned(64),
        "String" | "&str" | "&'static str" | "Arc<str>" | "Box<str>" => LiteralKind::Text,
        _ => LiteralKind::Other,
    }
}
