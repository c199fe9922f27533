//! Files as people save them.

use sos_syntax::load::decode;

use crate::{contents, file};

const CLEAN: &str = "// Café – “quoted”\nsignature L {\n type I; op é -> I;\n}\n\
                     theory T for L {}\nproblem p in T { // the problem\n exists X: I; X =? é; }\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn each_encoding_and_line_ending_gives_the_same_text() {
    let marked = format!("\u{feff}{CLEAN}");
    let windows_1252 = CLEAN.chars().map(|c| match c {
        '–' => 0x96,
        '“' => 0x93,
        '”' => 0x94,
        _ => c as u8,
    });
    for (name, bytes) in [
        ("UTF-8 with a mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(CLEAN, u16::to_be_bytes)),
        ("UTF-32LE", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Windows-1252", windows_1252.collect()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into_bytes()),
        ("CR", CLEAN.replace('\n', "\r").into_bytes()),
        ("line separators", CLEAN.replace('\n', "\u{2028}").into_bytes()),
        ("decomposed", CLEAN.replace('é', "e\u{301}").into_bytes()),
    ] {
        assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN), "{name}");
    }
}

#[test]
fn each_kind_of_space_separates_tokens() {
    for space in ["\t", "\u{a0}", "\u{202f}", "\u{3000}", "\u{200b}", " \u{feff}"] {
        assert_eq!(
            contents(&file(&CLEAN.replace(' ', space))),
            "exists X: I;\nX =? é;",
            "{space:?}"
        );
    }
}

#[test]
fn names_are_equal_however_their_accents_are_written() {
    let mixed = CLEAN.replace("=? é", "=? e\u{301}");
    assert_eq!(contents(&file(&mixed)), "exists X: I;\nX =? é;");
}

#[test]
fn what_is_not_text_is_refused() {
    assert!(decode(b"PK\x03\x04\0\0data").unwrap_err().contains("not text"));
    assert!(decode(b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
    assert!(decode(b"\xff\xfe\x00\xd8a\0").unwrap_err().contains("UTF-16"));
}
