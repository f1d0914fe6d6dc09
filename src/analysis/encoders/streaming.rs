//! The calls into the other libraries for content of any length, which comes piece by piece.

use std::io::Write;

use compu::encoder::{EncodeOp, EncodeStatus, Encoder as _, ZlibC, ZlibMode, ZlibOptions};
use miniz_oxide::deflate::core as miniz;

use super::choices::Flushes;
use super::libraries::{RAW, most_stream_bytes};
use super::{Encoder, Setting};
use crate::deflate::{BitReader, Walk};

/// Zopfli's own size for the parts that it encodes one by one. The others do not mind.
const PIECE_BYTES: u64 = 1_000_000;
/// libdeflate cannot stream, so it starts afresh after this much.
const LIBDEFLATE_PIECE_BYTES: u64 = 16 << 20;
const BUFFER_BYTES: usize = 256 << 10;
/// The three bits of a block's header, which are all zero for a stored block that is not the last.
const BLOCK_HEADER_BITS: u64 = 3;
/// LEN and NLEN of a stored block with no content (RFC 1951, 3.2.4).
const EMPTY_LENGTHS: [u8; 4] = [0, 0, 0xff, 0xff];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Inner,
    Last,
}

/// One raw DEFLATE stream that is being written.
pub enum Streaming {
    Zlib(Box<ZlibC>),
    ZlibRs(Box<zlib_rs::Deflate>),
    MinizOxide(Box<miniz::CompressorOxide>),
    Libdeflate(Setting),
    /// `None` once it has ended.
    Zopfli(Option<Box<zopfli::DeflateEncoder<Vec<u8>>>>),
}

/// What one call of a library has done.
struct Step {
    read_bytes: usize,
    written_bytes: usize,
    has_ended: bool,
}

impl Streaming {
    pub fn new(setting: Setting) -> Option<Self> {
        let level = i32::from(setting.level);
        Some(match setting.encoder {
            Encoder::Zlib => {
                let options = ZlibOptions::new().mode(ZlibMode::Deflate);
                Self::Zlib(ZlibC::new(options.compression(level as i8))?)
            }
            Encoder::ZlibRs => {
                let config = zlib_rs::DeflateConfig {
                    level,
                    window_bits: RAW,
                    ..Default::default()
                };
                Self::ZlibRs(Box::new(zlib_rs::Deflate::new_with_config(config)))
            }
            Encoder::MinizOxide => {
                let strategy = miniz::CompressionStrategy::Default as i32;
                let flags = miniz::create_comp_flags_from_zip_params(level, RAW, strategy);
                Self::MinizOxide(Box::new(miniz::CompressorOxide::new(flags)))
            }
            Encoder::Libdeflate => Self::Libdeflate(setting),
            Encoder::Zopfli => {
                let options = zopfli::Options::default();
                let kind = zopfli::BlockType::Dynamic;
                let encoder = zopfli::DeflateEncoder::new(options, kind, Vec::new());
                Self::Zopfli(Some(Box::new(encoder)))
            }
        })
    }

    /// How much content it is best given at a time.
    pub fn piece_bytes(&self) -> u64 {
        match self {
            Self::Libdeflate(_) => LIBDEFLATE_PIECE_BYTES,
            _ => PIECE_BYTES,
        }
    }

    /// Takes the next content, and returns the bytes of the stream that are ready.
    pub fn encode(&mut self, piece: &[u8], place: Place) -> Option<Vec<u8>> {
        match self {
            Self::Zlib(encoder) => drive(piece, place, |input, output| {
                zlib_step(encoder, input, output, place)
            }),
            Self::ZlibRs(encoder) => drive(piece, place, |input, output| {
                zlib_rs_step(encoder, input, output, place)
            }),
            Self::MinizOxide(encoder) => drive(piece, place, |input, output| {
                miniz_step(encoder, input, output, place)
            }),
            Self::Libdeflate(setting) => {
                let stream = setting.encode(piece).ok()?;
                match place {
                    Place::Inner => left_open(stream),
                    Place::Last => Some(stream),
                }
            }
            Self::Zopfli(encoder) => {
                encoder.as_mut()?.write_all(piece).ok()?;
                match place {
                    Place::Inner => Some(std::mem::take(encoder.as_mut()?.get_mut())),
                    Place::Last => encoder.take()?.finish().ok(),
                }
            }
        }
    }
}

