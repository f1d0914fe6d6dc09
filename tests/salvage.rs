//! What is diagnosed and salvaged, for each kind of damage.

mod generated;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Output};

use flate2::{Compress, Compression, FlushCompress};
use generated::{Random, build_damaged_files, build_intact_files, compress_gzip};
use gzscope::{Decoder, Format, OpenOptions, Report, Status};

fn open(file: &[u8], salvage: bool) -> Report {
    let options = OpenOptions::new().salvage(salvage);
    options.open_bytes(file.to_vec()).unwrap()
}

fn read_output(report: &Report) -> Vec<u8> {
    let mut output = Vec::new();
    report.output().read_to_end(&mut output).unwrap();
    output
}

fn run_command(arguments: &str, stdin: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gzscope"));
    command.args(arguments.split(' ')).arg("-");
    command.stdin(File::open(stdin).unwrap()).output().unwrap()
}

/// Whether each byte of `output` is the one at the same distance from the end of `content`, or `?`.
fn has_valid_end(output: &[u8], content: &[u8]) -> bool {
    let mut pairs = output.iter().rev().zip(content.iter().rev());
    pairs.all(|(actual, expected)| actual == expected || *actual == b'?')
}

#[test]
fn truncation_loses_no_byte_that_another_decoder_gives() {
    let mut random = Random(1);
    let mut content = Vec::new();
    for _ in 0..3 {
        content.extend(random.generate_log(800));
        content.extend(random.generate_bytes(9000));
        content.extend(vec![0; 5000]);
    }
    for (level, flush_interval) in [
        (0, 50_000),
        (1, 50_000),
        (6, 90),
        (6, usize::MAX),
        (9, 4000),
    ] {
        let file = compress_gzip(&content, level, flush_interval);
        for _ in 0..20 {
            let truncated = &file[..11 + random.generate_below(file.len() - 11)];
            let mut expected = Vec::new();
            let mut decoder = flate2::read::GzDecoder::new(truncated);
            decoder.read_to_end(&mut expected).unwrap_err();
            let output = read_output(&open(truncated, true));
            assert!(
                output.starts_with(&expected) && content.starts_with(&output),
                "level {level}, {} bytes",
                truncated.len()
            );
        }
    }
}

#[test]
fn trailing_bytes_with_compressed_data_are_a_damaged_member() {
    let mut random = Random(2);
    let (first, second) = (random.generate_log(50), random.generate_log(5000));
    let long_member = compress_gzip(&second, 6, 20_000);
    let short_member = compress_gzip(&second[second.len() - 30..], 6, usize::MAX);
    for (tail, min_bytes) in [
        ([b"\x1f\x8a", &long_member[2..]].concat(), second.len()),
        ([b"\0\0", &short_member[2..]].concat(), 30),
        ([&[0; 512], &long_member[512..]].concat(), second.len()),
        (long_member[700..].to_vec(), second.len() / 2),
    ] {
        let file = [compress_gzip(&first, 6, usize::MAX), tail].concat();
        assert_eq!(open(&file, false).status(), Status::Damaged);
        assert!(Decoder::new(&file[..]).read_to_end(&mut vec![]).is_err());
        let output = read_output(&open(&file, true));
        let recovered = output.strip_prefix(&first[..]).unwrap();
        assert!(recovered.len() >= min_bytes && has_valid_end(recovered, &second));
    }
}

#[test]
fn other_trailing_bytes_are_only_a_warning() {
    let mut random = Random(3);
    for count in 1..100 {
        for tail in [
            random.generate_bytes(count * 20),
            random.generate_log(count),
        ] {
            let file = [compress_gzip(b"text", 6, usize::MAX), tail].concat();
            assert_eq!(open(&file, false).status(), Status::Warning);
            assert_eq!(Decoder::new(&file[..]).read_to_end(&mut vec![]).unwrap(), 4);
        }
    }
}

#[test]
fn a_given_range_applies_to_a_stream_without_a_checksum() {
    let content = Random(4).generate_log(5000);
    let member = compress_gzip(&content, 6, 30_000);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &member[10..member.len() - 8]).unwrap();
    let arguments = "extract -c --salvage --format deflate --damage 9000-9200";
    let result = run_command(arguments, file.path());
    assert_eq!(result.status.code(), Some(1));
    assert!(result.stdout.contains(&b'?') && result.stdout.starts_with(&content[..20_000]));
    assert!(has_valid_end(
        &result.stdout[result.stdout.len() / 2..],
        &content
    ));
}

#[test]
fn salvage_resumes_among_short_fixed_blocks() {
    let content = Random(5).generate_log(4000);
    let mut compressor = Compress::new(Compression::default(), true);
    let mut file = Vec::with_capacity(2 * content.len());
    for line in content.split_inclusive(|&byte| byte == b'\n') {
        compressor
            .compress_vec(line, &mut file, FlushCompress::Partial)
            .unwrap();
    }
    compressor
        .compress_vec(b"", &mut file, FlushCompress::Finish)
        .unwrap();
    for filling in [vec![0; 512], Random(6).generate_bytes(512)] {
        file[5000..5512].copy_from_slice(&filling);
        let report = open(&file, true);
        assert_eq!(report.format(), Some(Format::Zlib));
        let output = read_output(&report);
        assert!(output.len() > content.len() * 9 / 10);
        assert!(has_valid_end(&output[output.len() / 4..], &content));
    }
}

#[test]
fn the_diagnosis_is_the_same_with_and_without_an_index() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut random = Random(7);
    for (file_name, intact) in build_intact_files(&mut random) {
        for (damage_name, damaged) in build_damaged_files(&intact, &mut random) {
            std::fs::write(&file, &damaged).unwrap();
            let stderr = String::from_utf8(run_command("extract -c", file.path()).stderr).unwrap();
            let report = open(&damaged, false);
            for finding in report.findings() {
                let message = &finding.message;
                assert!(
                    finding.kept.is_none() || stderr.contains(message),
                    "{file_name}, {damage_name}: {message} is not in {stderr}"
                );
            }
        }
    }
}
