//! Decoding in memory, beside libdeflate and zlib-rs. `GZSCOPE_CORPUS` may name a folder of .gz
//! files.

mod inputs;

use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{env, fs};

const ROUNDS: usize = 9;

/// libdeflate's wrapper takes one member only, so it sits out files of several.
fn libdeflate(file: &[u8], output: &mut [u8]) -> bool {
    libdeflater::Decompressor::new()
        .gzip_decompress(file, output)
        .is_ok_and(|bytes| bytes == output.len())
}

fn zlib_rs(mut file: &[u8], mut output: &mut [u8]) -> bool {
    const GZIP_WINDOW_BITS: u8 = 15 + 16;
    while !file.is_empty() {
        let mut inflate = zlib_rs::Inflate::new(true, GZIP_WINDOW_BITS);
        if inflate.decompress(file, output, zlib_rs::InflateFlush::Finish)
            != Ok(zlib_rs::Status::StreamEnd)
        {
            return false;
        }
        (file, output) = (
            &file[inflate.total_in() as usize..],
            &mut output[inflate.total_out() as usize..],
        );
    }
    output.is_empty()
}

fn reader(file: &[u8], output: &mut [u8]) -> bool {
    let mut decoder = gzscope::Decoder::new(file);
    std::io::Read::read_exact(&mut decoder, output).is_ok()
        && std::io::Read::read(&mut decoder, &mut [0]).is_ok()
}

fn corpus() -> Vec<(String, Vec<u8>)> {
    let Some(folder) = env::var_os("GZSCOPE_CORPUS") else {
        let program = fs::read(env!("CARGO_BIN_EXE_gzscope")).unwrap();
        return vec![
            (
                "log".into(),
                inputs::gzipped(&inputs::log(64 * inputs::MIB, '\n')),
            ),
            ("program".into(), inputs::gzipped(&program)),
        ];
    };
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files: Vec<_> = entries
        .map(|entry| {
            (
                entry.file_name().display().to_string(),
                fs::read(entry.path()).unwrap(),
            )
        })
        .collect();
    files.sort();
    files
}

fn timed(work: impl FnOnce() -> bool) -> Option<Duration> {
    let start = Instant::now();
    black_box(work()).then(|| start.elapsed())
}

fn main() {
    if !inputs::is_bench_run() {
        return;
    }
    println!(
        "Output MB/s on one core, median of {ROUNDS} alternating rounds; in brackets, against the faster peer."
    );
    println!(
        "{:16}{:>12}{:>12}{:>16}{:>16}",
        "file", "libdeflate", "zlib-rs", "Decoder", "scan"
    );
    for (name, file) in corpus() {
        let file = &*file.leak();
        let mut output = vec![1; gzscope::internal::scan(file, 1) as usize];
        let mut times = [const { Vec::new() }; 4];
        for _ in 0..ROUNDS {
            for (times, decode) in times.iter_mut().zip([libdeflate, zlib_rs, reader]) {
                times.extend(timed(|| decode(file, &mut output)));
            }
            times[3].extend(timed(|| {
                gzscope::internal::scan(file, 1) == output.len() as u64
            }));
        }
        let speed = |times: Vec<_>| {
            if times.is_empty() {
                f64::NAN
            } else {
                output.len() as f64 / 1e6 / inputs::median(times).as_secs_f64()
            }
        };
        let [libdeflate, zlib_rs, reader, scan] = times.map(speed);
        let peer = libdeflate.max(zlib_rs);
        println!(
            "{name:16}{libdeflate:12.0}{zlib_rs:12.0}{reader:9.0} ({:.2}){scan:9.0} ({:.2})",
            reader / peer,
            scan / peer
        );
    }
}
