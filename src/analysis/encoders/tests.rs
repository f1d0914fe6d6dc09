//! Saving another version, and what that saves.

use std::io::Read;
use std::sync::Arc;

use super::streaming::{Place, Streaming};
use super::version::stands_for;
use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, mixture, noise, prose};
use crate::document::tests::scan;
use crate::fixtures::specimens::bgzf_member;
use crate::fixtures::{flipped, inserted, named, overwritten, png, zlib, zlib_with_small_window};
use crate::format::Tie;
use crate::io::{Job, Source};

/// Where a gzip header has FLG, and where its fixed fields end (RFC 1952, 2.3).
const FLG_OFFSET: usize = 3;
const FIXED_HEADER_BYTES: usize = 10;

fn setting(encoder: Encoder, level: u8) -> Setting {
    let setting = Setting {
        encoder,
        level,
        ..Setting::default()
    };
    setting.possible()
}

fn written(file: &[u8], version: Version) -> Vec<u8> {
    let mut copy = Vec::new();
    write_version(&scan(file), version, &mut copy, &Job::default()).unwrap();
    copy
}

fn version(file: &[u8], setting: Setting) -> Vec<u8> {
    let version = Version {
        setting: Some(setting),
        framing: Framing::Kept,
    };
    written(file, version)
}

fn obstacle(file: &[u8]) -> Option<Obstacle> {
    Obstacle::of(&scan(file), Framing::Kept, &Job::default()).unwrap()
}

/// By another decoder than ours.
fn gunzipped(file: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    let mut decoder = flate2::read::MultiGzDecoder::new(file);
    decoder.read_to_end(&mut content).unwrap();
    content
}

fn with_field(file: &[u8], flag: u8, field: &[u8]) -> Vec<u8> {
    let flagged = overwritten(file, FLG_OFFSET, &[flag]);
    inserted(&flagged, FIXED_HEADER_BYTES, field)
}

#[test]
fn only_the_deflate_data_is_replaced() {
    const FNAME: u8 = 8;
    let contents = [prose(1, 3000), prose(2, 2000)];
    let setting = setting(Encoder::Libdeflate, 12);
    let file_of = |members: [Vec<u8>; 2]| {
        let named = with_field(&members[0], FNAME, b"a.txt\0");
        [named, gzipped(b""), members[1].clone(), vec![0; 7]].concat()
    };
    let original = file_of(contents.each_ref().map(|it| gzipped(it)));
    let encoded = contents.map(|it| member(&setting.encode(&it).unwrap(), &it));
    assert_eq!(version(&original, setting), file_of(encoded));
}

#[test]
fn a_small_zlib_window_is_widened() {
    let content = b"some words";
    let file = zlib_with_small_window(content);
    assert_eq!(version(&file, Setting::default())[..2], [0x78, 0x01]);
}

#[test]
fn a_member_longer_than_the_sample_is_streamed() {
    let content = prose(1, 5000).repeat(220);
    let saved = version(&gzipped(&content), setting(Encoder::Zlib, 1));
    assert!(gunzipped(&saved) == content);
}

#[test]
fn each_encoder_joins_its_pieces_into_one_stream() {
    let content = [mixture(1, 1500), noise(1, 500), prose(1, 1000)].concat();
    let mut settings = Encoder::ALL.map(|encoder| setting(encoder, 6)).to_vec();
    settings.extend(Encoder::ALL[..4].iter().map(|&it| setting(it, 0)));
    for setting in settings {
        let mut encoder = Streaming::new(setting).unwrap();
        let mut stream = Vec::new();
        let (inner, last) = content.split_at(2700);
        // Pieces of several lengths end at several bits of a byte.
        for piece in inner.chunks(271) {
            stream.extend(encoder.encode(piece, Place::Inner).unwrap());
        }
        stream.extend(encoder.encode(last, Place::Last).unwrap());
        assert!(
            gunzipped(&member(&stream, &content)) == content,
            "{setting:?}"
        );
    }
}

#[test]
fn a_version_with_one_wrong_bit_is_not_verified() {
    let file = gzipped(&prose(1, 3000));
    let is_verified = |version: Vec<u8>| {
        let source = Arc::new(Source::memory("version", version));
        stands_for(&source, &scan(&file), Framing::Kept, &Job::default()).unwrap()
    };
    assert!(is_verified(file.clone()));
    assert!(!is_verified(flipped(&file, &[4000])));
}

#[test]
fn a_damaged_file_has_no_version() {
    let file = gzipped(&prose(1, 3000));
    assert_eq!(obstacle(&file), None);
    assert_eq!(
        obstacle(&file[..file.len() - 1]),
        Some(Obstacle::Unverified)
    );
}

#[test]
fn an_image_has_no_version() {
    assert_eq!(obstacle(&png::plain_image()), Some(Obstacle::Format));
}

