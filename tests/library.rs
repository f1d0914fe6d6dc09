//! The public API, as another crate sees it.

use std::fs;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use gzscope::{
    Alphabet, BlockType, Decoder, EntryKind, Format, OpenOptions, Progress, Soundness, Status,
    TokenKind,
};

fn sample(name: &str) -> Vec<u8> {
    fs::read(format!("samples/{name}")).unwrap()
}

fn decode(source: impl Read) -> (Vec<u8>, Result<(), ErrorKind>) {
    let mut bytes = Vec::new();
    let result = Decoder::new(source).read_to_end(&mut bytes);
    (bytes, result.map(drop).map_err(|error| error.kind()))
}

/// Gives one byte at a time, and is interrupted before each.
struct Stuttering<'a>(&'a [u8], bool);

impl Read for Stuttering<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            Err(ErrorKind::Interrupted.into())
        } else {
            self.0.read(&mut buffer[..1])
        }
    }
}

struct Failing;

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::ConnectionReset.into())
    }
}

#[test]
fn the_decoder_agrees_with_flate2_however_it_is_fed() {
    let file = [
        "station.txt.gz",
        "members.txt.gz",
        "three-types.bin.gz",
        "station.txt.gz",
    ]
    .map(sample)
    .concat();
    let mut expected = Vec::new();
    flate2::read::MultiGzDecoder::new(&file[..])
        .read_to_end(&mut expected)
        .unwrap();
    assert!(decode(&file[..]) == (expected.clone(), Ok(())));
    assert!(decode(Stuttering(&file, false)) == (expected, Ok(())));
}

#[test]
fn the_decoder_delivers_what_it_can_and_then_names_the_fault() {
    let letter = sample("letter.txt.gz");
    let (whole, end) = (decode(&letter[..]).0.len(), letter.len());
    let outcome = |source: &mut dyn Read| {
        let (bytes, result) = decode(source);
        (bytes.len(), result)
    };
    assert_eq!(
        outcome(&mut &sample("truncated.log.gz")[..]),
        (109_392, Err(ErrorKind::UnexpectedEof))
    );
    assert_eq!(
        outcome(&mut letter[..end - 8].chain(&[0; 8][..])),
        (whole, Err(ErrorKind::InvalidData))
    );
    assert_eq!(
        outcome(&mut letter.chain(&b"\0\0junk"[..])),
        (whole, Ok(()))
    );
    assert_eq!(
        outcome(&mut letter.chain(&b"junk"[..]).chain(&letter[..])),
        (whole, Err(ErrorKind::InvalidData))
    );
    assert_eq!(
        outcome(&mut letter.chain(Failing)),
        (whole, Err(ErrorKind::ConnectionReset))
    );
    assert_eq!(
        outcome(&mut &b"not gzip at all"[..]),
        (0, Err(ErrorKind::InvalidData))
    );
}