/// What `content` takes from zlib-rs at its usual level, if it makes these `flushes`.
pub fn flushed_bytes(content: &[u8], flushes: &Flushes) -> Option<u64> {
    let kind = if flushes.keep_window {
        zlib_rs::DeflateFlush::SyncFlush
    } else {
        zlib_rs::DeflateFlush::FullFlush
    };
    let mut encoder = zlib_rs::Deflate::new_with_config(zlib_rs::DeflateConfig {
        window_bits: RAW,
        ..Default::default()
    });
    // With room for all of the content, one call does the whole of a piece.
    let mut buffer = vec![0; most_stream_bytes(content)];
    let mut start = 0;
    for end in flushes.offsets.iter().map(|&offset| offset as usize) {
        if start < end && end <= content.len() {
            encoder
                .compress(&content[start..end], &mut buffer, kind)
                .ok()?;
            start = end;
        }
    }
    let finish = zlib_rs::DeflateFlush::Finish;
    encoder
        .compress(&content[start..], &mut buffer, finish)
        .ok()?;
    Some(encoder.total_out())
}

/// Calls `step` until it has read all of `piece` and, for the last one, has ended the stream.
fn drive(
    mut piece: &[u8],
    place: Place,
    mut step: impl FnMut(&[u8], &mut [u8]) -> Option<Step>,
) -> Option<Vec<u8>> {
    let mut stream = Vec::new();
    let mut buffer = vec![0; BUFFER_BYTES];
    loop {
        let done = step(piece, &mut buffer)?;
        piece = &piece[done.read_bytes..];
        stream.extend_from_slice(&buffer[..done.written_bytes]);
        if done.has_ended || (place == Place::Inner && piece.is_empty()) {
            return Some(stream);
        }
        if done.read_bytes == 0 && done.written_bytes == 0 {
            return None;
        }
    }
}

fn zlib_step(encoder: &mut ZlibC, input: &[u8], output: &mut [u8], place: Place) -> Option<Step> {
    let operation = match place {
        Place::Inner => EncodeOp::Process,
        Place::Last => EncodeOp::Finish,
    };
    let result = encoder.encode(input, output, operation);
    if result.status == EncodeStatus::Error {
        return None;
    }
    Some(Step {
        read_bytes: input.len() - result.input_remain,
        written_bytes: output.len() - result.output_remain,
        has_ended: result.status == EncodeStatus::Finished,
    })
}

fn zlib_rs_step(
    encoder: &mut zlib_rs::Deflate,
    input: &[u8],
    output: &mut [u8],
    place: Place,
) -> Option<Step> {
    let flush = match place {
        Place::Inner => zlib_rs::DeflateFlush::NoFlush,
        Place::Last => zlib_rs::DeflateFlush::Finish,
    };
    let read_before = encoder.total_in();
    let written_before = encoder.total_out();
    let status = encoder.compress(input, output, flush).ok()?;
    Some(Step {
        read_bytes: (encoder.total_in() - read_before) as usize,
        written_bytes: (encoder.total_out() - written_before) as usize,
        has_ended: status == zlib_rs::Status::StreamEnd,
    })
}

fn miniz_step(
    encoder: &mut miniz::CompressorOxide,
    input: &[u8],
    output: &mut [u8],
    place: Place,
) -> Option<Step> {
    let flush = match place {
        Place::Inner => miniz::TDEFLFlush::None,
        Place::Last => miniz::TDEFLFlush::Finish,
    };
    let (status, read_bytes, written_bytes) = miniz::compress(encoder, input, output, flush);
    let has_ended = match status {
        miniz::TDEFLStatus::Okay => false,
        miniz::TDEFLStatus::Done => true,
        _ => return None,
    };
    Some(Step {
        read_bytes,
        written_bytes,
        has_ended,
    })
}

/// A whole stream, changed so that another can follow it: its last block is no longer final, and an
/// empty stored block leads on to a whole byte.
fn left_open(mut stream: Vec<u8>) -> Option<Vec<u8>> {
    let block = last_block_bits(&stream)?;
    stream[(block.start / 8) as usize] &= !(1 << (block.start % 8));
    // The padding is zeros, and so serves as the start of the next header.
    stream.resize((block.end + BLOCK_HEADER_BITS).div_ceil(8) as usize, 0);
    stream.extend(EMPTY_LENGTHS);
    Some(stream)
}

fn last_block_bits(stream: &[u8]) -> Option<std::ops::Range<u64>> {
    let mut reader = BitReader::new(stream);
    let mut walk = Walk::new(&mut reader);
    if walk.any(|step| step.is_err()) {
        return None;
    }
    let last = walk.block();
    Some(last.start_bit.number()..last.end_bit().number())
}
