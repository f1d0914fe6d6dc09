//! The calls into the other libraries. Each is given all of the content at once, and its usual
//! window and memory.

use compu::encoder::{
    EncodeOp, EncodeStatus, Encoder as _, ZlibC, ZlibMode, ZlibOptions, ZlibStrategy,
};
use miniz_oxide::deflate::core as miniz;

use super::{Encoder, Setting, Strategy};

/// A negative number of window bits asks for raw DEFLATE.
pub const RAW: i32 = -15;

/// The fixed code takes nine bits for a byte at worst, and headers take a little more.
pub fn most_stream_bytes(content: &[u8]) -> usize {
    content.len() + content.len() / 7 + 1024
}

pub fn encode(setting: Setting, content: &[u8]) -> Option<Vec<u8>> {
    let strategy = setting.strategy;
    // Each library stores at level 0.
    let level = match strategy {
        Strategy::Stored => 0,
        _ => i32::from(setting.level),
    };
    let mut stream = vec![0; most_stream_bytes(content)];
    let length = match setting.encoder {
        Encoder::Zlib => with_zlib(level, strategy, content, &mut stream)?,
        Encoder::ZlibRs => with_zlib_rs(level, strategy, content, &mut stream)?,
        Encoder::Libdeflate => with_libdeflate(level, content, &mut stream)?,
        Encoder::MinizOxide => with_miniz_oxide(level, strategy, content, &mut stream)?,
        Encoder::Zopfli => return with_zopfli(content),
    };
    stream.truncate(length);
    Some(stream)
}

/// Returns how much of `stream` it has filled, as do the next three.
fn with_zlib(level: i32, strategy: Strategy, content: &[u8], stream: &mut [u8]) -> Option<usize> {
    let strategy = match strategy {
        Strategy::Default | Strategy::Stored => ZlibStrategy::Default,
        Strategy::Fixed => ZlibStrategy::Fixed,
        Strategy::HuffmanOnly => ZlibStrategy::HuffmanOnly,
        Strategy::RunLength => ZlibStrategy::Rle,
    };
    let options = ZlibOptions::new()
        .mode(ZlibMode::Deflate)
        .strategy(strategy)
        .compression(level as i8);
    let result = ZlibC::new(options)?.encode(content, stream, EncodeOp::Finish);
    (result.status == EncodeStatus::Finished).then_some(stream.len() - result.output_remain)
}

fn with_zlib_rs(
    level: i32,
    strategy: Strategy,
    content: &[u8],
    stream: &mut [u8],
) -> Option<usize> {
    let config = zlib_rs::DeflateConfig {
        level,
        window_bits: RAW,
        strategy: zlib_rs_strategy(strategy),
        ..Default::default()
    };
    let (written, code) = zlib_rs::compress_slice(stream, content, config);
    (code == zlib_rs::ReturnCode::Ok).then_some(written.len())
}

fn with_libdeflate(level: i32, content: &[u8], stream: &mut [u8]) -> Option<usize> {
    let level = libdeflater::CompressionLvl::new(level).ok()?;
    let mut compressor = libdeflater::Compressor::new(level);
    compressor.deflate_compress(content, stream).ok()
}

fn with_miniz_oxide(
    level: i32,
    strategy: Strategy,
    content: &[u8],
    stream: &mut [u8],
) -> Option<usize> {
    // It numbers the strategies as zlib does.
    let strategy = zlib_rs_strategy(strategy) as i32;
    let flags = miniz::create_comp_flags_from_zip_params(level, RAW, strategy);
    let mut compressor = Box::new(miniz::CompressorOxide::new(flags));
    let (status, _, written) =
        miniz::compress(&mut compressor, content, stream, miniz::TDEFLFlush::Finish);
    (status == miniz::TDEFLStatus::Done).then_some(written)
}

fn with_zopfli(content: &[u8]) -> Option<Vec<u8>> {
    let mut stream = Vec::new();
    let options = zopfli::Options::default();
    zopfli::compress(options, zopfli::Format::Deflate, content, &mut stream).ok()?;
    Some(stream)
}

fn zlib_rs_strategy(strategy: Strategy) -> zlib_rs::Strategy {
    match strategy {
        Strategy::Default | Strategy::Stored => zlib_rs::Strategy::Default,
        Strategy::Fixed => zlib_rs::Strategy::Fixed,
        Strategy::HuffmanOnly => zlib_rs::Strategy::HuffmanOnly,
        Strategy::RunLength => zlib_rs::Strategy::Rle,
    }
}
