//! Decoding text files whose encoding is not known, for importers.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Result, bail};

/// The text of a file, however it was saved: UTF-8 or UTF-16, with or without a byte-order mark,
/// or else Windows-1252. Every line then ends in `\n`, and padding at the end is gone.
///
/// Fails for a file that is not text.
///
/// ```
/// assert_eq!(maquette::decode_text(b"\xFF\xFEo\0 \0\xE9\0\r\0\n\0")?, "o é\n");
/// assert_eq!(maquette::decode_text(b"o \xE9\r\0")?, "o é\n");
/// assert!(maquette::decode_text(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR").is_err());
/// # Ok::<(), maquette::Error>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (text, _had_errors) = match Encoding::for_bom(bytes) {
        Some((encoding, mark_len)) => encoding.decode_without_bom_handling(&bytes[mark_len..]),
        None => guess_encoding(bytes).decode_without_bom_handling(bytes),
    };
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
        _ => WINDOWS_1252,
    }
}

/// `text` without the zeros or the DOS end-of-file marks that some programs write after it.
fn without_padding(text: Cow<'_, str>) -> Cow<'_, str> {
    const PADDING: [char; 2] = ['\0', '\x1A'];
    match text {
        Cow::Borrowed(text) => text.trim_end_matches(PADDING).into(),
        Cow::Owned(text) => text.trim_end_matches(PADDING).to_owned().into(),
    }
}
