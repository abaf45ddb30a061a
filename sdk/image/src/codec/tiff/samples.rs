//! [`Samples`]: the numbers of a TIFF picture, gathered from its strips, tiles or planes.

use maquette_buffer::Buffer;
use tiff::{
    decoder::{ChunkType, DecodingResult},
    tags::Tag,
};

use super::{Decoder, FAX, JPEG, number, open, reading_failed};
use crate::{
    Depth, ImageError,
    codec::{check_size, cut_short, failed},
};

// The values of the field SampleFormat.
const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;

/// The first samples of each pixel, row by row, without gaps.
pub(super) struct Samples {
    pub bytes: Buffer<u8>,
    pub depth: Depth,
    /// How many each pixel has.
    pub count: usize,
    /// The number that stands for one. It is less than the depth's for samples of under 8 bits.
    pub one: f32,
    /// Whether the file holds them as unsigned integers.
    pub is_unsigned: bool,
}

/// How the samples lie in the file. A chunk is a strip or a tile.
struct Layout {
    width: usize,
    height: usize,
    chunk_width: usize,
    chunk_height: usize,
    bits: usize,
    /// The samples that a pixel has in one chunk. The others are in later planes of chunks.
    chunk_samples: usize,
}

impl Samples {
    /// Reads the first `count` samples of each pixel, which must have as many.
    pub(super) fn read(file: &[u8], count: usize) -> Result<Self, ImageError> {
        let layout = Layout::of_file(&mut open(file)?, file)?;
        let copy = plain_copy(file, &layout).ok_or_else(cut_short)?;
        let mut decoder = open(&copy)?;
        check_chunks_are_whole(&mut decoder, file)?;
        let format = number(&mut decoder, Tag::SampleFormat)?.unwrap_or(UNSIGNED);
        let depth = depth_for(format, layout.bits)?;
        let pixels = layout.width.saturating_mul(layout.height);
        let mut samples = Self {
            bytes: Buffer::zeroed(pixels.saturating_mul(count * depth.bytes()))?,
            depth,
            count,
            one: match layout.bits {
                bits @ ..8 => f32::from((1u8 << bits) - 1),
                _ => depth.one(),
            },
            is_unsigned: format == UNSIGNED,
        };
        // Chunks are numbered from left to right, then from top to bottom, and then by plane.
        let mut index = 0;
        for sample in (0..count).step_by(layout.chunk_samples) {
            for y in (0..layout.height).step_by(layout.chunk_height) {
                for x in (0..layout.width).step_by(layout.chunk_width) {
                    let chunk = read_chunk(&mut decoder, &layout, index)?;
                    samples.place(&chunk, Corner { x, y, sample }, &layout);
                    index += 1;
                }
            }
        }
        Ok(samples)
    }

    /// Copies a chunk to its place, without its padding and the samples that are not wanted.
    fn place(&mut self, chunk: &[u8], corner: Corner, layout: &Layout) {
        let size = self.depth.bytes();
        let source_pixel = layout.chunk_samples * size;
        let target_pixel = self.count * size;
        let kept = source_pixel.min(target_pixel);
        let columns = layout.chunk_width.min(layout.width - corner.x);
        let target_rows = self
            .bytes
            .make_mut()
            .chunks_mut(layout.width * target_pixel);
        let source_rows = chunk.chunks_exact(layout.chunk_width * source_pixel);
        for (source, target) in source_rows.zip(target_rows.skip(corner.y)) {
            let source = &source[..columns * source_pixel];
            let target = &mut target[corner.x * target_pixel + corner.sample * size..];
            if source_pixel == target_pixel {
                target[..source.len()].copy_from_slice(source);
                continue;
            }
            let targets = target.chunks_mut(target_pixel);
            for (source, target) in source.chunks(source_pixel).zip(targets) {
                target[..kept].copy_from_slice(&source[..kept]);
            }
        }
    }
}

/// The first pixel of a chunk, and the first sample of it that the chunk holds.
struct Corner {
    x: usize,
    y: usize,
    sample: usize,
}

impl Layout {
    fn of_file(decoder: &mut Decoder, file: &[u8]) -> Result<Self, ImageError> {
        const SEPARATE_PLANES: u16 = 2;
        const LOW_BIT_FIRST: u16 = 2;
        if number(decoder, Tag::FillOrder)? == Some(LOW_BIT_FIRST) {
            return Err(failed(
                "TIFF files with the bits of each byte reversed (FillOrder 2) cannot be read",
            ));
        }
        let (width, height) = decoder.dimensions().map_err(reading_failed)?;
        let (chunk_width, chunk_height) = decoder.chunk_dimensions();
        let chunk_samples = match number(decoder, Tag::PlanarConfiguration)? {
            Some(SEPARATE_PLANES) => 1,
            _ => number(decoder, Tag::SamplesPerPixel)?.unwrap_or(1),
        };
        if decoder.get_chunk_type() == ChunkType::Tile {
            let row_samples = chunk_width.saturating_mul(chunk_samples.into());
            check_size(row_samples, chunk_height, file)?;
        }
        Ok(Self {
            width: width as usize,
            height: height as usize,
            chunk_width: chunk_width as usize,
            chunk_height: chunk_height as usize,
            bits: number(decoder, Tag::BitsPerSample)?.unwrap_or(1).into(),
            chunk_samples: chunk_samples.into(),
        })
    }
}

