//! Text files as people save them.

use std::fmt::Display;

use anyhow::Result;

use crate::problem::located;

/// How a file's text is stored, so that it can be written back the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
    },
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = || format!("\u{feff}{text}");
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => marked().into(),
            Self::Utf16 { big_endian } => {
                let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                marked().encode_utf16().flat_map(order).collect()
            }
        }
    }
}

/// The text of `file` without its byte-order mark. Line ends are left as they are.
pub fn decode(file: impl Display, bytes: &[u8]) -> Result<(String, Encoding)> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => decode_utf16(file, rest, false),
        [0xfe, 0xff, rest @ ..] => decode_utf16(file, rest, true),
        [0xef, 0xbb, 0xbf, rest @ ..] => Ok((decode_utf8(file, rest)?, Encoding::Utf8WithMark)),
        _ => Ok((decode_utf8(file, bytes)?, Encoding::Utf8)),
    }
}

/// The text of a file that is only read, with `\n` for every kind of line end.
pub fn decode_clean(file: impl Display, bytes: &[u8]) -> Result<String> {
    let (text, _) = decode(file, bytes)?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn decode_utf8(file: impl Display, bytes: &[u8]) -> Result<String> {
    let line_at = |end: usize| bytes[..end].iter().filter(|byte| **byte == b'\n').count() + 1;
    let (offset, cause) = match std::str::from_utf8(bytes) {
        Ok(text) => match text.find('\0') {
            None => return Ok(text.to_owned()),
            Some(offset) => (offset, "this is binary data, or UTF-16 with no byte-order mark"),
        },
        Err(error) => (error.valid_up_to(), "this is not UTF-8 text"),
    };
    Err(located(file, Some(line_at(offset)), format!("{cause}; save the file as UTF-8")))
}

fn decode_utf16(file: impl Display, bytes: &[u8], big_endian: bool) -> Result<(String, Encoding)> {
    let order = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let (pairs, odd_byte) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(order)).collect();
    match text {
        Ok(text) if odd_byte.is_empty() && !text.contains('\0') => {
            Ok((text, Encoding::Utf16 { big_endian }))
        }
        _ => Err(located(file, None, "this is not valid UTF-16; save the file as UTF-8")),
    }
}

/// "1 file", "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text` as a part of a URL, in which the characters of `kept` keep their meaning.
pub fn percent_encoded(text: &str, kept: &str) -> String {
    let encode = |byte: u8| match char::from(byte) {
        it if it.is_ascii_alphanumeric() || "-._~".contains(it) || kept.contains(it) => {
            it.to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(encode).collect()
}

/// Whether git left this line in a file that it could not merge.
pub fn is_conflict_marker(line: &str) -> bool {
    ["<<<<<<<", "|||||||", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_comes_back_as_it_went() {
        let wide = [true, false].map(|big_endian| Encoding::Utf16 { big_endian });
        for encoding in [Encoding::Utf8, Encoding::Utf8WithMark].into_iter().chain(wide) {
            let decoded = decode("file", &encoding.encode("é😀\r\n")).unwrap();
            assert_eq!(decoded, ("é😀\r\n".to_owned(), encoding));
        }
    }

    #[test]
    fn a_legacy_encoding_is_named_with_its_line() {
        let error = decode("a.md", b"ok\ncaf\xe9").unwrap_err();
        assert_eq!(error.to_string(), "a.md:2: this is not UTF-8 text; save the file as UTF-8");
    }
}
