//! The JSON and the binary chunk of a file, and what its URIs stand for.

use base64::{
    Engine,
    alphabet::STANDARD,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use maquette::{decode_text, prelude::*};

use super::json::Json;

/// What a glTF or GLB file holds.
pub(super) struct Container<'a> {
    pub json: serde_json::Value,
    /// The binary chunk, if it is a GLB with one.
    pub binary: Option<&'a [u8]>,
}

/// Tells the two formats apart by their bytes; the extension does not matter.
pub(super) fn open(bytes: &[u8]) -> Result<Container<'_>> {
    if !bytes.starts_with(b"glTF") {
        return Ok(Container {
            json: parse(bytes)?,
            binary: None,
        });
    }
    // The header has the magic, the version and the file's length. A chunk has its length, its kind and its data.
    let version = word(bytes, 4)?;
    if version != 2 {
        bail!("byte 4: this is GLB version {version}, and only 2 can be read");
    }
    let length = word(bytes, 8)?;
    let mut json = None;
    let mut binary = None;
    let mut start = 12;
    while start < length {
        let kind = slice(bytes, start + 4, 4)?;
        let chunk = slice(bytes, start + 8, word(bytes, start)?)?;
        match kind {
            b"JSON" if json.is_none() => json = Some(chunk),
            b"BIN\0" if binary.is_none() => binary = Some(chunk),
            _ => {}
        }
        start += 8 + chunk.len();
    }
    let Some(json) = json else {
        bail!("byte 12: the file has no JSON chunk")
    };
    Ok(Container {
        json: parse(json)?,
        binary,
    })
}

fn slice(bytes: &[u8], start: usize, length: usize) -> Result<&[u8]> {
    match bytes.get(start..).and_then(|rest| rest.get(..length)) {
        Some(found) => Ok(found),
        None => bail!(
            "the file is cut short: it ends at byte {}, within {length} that start at {start}",
            bytes.len()
        ),
    }
}

/// The 32-bit number at `start`.
fn word(bytes: &[u8], start: usize) -> Result<usize> {
    let word = slice(bytes, start, 4)?;
    Ok(u32::from_le_bytes([word[0], word[1], word[2], word[3]]) as usize)
}

fn parse(bytes: &[u8]) -> Result<serde_json::Value> {
    let text = decode_text(bytes)?;
    serde_json::from_str(&text).map_err(|error| explain(&error, &text))
}

/// A syntax error in `text`, with its likely cause.
fn explain(error: &serde_json::Error, text: &str) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1));
    let line = line.unwrap_or_default().as_bytes();
    let before = &line[..error.column().min(line.len())];
    let cause = if error.is_eof() {
        "the file is cut short".into()
    } else if matches!(before, [.., b'0'..=b'9', b',', b'0'..=b'9']) {
        "a number has a decimal comma, and needs a point".into()
    } else {
        let message = error.to_string();
        let message = message.split(" at line").next().unwrap_or_default();
        format!("this is not glTF: {message}")
    };
    Error::new(format_args!(
        "line {}, column {}: {cause}",
        error.line(),
        error.column()
    ))
}

pub(super) enum Uri {
    Data(Buffer<u8>),
    File(FilePath),
}

pub(super) fn uri(json: &Json, cx: &Context) -> Result<Uri> {
    let text = json.text()?;
    let Some(data) = text.strip_prefix("data:") else {
        if text.contains("://") {
            bail!("{json}: {text:?} is no local file");
        }
        let decoded =
            FilePath::from(&*percent_encoding::percent_decode_str(text).decode_utf8_lossy());
        // Not every program escapes its names.
        let is_literal =
            decoded.as_str() != text && cx.file(&decoded).is_err() && cx.file(&text.into()).is_ok();
        return Ok(Uri::File(if is_literal { text.into() } else { decoded }));
    };
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let Some((_, data)) = data.split_once(";base64,") else {
        bail!("{json}: the data is not in base64")
    };
    let bytes = GeneralPurpose::new(&STANDARD, LENIENT).decode(data);
    let bytes = bytes.map_err(|cause| Error::from(cause).context(json))?;
    Ok(Uri::Data(bytes.into()))
}