#[test]
fn only_a_subfield_that_is_known_to_be_harmless_is_kept() {
    const FEXTRA: u8 = 4;
    let tie = |extra: &[u8]| {
        let field = [&[extra.len() as u8, 0], extra].concat();
        // In a second member, so that the file is plain gzip whatever the field says.
        let file = [
            gzipped(b"one"),
            with_field(&gzipped(b"two"), FEXTRA, &field),
        ]
        .concat();
        obstacle(&file).map(|obstacle| match obstacle {
            Obstacle::Tied(tie) => tie,
            other => panic!("{other}"),
        })
    };
    assert_eq!(tie(b"BC\x02\0\0\0"), Some(Tie::Sizes("BGZF")));
    assert_eq!(tie(b"RA\x02\0\0\0"), Some(Tie::Sizes("dictzip")));
    assert_eq!(tie(b"Mc\0\0MZ\0\0"), Some(Tie::UnknownSubfield(*b"MZ")));
    assert_eq!(tie(b"abc"), Some(Tie::UnknownExtra));
    assert_eq!(tie(b"Mc\x04\0TEXT"), None);
    assert_eq!(tie(b""), None);
}

#[test]
fn a_file_in_a_wrapper_has_no_version() {
    let response = [b"HTTP/1.1 200 OK\r\n\r\n", &gzipped(b"text")[..]].concat();
    assert_eq!(obstacle(&response), Some(Obstacle::Format));
}

/// The savings, once their smallest copy has been held to them and to another decoder.
fn savings(file: &[u8], content: &[u8]) -> Vec<Saving> {
    let (document, job) = (scan(file), Job::default());
    let survey = Survey::new(&document, &job).unwrap();
    survey.run(&document, 2, &job).unwrap();
    let savings = survey.savings().unwrap();
    let (version, bytes) = savings.version(false);
    let copy = written(file, version);
    assert_eq!(copy.len() as u64, bytes);
    let saved: u64 = savings.causes.iter().map(|saving| saving.bytes).sum();
    assert_eq!(saved, file.len() as u64 - bytes);

    // This decoder stops after one member.
    let mut decoder = flate2::bufread::GzDecoder::new(&copy[..]);
    let mut decoded = Vec::new();
    decoder.read_to_end(&mut decoded).unwrap();
    assert!(decoded == content && decoder.into_inner().is_empty());
    assert_eq!(copy[FLG_OFFSET], 0);
    savings.causes.clone()
}

#[test]
fn the_largest_cause_is_the_one_that_was_built_in() {
    let text = prose(1, 2000);
    let whole = gzipped(&text);
    for (file, cause) in [
        (text.chunks(50).flat_map(gzipped).collect(), Cause::Members),
        (
            text.chunks(50).flat_map(bgzf_member).collect(),
            Cause::Members,
        ),
        (member(&deflated(&text, 6, 50), &text), Cause::Flushes),
        (named(&whole, &[b'n'; 600]), Cause::Header),
        ([&whole[..], &[0; 600]].concat(), Cause::Trailing),
        ([&whole[..], &[b'x'; 600]].concat(), Cause::Trailing),
        // Two flushes are not to blame for stored blocks.
        (member(&deflated(&text, 0, 900), &text), Cause::Encoder),
    ] {
        assert_eq!(savings(&file, &text)[0].cause, cause);
    }
}

#[test]
fn a_damaged_last_member_is_not_a_saving() {
    let text = prose(1, 2000);
    let file = [gzipped(&text), overwritten(&gzipped(&text), 0, b"x")].concat();
    let (document, job) = (scan(&file), Job::default());
    let survey = Survey::new(&document, &job).unwrap();
    survey.run(&document, 2, &job).unwrap();
    let causes = survey.savings().map(|savings| savings.causes.clone());
    assert!(
        causes
            .iter()
            .flatten()
            .all(|it| it.cause != Cause::Trailing)
    );
}

#[test]
fn data_that_nothing_beats_is_kept() {
    let content = noise(1, 300);
    let file = member(
        &setting(Encoder::Zlib, 0).encode(&content).unwrap(),
        &content,
    );
    assert_eq!(savings(&file, &content), []);
    let marker = gzipped(b"");
    let marker_cost = Saving {
        cause: Cause::Members,
        bytes: marker.len() as u64,
    };
    assert_eq!(
        savings(&[&marker[..], &file].concat(), &content),
        [marker_cost]
    );
    assert_eq!(savings(&marker.repeat(2), b""), [marker_cost]);
}

#[test]
fn a_joined_copy_keeps_the_first_header_unless_that_is_tied() {
    let joined = Version {
        setting: Some(Setting::default()),
        framing: Framing::Joined,
    };
    let file = [named(&gzipped(b"one"), b"a.txt"), gzipped(b"two")].concat();
    let copy = written(&file, joined);
    assert_eq!(
        (&copy[..16], gunzipped(&copy)),
        (&file[..16], b"onetwo".to_vec())
    );

    let bgzf = [bgzf_member(b"one"), bgzf_member(b"two")].concat();
    assert_eq!(written(&bgzf, joined)[FLG_OFFSET], 0);
    let header = FirstHeader::of(&scan(&bgzf), &Job::default()).unwrap();
    assert!(header.unwrap().loss().unwrap().contains("no longer BGZF"));
}

#[test]
fn only_gzip_has_a_plain_copy() {
    let obstacle = Obstacle::of(&scan(&zlib(b"text")), Framing::Plain, &Job::default());
    assert_eq!(obstacle.unwrap(), Some(Obstacle::NoPlainCopy));
}
