//! Decoding text files whose encoding is not known, for importers.

use std::borrow::Cow;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Result, bail};

/// The text of a file, however it was saved: UTF-8 or UTF-16, with or without a byte-order mark,
/// Shift-JIS if it has a Japanese word, or else Windows-1252. Every line then ends in `\n`, and padding
/// at the end is gone.
///
/// Fails for a file that is not text.
///
/// ```
/// assert_eq!(maquette::decode_text(b"\xFF\xFEo\0 \0\xE9\0\r\0\n\0")?, "o é\n");
/// assert_eq!(maquette::decode_text(b"o \xE9\r\0")?, "o é\n");
/// assert_eq!(maquette::decode_text(b"o \x96\xD8")?, "o 木");
/// assert!(maquette::decode_text(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR").is_err());
/// # Ok::<(), maquette::Error>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark_len) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let mut bytes = &bytes[mark_len..];
    // One byte of padding is only half a character of UTF-16.
    if [UTF_16LE, UTF_16BE].contains(&encoding) && bytes.len() % 2 == 1 {
        bytes = bytes.strip_suffix(b"\0").unwrap_or(bytes);
    }
    let (text, _had_errors) = encoding.decode_without_bom_handling(bytes);
    let text = without_padding(text);
    if text.contains('\0') {
        bail!("this is not a text file");
    }
    if text.contains('\r') {
        return Ok(text.replace("\r\n", "\n").replace('\r', "\n").into());
    }
    Ok(text)
}

/// The encoding of a file that has no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        // In UTF-16, every other byte of Latin text is zero.
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        _ if is_shift_jis(bytes) => SHIFT_JIS,
        _ => WINDOWS_1252,
    }
}

/// Western text is often valid Shift-JIS too, so there must also be a word that looks Japanese. Detectors
/// that go by statistics need more text than the one or two names that a model may have.
fn is_shift_jis(bytes: &[u8]) -> bool {
    let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) else {
        return false;
    };
    text.lines()
        .filter(|line| !line.is_ascii())
        .flat_map(|line| line.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()))
        .any(looks_japanese)
}

fn looks_japanese(word: &str) -> bool {
    let common = word.chars().filter(|&c| is_common_japanese(c)).count();
    // Among Latin letters, one such character is more likely a dash or a ligature of Windows-1252.
    let has_latin = word.contains(|c: char| c.is_ascii_alphabetic());
    common > usize::from(has_latin)
}

/// Whether it is a kana or a kanji of the first level. No accented vowel of Windows-1252 starts one of those.
fn is_common_japanese(character: char) -> bool {
    let text = character.to_string();
    let (bytes, ..) = SHIFT_JIS.encode(&text);
    match bytes[..] {
        // In Windows-1252, this is an apostrophe within a word.
        [0x92, b'a'..=b'z'] => false,
        [0x82 | 0x83 | 0x88..=0x98, _] => true,
        _ => false,
    }
}

/// `text` without the zeros or the DOS end-of-file marks that some programs write after it, and without any
/// line ends among those.
fn without_padding(text: Cow<'_, str>) -> Cow<'_, str> {
    const PADDING: [char; 2] = ['\0', '\x1A'];
    let tail = text
        .trim_end_matches(|c: char| PADDING.contains(&c) || c.is_ascii_whitespace())
        .len();
    let end = text[tail..]
        .find(PADDING)
        .map_or(text.len(), |at| tail + at);
    match text {
        Cow::Borrowed(text) => text[..end].into(),
        Cow::Owned(mut text) => {
            text.truncate(end);
            text.into()
        }
    }
}
