//! The JSON and the binary chunk of a file, and what its URIs stand for.

use base64::{
    Engine,
    alphabet::STANDARD,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use maquette::{decode_text, prelude::*};

use super::json::Json;

/// The JSON, and the binary chunk if it is a GLB with one. The extension does not matter.
pub(super) fn open(bytes: &[u8]) -> Result<(serde_json::Value, Option<&[u8]>)> {
    if !bytes.starts_with(b"glTF") {
        return Ok((parse(bytes)?, None));
    }
    let slice = |start: usize, length: usize| {
        let found = bytes.get(start..).and_then(|rest| rest.get(..length));
        found.ok_or_else(|| {
            Error::new(format_args!(
                "the file is cut short: it ends at byte {}, within {length} that start at {start}",
                bytes.len()
            ))
        })
    };
    let word = |start| {
        slice(start, 4)
            .map(|word| u32::from_le_bytes([word[0], word[1], word[2], word[3]]) as usize)
    };
    if word(4)? != 2 {
        bail!(
            "byte 4: this is GLB version {}, and only 2 can be read",
            word(4)?
        );
    }
    let (mut start, mut json, mut binary) = (12, None, None);
    while start < word(8)? {
        let (kind, chunk) = (slice(start + 4, 4)?, slice(start + 8, word(start)?)?);
        json = json.or((kind == b"JSON").then_some(chunk));
        binary = binary.or((kind == b"BIN\0").then_some(chunk));
        start += 8 + chunk.len();
    }
    let Some(json) = json else {
        bail!("byte 12: the file has no JSON chunk")
    };
    Ok((parse(json)?, binary))
}

fn parse(bytes: &[u8]) -> Result<serde_json::Value> {
    let text = decode_text(bytes)?;
    serde_json::from_str(&text).map_err(|error| {
        let line = text
            .lines()
            .nth(error.line().saturating_sub(1))
            .unwrap_or_default()
            .as_bytes();
        let cause = match &line[..error.column().min(line.len())] {
            _ if error.is_eof() => "the file is cut short".into(),
            [.., b'0'..=b'9', b',', b'0'..=b'9'] => {
                "a number has a decimal comma, and needs a point".into()
            }
            _ => format!(
                "this is not glTF: {}",
                error
                    .to_string()
                    .split(" at line")
                    .next()
                    .unwrap_or_default()
            ),
        };
        Error::new(format_args!(
            "line {}, column {}: {cause}",
            error.line(),
            error.column()
        ))
    })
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
    Ok(Uri::Data(
        bytes
            .map_err(|cause| Error::from(cause).context(json))?
            .into(),
    ))
}