/// The decoders of JPEG and of fax do not notice that a chunk is cut short, as the others do.
fn check_chunks_are_whole(decoder: &mut Decoder, file: &[u8]) -> Result<(), ImageError> {
    if !matches!(number(decoder, Tag::Compression)?, Some(FAX | JPEG)) {
        return Ok(());
    }
    let [starts, lengths] = match decoder.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let starts = decoder.get_tag_u64_vec(starts).map_err(reading_failed)?;
    let lengths = decoder.get_tag_u64_vec(lengths).map_err(reading_failed)?;
    let mut chunks = starts.into_iter().zip(lengths);
    if chunks.any(|(start, length)| start.saturating_add(length) > file.len() as u64) {
        return Err(cut_short());
    }
    Ok(())
}

/// The depth that holds samples of a format.
fn depth_for(format: u16, bits: usize) -> Result<Depth, ImageError> {
    match (format, bits) {
        (UNSIGNED, 1..=8) => Ok(Depth::U8),
        (UNSIGNED, 16) => Ok(Depth::U16),
        (FLOAT, 16) => Ok(Depth::F16),
        (UNSIGNED, 32) | (SIGNED, 8 | 16 | 32) | (FLOAT, 32 | 64) => Ok(Depth::F32),
        _ => Err(failed(format!(
            "TIFF samples of {bits} bits in SampleFormat {format} cannot be read; save them as \
             integers of 8 or 16 bits, or as floats of 16 or 32"
        ))),
    }
}

/// The samples of a chunk in their depth.
fn read_chunk(decoder: &mut Decoder, layout: &Layout, index: u32) -> Result<Vec<u8>, ImageError> {
    fn floats<T: Into<f64>>(numbers: Vec<T>, one: T) -> Vec<u8> {
        let one = one.into();
        let bytes = |number: T| ((number.into() / one) as f32).to_ne_bytes();
        numbers.into_iter().flat_map(bytes).collect()
    }
    Ok(match decoder.read_chunk(index).map_err(reading_failed)? {
        DecodingResult::U8(packed) if layout.bits < 8 => unpack_bits(
            &packed,
            layout.bits,
            layout.chunk_width * layout.chunk_samples,
        ),
        DecodingResult::U8(bytes) => bytes,
        DecodingResult::U32(numbers) => floats(numbers, u32::MAX),
        DecodingResult::I8(numbers) => floats(numbers, i8::MAX),
        DecodingResult::I16(numbers) => floats(numbers, i16::MAX),
        DecodingResult::I32(numbers) => floats(numbers, i32::MAX),
        DecodingResult::F64(numbers) => floats(numbers, 1.0),
        mut others => others.as_buffer(0).as_bytes().to_vec(),
    })
}

/// Gives each sample a byte of its own. Every row of `packed` starts on a new byte.
fn unpack_bits(packed: &[u8], bits: usize, row_samples: usize) -> Vec<u8> {
    let mut samples = Vec::new();
    for row in packed.chunks_exact((row_samples * bits).div_ceil(8)) {
        let bit = |place: usize| row[place / 8] >> (7 - place % 8) & 1;
        for first in (0..row_samples * bits).step_by(bits) {
            samples.push((first..first + bits).fold(0, |sample, place| sample << 1 | bit(place)));
        }
    }
    samples
}

/// A copy of a file with two fields changed, so that the decoder hands over every chunk as it is.
///
/// The copy calls its picture grey, because the decoder refuses palettes and drops the extra
/// samples of colours. And it is a whole number of chunks wide, because the decoder can lose the
/// end of an LZW tile that it has to trim.
fn plain_copy(file: &[u8], layout: &Layout) -> Option<Vec<u8>> {
    const BLACK_IS_ZERO: usize = 1;
    /// The type of a field of four bytes.
    const LONG: usize = 4;
    let is_little_endian = file.starts_with(b"II");
    // How many bytes from the low end of a number its byte `index` is.
    let rank = |index: usize, size: usize| {
        if is_little_endian {
            index
        } else {
            size - 1 - index
        }
    };
    let read = |place: usize, size: usize| {
        let mut number = [0; 8];
        for (index, &byte) in file.get(place..)?.get(..size)?.iter().enumerate() {
            number[rank(index, size)] = byte;
        }
        usize::try_from(u64::from_le_bytes(number)).ok()
    };
    let mut copy = file.to_vec();
    let mut write = |place: usize, size: usize, number: usize| {
        for (index, byte) in copy.get_mut(place..place + size)?.iter_mut().enumerate() {
            *byte = number.to_le_bytes()[rank(index, size)];
        }
        Some(())
    };
    // An entry has a tag and a type of two bytes each, then a count and a value of `word` bytes.
    let is_big_tiff = read(2, 2)? == 43;
    let word = if is_big_tiff { 8 } else { 4 };
    let count_size = if is_big_tiff { 8 } else { 2 };
    let directory = read(word, word)?;
    for index in 0..read(directory, count_size)? {
        let entry = directory + count_size + index * (4 + 2 * word);
        let value = match Tag::from_u16_exhaustive(read(entry, 2)? as u16) {
            Tag::PhotometricInterpretation => BLACK_IS_ZERO,
            Tag::ImageWidth => layout.width.next_multiple_of(layout.chunk_width),
            _ => continue,
        };
        write(entry + 2, 2, LONG)?;
        write(entry + 4 + word, 4, value)?;
    }
    Some(copy)
}
