use std::borrow::Cow;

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
    use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let is_padding = |c| matches!(c, '\0' | '\x1A');
    let text: Cow<str> = match encoding.decode_without_bom_handling(&bytes[mark..]).0 {
        Cow::Borrowed(text) => text.trim_end_matches(is_padding).into(),
        Cow::Owned(text) => text.trim_end_matches(is_padding).to_owned().into(),
    };
    if text.contains('\0') {
        bail!("this is not a text file");
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    })
}