#[test]
fn inspect_reports_on_a_file() {
    let report = gzscope::inspect("samples/three-types.bin.gz").unwrap();
    assert_eq!(
        (report.format(), report.status(), report.output_bytes()),
        (Some(Format::Gzip), Status::Ok, 1889)
    );
    assert!(report.blocks().map(|block| block.kind).eq([
        BlockType::Dynamic,
        BlockType::Stored,
        BlockType::Fixed
    ]));
    let mut json = Vec::new();
    report.write_json(&mut json).unwrap();
    assert!(json.starts_with(br#"{"schema":1,"format":"gzip""#));
    assert_eq!(
        gzscope::inspect("samples/none.gz").unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// Each line is its own number in nine digits.
fn numbered_lines(count: u32) -> Vec<u8> {
    (0..count)
        .flat_map(|number| format!("{number:09}\n").into_bytes())
        .collect()
}

#[test]
fn the_output_is_read_from_any_place() {
    // Two members of 5 MB each, so that both have a checkpoint.
    let content = numbered_lines(1_000_000);
    let file: Vec<u8> = content.chunks(5_000_000).flat_map(gzipped).collect();
    let report = OpenOptions::new().open_bytes(file).unwrap();
    let mut output = report.output();
    for offset in [9_500_000, 3, 4_999_995, 4_999_990, 4_400_000, 9_999_980] {
        let mut bytes = [0; 20];
        output.seek(SeekFrom::Start(offset as u64)).unwrap();
        output.read_exact(&mut bytes).unwrap();
        assert_eq!(bytes, content[offset..offset + 20]);
    }
    output.rewind().unwrap();
    assert!(io::read_to_string(output).unwrap().as_bytes() == content);
}

#[test]
fn seeking_behaves_as_in_a_file() {
    let report = OpenOptions::new().open_bytes(gzipped(b"abcdef")).unwrap();
    let mut output = report.output();
    assert_eq!(output.seek(SeekFrom::End(-2)).unwrap(), 4);
    assert_eq!(
        output.seek(SeekFrom::Current(-5)).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert_eq!(output.stream_position().unwrap(), 4);
    output.seek(SeekFrom::Start(u64::MAX)).unwrap();
    assert_eq!(output.read(&mut [0; 8]).unwrap(), 0);
}

#[test]
fn a_cut_file_does_not_end_in_silence() {
    let file = sample("truncated.log.gz");
    let read = |options: OpenOptions| {
        let report = options.open_bytes(file.clone()).unwrap();
        io::copy(&mut report.output(), &mut io::sink()).map_err(|error| error.kind())
    };
    assert_eq!(read(OpenOptions::new()), Err(ErrorKind::InvalidData));
    assert_eq!(
        read(OpenOptions::new().salvage(true)),
        Ok(decode(&file[..]).0.len() as u64)
    );
}

#[test]
fn a_finding_says_what_is_kept() {
    let mut file = [gzipped(b"whole"), gzipped(&numbered_lines(1000))].concat();
    file.truncate(file.len() - 100);
    let report = OpenOptions::new().open_bytes(file).unwrap();
    let finding = &report.findings()[0];
    let kept = finding.kept.unwrap();
    assert_eq!(kept.verified_bytes, 5);
    assert_eq!(kept.unverified_bytes, report.output_bytes() - 5);
    assert_eq!(finding.lost.unwrap().output_bytes, None);
}

#[test]
fn a_cancelled_opening_fails() {
    let progress = Progress::new();
    progress.cancel();
    assert!(
        OpenOptions::new()
            .progress(&progress)
            .open_bytes(gzipped(b"text"))
            .is_err()
    );
    assert!(progress.is_cancelled());
}

#[test]
fn members_have_their_headers() {
    let builder = flate2::GzBuilder::new()
        .filename("a.txt")
        .comment("hello")
        .mtime(1234);
    let named = builder
        .write(Vec::new(), flate2::Compression::fast())
        .finish()
        .unwrap();
    let first = gzipped(b"first");
    let report = OpenOptions::new()
        .open_bytes([&first[..], &named].concat())
        .unwrap();
    let member = report.members().nth(1).unwrap().unwrap();
    assert_eq!(
        (member.offset, member.output_offset),
        (first.len() as u64, 5)
    );
    assert_eq!(member.name.as_deref(), Some("a.txt"));
    assert_eq!(member.comment.as_deref(), Some("hello"));
    assert_eq!(member.mtime, Some(1234));
}

#[test]
fn the_tokens_give_the_output() {
    let content = numbered_lines(30_000);
    let report = OpenOptions::new().open_bytes(gzipped(&content)).unwrap();
    let mut output = Vec::new();
    for block in report.blocks() {
        for token in report.tokens(block.number).unwrap() {
            let token = token.unwrap();
            assert_eq!(token.output_offset, output.len() as u64);
            match token.kind {
                TokenKind::Literal(byte) | TokenKind::Stored(byte) => output.push(byte),
                TokenKind::Match { length, distance } => {
                    for _ in 0..length {
                        output.push(output[output.len() - distance as usize]);
                    }
                }
                _ => assert_eq!(
                    token.bit + u64::from(token.bits),
                    block.start_bit + block.bits
                ),
            }
        }
    }
    assert!(output == content);
}

#[test]
fn a_fixed_block_has_the_codes_of_the_rfc() {
    let report = gzscope::inspect("samples/cabracadabra.txt.gz").unwrap();
    let codes = report.codes(1, Alphabet::LiteralLength).unwrap();
    // RFC 1951, 3.2.6.
    assert_eq!(codes[0].to_string(), "00110000");
    assert_eq!(codes[255].to_string(), "111111111");
    assert_eq!(codes[256].uses, 1);
    for missing in [0, 2] {
        assert_eq!(
            report
                .codes(missing, Alphabet::Distance)
                .unwrap_err()
                .kind(),
            ErrorKind::NotFound
        );
    }
}

#[test]
fn entries_are_listed_on_request() {
    assert!(
        gzscope::inspect("samples/station.zip")
            .unwrap()
            .entries()
            .is_none()
    );
    for path in ["samples/station.zip", "samples/station.tar.gz"] {
        let report = OpenOptions::new().entries(true).open(path).unwrap();
        let entries: Vec<_> = report.entries().unwrap().collect();
        let position = entries
            .iter()
            .position(|entry| entry.kind == EntryKind::File)
            .unwrap();
        assert_eq!(entries[position].integrity, Soundness::Verified);
        let mut content = Vec::new();
        report.write_entry(position, &mut content).unwrap();
        assert_eq!(content.len() as u64, entries[position].bytes);
        let missing = report.write_entry(entries.len(), io::sink());
        assert_eq!(missing.unwrap_err().kind(), ErrorKind::NotFound);
    }
}

#[test]
fn a_dictionary_is_taken() {
    // A fixed block that copies three bytes from three back.
    let report = OpenOptions::new()
        .format(Format::Deflate)
        .dictionary(b"abc")
        .open_bytes(b"\x03\x22\x00")
        .unwrap();
    assert_eq!(io::read_to_string(report.output()).unwrap(), "abc");
}

#[test]
fn the_decoder_gives_its_source_back() {
    let file = gzipped(b"text");
    let mut decoder = Decoder::new(io::Cursor::new(&file));
    assert_eq!(decoder.get_ref().position(), 0);
    io::copy(&mut decoder, &mut io::sink()).unwrap();
    assert_eq!(decoder.into_inner().position(), file.len() as u64);
}

#[test]
fn a_report_can_be_shared_between_threads() {
    let report = OpenOptions::new().open_bytes(gzipped(b"text")).unwrap();
    let text =
        std::thread::scope(|scope| scope.spawn(|| io::read_to_string(report.output())).join());
    assert_eq!(text.unwrap().unwrap(), "text");
}
