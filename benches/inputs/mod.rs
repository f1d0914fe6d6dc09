//! The files that the benchmarks run on. Large ones repeat one piece, and are kept in `target/tmp`.

// Each benchmark compiles this module, and uses its own part of it.
#![allow(dead_code)]

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use flate2::write::DeflateEncoder;

pub const MIB: u64 = 1 << 20;
const HEADER: &[u8] = b"\x1f\x8b\x08\0\0\0\0\0\0\x03";
const FINAL_EMPTY_BLOCK: &[u8] = b"\x03\0";

/// `cargo test --all-targets` runs benchmarks too, but without this flag.
pub fn is_bench_run() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

/// Words after `--` narrow a benchmark to the rows whose names have one of them.
pub fn is_wanted(name: &str) -> bool {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    words.is_empty() || words.iter().any(|word| name.contains(word))
}

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// Made-up log records from a fixed seed, each ended by `separator`.
pub fn log(bytes: u64, separator: char) -> Vec<u8> {
    let (mut state, mut text) = (1951u64, Vec::new());
    while (text.len() as u64) < bytes {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let (route, status) = (
            ["users", "orders", "items"][(state >> 40) as usize % 3],
            [200, 200, 200, 404][(state >> 62) as usize],
        );
        let (time, id, trace) = (text.len() / 64, state >> 54, state >> 16 & 0xff_ffff);
        write!(text, r#"{{"time": {time}, "route": "/api/{route}/{id}", "status": {status}, "trace": "{trace:06x}"}}{separator}"#).unwrap();
    }
    text.truncate(bytes as usize);
    text
}

/// Blocks that give `data` and end at a byte boundary, so that they can be repeated.
fn open_stream(data: &[u8]) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    encoder
        .write_all(data)
        .and_then(|()| encoder.flush())
        .unwrap();
    encoder.get_ref().clone()
}

fn trailer(data: &[u8], times: u64) -> Vec<u8> {
    let (mut piece, mut all) = (crc32fast::Hasher::new(), crc32fast::Hasher::new());
    piece.update(data);
    (0..times).for_each(|_| all.combine(&piece));
    [all.finalize(), (data.len() as u64 * times) as u32]
        .map(u32::to_le_bytes)
        .concat()
}

pub fn gzipped(data: &[u8]) -> Vec<u8> {
    [
        HEADER,
        &open_stream(data),
        FINAL_EMPTY_BLOCK,
        &trailer(data, 1),
    ]
    .concat()
}

fn cached(name: &str, write: impl FnOnce(&mut dyn FnMut(&[u8]))) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if !path.exists() {
        let unfinished = path.with_extension("part");
        let mut file = BufWriter::new(File::create(&unfinished).unwrap());
        write(&mut |bytes| file.write_all(bytes).unwrap());
        file.flush()
            .and_then(|()| fs::rename(unfinished, &path))
            .unwrap();
    }
    path
}

fn repeated(name: &str, times: u64, piece: impl FnOnce() -> (Vec<u8>, Vec<u8>)) -> PathBuf {
    cached(name, |write| {
        let (stream, data) = piece();
        write(HEADER);
        (0..times).for_each(|_| write(&stream));
        write(FINAL_EMPTY_BLOCK);
        write(&trailer(&data, times));
    })
}

/// One member of log records.
pub fn long_log(mib: u64, separator: char) -> PathBuf {
    repeated(
        &format!("log-{mib}-{}.gz", u32::from(separator)),
        mib / 16,
        || {
            let data = log(16 * MIB, separator);
            (open_stream(&data), data)
        },
    )
}

/// One member of log records with a flipped bit near its end, so that a peer reads all of it too.
pub fn flipped(megabytes: usize) -> PathBuf {
    cached(&format!("flipped-{megabytes}.gz"), |write| {
        let mut file = gzipped(&log(megabytes as u64 * 7_600_000, '\n'));
        let offset = file.len() * 9 / 10;
        file[offset] ^= 4;
        write(&file);
    })
}

/// Stored blocks of six bytes each.
pub fn many_blocks(count: u64) -> PathBuf {
    repeated(&format!("blocks-{count}.gz"), count, || {
        (b"\0\x06\0\xf9\xffblock\n".to_vec(), b"block\n".to_vec())
    })
}

/// Fixed blocks of ten bits each, four in every five bytes.
pub fn empty_blocks(count: u64) -> PathBuf {
    repeated(&format!("empty-{count}.gz"), count / 4000, || {
        (b"\x02\x08\x20\x80\0".repeat(1000), Vec::new())
    })
}

/// Files of `bytes` each, a thousand to a folder, cut from one long log.
fn small_files(count: u64, bytes: usize, mut take: impl FnMut(String, &[u8])) {
    let text = log(16 * MIB, '\n');
    for (number, data) in (0..count).zip(text.chunks_exact(bytes).cycle()) {
        take(format!("logs/{:04}/{number:07}.json", number / 1000), data);
    }
}

pub fn tarball(count: u64, bytes: usize) -> PathBuf {
    cached(&format!("files-{count}-{bytes}.tar.gz"), |write| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        small_files(count, bytes, |name, data| {
            let mut header = tar_core::builder::EntryBuilder::new_gnu();
            header
                .path(name.as_bytes())
                .entry_type(tar_core::EntryType::Regular)
                .size(bytes as u64)
                .unwrap();
            let padding = vec![0; bytes.wrapping_neg() % 512];
            encoder
                .write_all(&[&header.finish_bytes(), data, &padding].concat())
                .unwrap();
        });
        encoder.write_all(&[0; 1024]).unwrap();
        write(&encoder.finish().unwrap());
    })
}

pub fn zip(count: u64, bytes: usize) -> PathBuf {
    cached(&format!("files-{count}-{bytes}.zip"), |write| {
        let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
        let mut compressor = libdeflater::Compressor::default();
        small_files(count, bytes, |name, data| {
            let file = archive
                .new_file(&name)
                .compression_method(rawzip::CompressionMethod::DEFLATE);
            let ((mut entry, config), mut packed) = (file.start().unwrap(), vec![0; bytes + 100]);
            let length = compressor.deflate_compress(data, &mut packed).unwrap();
            entry.write_all(&packed[..length]).unwrap();
            let mut counter = config.wrap(std::io::sink());
            counter.write_all(data).unwrap();
            entry.finish(counter.finish().unwrap().1).unwrap();
        });
        write(&archive.finish().unwrap());
    })
}

pub fn many_members(count: u64) -> PathBuf {
    cached(&format!("members-{count}.gz"), |write| {
        let member = [
            HEADER,
            b"\x01\x07\0\xf8\xffmember\n",
            &trailer(b"member\n", 1),
        ]
        .concat();
        (0..count).for_each(|_| write(&member));
    })
}
