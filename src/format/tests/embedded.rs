//! Base64 among other text.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::deflate::recipe::{gzipped, prose};

#[test]
fn a_json_field_is_opened() {
    let content = prose(1, 500);
    for stream in [gzipped(&content), zlib(&content)] {
        let escaped = STANDARD.encode(stream).replace('/', "\\/");
        let json = format!(r#"{{"id": 7, "body": "{escaped}", "gzip": true}}"#);
        assert_eq!(output(&scan(json.as_bytes()), Extent::Verified), content);
        assert_eq!(bytes_of_kind(json.as_bytes(), PartKind::Foreign), 0);
    }
}

#[test]
fn several_are_members() {
    let contents = [1, 2, 3].map(|seed| prose(seed, 200 + seed as usize));
    let mut log = String::new();
    for content in &contents {
        log += &format!(
            "12:00:01 INFO payload={} done\n",
            STANDARD.encode(gzipped(content))
        );
    }
    let document = scan(log.as_bytes());
    assert_eq!(document.index().member_count, 3);
    assert_eq!(output(&document, Extent::Verified), contents.concat());
}

fn format_json_lines(streams: &[Vec<u8>]) -> Vec<u8> {
    let lines = streams
        .iter()
        .map(|stream| format!("{{\"body\": \"{}\"}}\n", STANDARD.encode(stream)));
    String::from_iter(lines).into_bytes()
}

#[test]
fn corrupt_or_truncated_value_makes_the_file_damaged() {
    for compress in [gzipped, zlib] {
        for content in [b"short".to_vec(), prose(1, 5000)] {
            let intact = compress(&content);
            let (last, middle) = (intact.len() - 1, intact.len() / 2);
            for corrupt in [
                with(&intact, last, |byte| !byte),
                with(&intact, middle, |byte| !byte),
                intact[..last - 3].to_vec(),
            ] {
                let file = format_json_lines(&[intact.clone(), corrupt, intact.clone()]);
                assert_reports!(&file, Status::Damaged, Problem::LostBase64(1, _));
                assert_eq!(
                    output(&scan_with(&file, thorough()), Extent::Salvaged),
                    content.repeat(2)
                );
            }
        }
    }
}

#[test]
fn only_value_with_a_crc_mismatch_is_diagnosed_by_the_scan() {
    let stream = gzipped(&prose(1, 500));
    let file = format_json_lines(&[with(&stream, stream.len() - 8, |byte| !byte)]);
    assert_reports!(&file, Status::Damaged, Problem::ChecksumMismatch(..));
}

#[test]
fn text_that_only_resembles_a_stream_is_no_damage() {
    let decoys =
        "gzip starts with H4sI in Base64; token=eJxq83vBn20aPPl7Tz0, id=xH4sIAq9AAAAAAzz0\n";
    assert_eq!(scan(decoys.as_bytes()).index().status, Status::Unsupported);
    for stream in [gzipped(b"text"), zlib(b"text")] {
        let file = [decoys.as_bytes(), &format_json_lines(&[stream])].concat();
        assert_reports!(&file, Status::Ok, Problem::EmbeddedBase64(1));
    }
}
