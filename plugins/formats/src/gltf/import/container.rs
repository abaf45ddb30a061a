//! The JSON and the binary chunk of a file, and what its URIs stand for.

use base64::{
    Engine,
    alphabet::STANDARD,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use maquette::{decode_text, prelude::*};
use percent_encoding::percent_decode_str;

use super::json::Json;

/// What a glTF or GLB file holds.
pub(super) struct Container<'a> {
    pub json: serde_json::Value,
    /// The binary chunk, if it is a GLB with one.
    pub binary: Option<&'a [u8]>,
}

/// Tells the two formats apart by their bytes; the extension does not matter.
pub(super) fn open<'a>(bytes: &'a [u8], cx: &Context) -> Result<Container<'a>> {
    if !bytes.starts_with(b"glTF") {
        return Ok(Container {
            json: parse(bytes, cx)?,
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
        json: parse(json, cx)?,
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

fn parse(bytes: &[u8], cx: &Context) -> Result<serde_json::Value> {
    let text = decode_text(bytes)?;
    serde_json::from_str(&text).or_else(|error| {
        let mended = serde_json::from_str(&without_non_finite(&text));
        let json = mended.map_err(|_| explain(&error, &text))?;
        cx.warn(format_args!(
            "line {}: NaN and Infinity are no JSON, and count as missing",
            error.line()
        ));
        Ok(json)
    })
}

/// The text with `null` for each bare `NaN` or `Infinity`, which Python writes into the bounds of bad normals.
fn without_non_finite(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let mut is_in_string = false;
    for piece in text.split_inclusive('"') {
        if is_in_string {
            mended.push_str(piece);
        } else {
            let unsigned = piece.replace("-Infinity", "NaN");
            mended.push_str(&unsigned.replace("Infinity", "NaN").replace("NaN", "null"));
        }
        let before_quote = piece.bytes().rev().skip(1);
        let is_escaped = before_quote.take_while(|&byte| byte == b'\\').count() % 2 == 1;
        is_in_string = !is_in_string || is_escaped;
    }
    mended
}

/// A syntax error in `text`, with its likely cause.
fn explain(error: &serde_json::Error, text: &str) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1));
    let line = line.unwrap_or_default().as_bytes();
    let before = &line[..error.column().min(line.len())];
    let cause = if text.trim().is_empty() {
        "the file is empty".into()
    } else if error.is_eof() {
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
    // As in a browser, line breaks and the spaces at either end do not count.
    let trimmed = json.text()?.trim_matches(|c| c <= ' ');
    let text = trimmed.replace(['\t', '\n', '\r'], "");
    if let Some((scheme, rest)) = text.split_once(':')
        && scheme.eq_ignore_ascii_case("data")
    {
        return data(rest)
            .map(Uri::Data)
            .map_err(|cause| cause.context(json));
    }
    if text.contains("://") {
        bail!("{json}: {text:?} is no local file");
    }
    let literal = FilePath::from(&*text);
    let bytes: Vec<u8> = percent_decode_str(&text).collect();
    let decoded = FilePath::from(&*decode_text(&bytes).map_err(|cause| cause.context(json))?);
    // Not every program escapes its names.
    let is_literal = decoded != literal && cx.file(&decoded).is_err() && cx.file(&literal).is_ok();
    Ok(Uri::File(if is_literal { literal } else { decoded }))
}

/// The bytes in what follows `data:`, as RFC 2397 has them.
fn data(url: &str) -> Result<Buffer<u8>> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let Some((kind, escaped)) = url.split_once(',') else {
        bail!("there is no comma before the data")
    };
    let mut bytes: Vec<u8> = percent_decode_str(escaped).collect();
    if kind.to_ascii_lowercase().ends_with("base64") {
        bytes.retain(|&byte| byte != b' ');
        bytes = GeneralPurpose::new(&STANDARD, LENIENT).decode(bytes)?;
    }
    Ok(bytes.into())
}
