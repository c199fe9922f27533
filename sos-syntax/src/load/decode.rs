//! Turns the bytes of a file, however it was saved, into clean text.

use unicode_normalization::{UnicodeNormalization, is_nfc};
use yore::code_pages::CP1252;

use crate::parse::MAX_BYTES;

/// The characters of a file, as they were saved.
///
/// UTF-16 and UTF-32 are known by their byte-order mark, or else by their zero bytes. In other
/// files, a byte that is not UTF-8 is read as Windows-1252.
pub fn decode_verbatim(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_BYTES {
        return Err(format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20));
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => match str::from_utf8(bytes) {
            Ok(text) => return without_padding(text),
            Err(_) => utf8_or_windows_1252(bytes),
        },
    };
    without_padding(&text)
}

fn without_padding(text: &str) -> Result<String, String> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0');
    if text.contains('\0') {
        return Err("the file is not text: it has zero bytes".to_owned());
    }
    Ok(text.to_owned())
}

/// The text of a file, with `\n` for each line ending and with accents composed.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let mut text = decode_verbatim(bytes)?;
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Rust does not end a comment at these, so they end lines only where nothing else does.
    if !text.trim_end().contains('\n') {
        text = text.replace(['\u{85}', '\u{2028}', '\u{2029}'], "\n");
    }
    Ok(if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() })
}

fn units<const N: usize>(bytes: &[u8]) -> Option<impl Iterator<Item = [u8; N]>> {
    let (units, rest) = bytes.as_chunks::<N>();
    rest.is_empty().then(|| units.iter().copied())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    units(bytes)
        .and_then(|units| char::decode_utf16(units.map(unit)).map(Result::ok).collect())
        .ok_or_else(|| "the file starts like UTF-16 but is not; save it as UTF-8".to_owned())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    units(bytes)
        .and_then(|units| units.map(unit).map(char::from_u32).collect())
        .ok_or_else(|| "the file starts like UTF-32 but is not; save it as UTF-8".to_owned())
}

/// Reads each byte that is not UTF-8 as Windows-1252.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| CP1252.decode_byte(byte)));
    }
    text
}
