//! Scanning a file while it grows.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::deflate::recipe::{gzipped, prose};
use crate::document::{Cursor, Document};
use crate::format::{Hints, UncompressedPolicy};
use crate::io::{Error, Job, Source};
use crate::scan::ScanOptions;
use crate::scan::decode::Writing;

/// Only ends a hang.
const TIMEOUT: Duration = Duration::from_secs(120);

struct ChannelWriter(Sender<Vec<u8>>);

impl Write for ChannelWriter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.send(bytes.to_vec()).map_err(std::io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Appends each step's input and waits until the output has the step's length. Then calls `finish`,
/// and returns the output and the error that ends the scan.
fn follow_steps(steps: &[(&[u8], usize)], finish: fn(&Path, &Job)) -> (Vec<u8>, Error) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("app.log");
    let mut file = File::create(&path).unwrap();
    let hints = Hints {
        uncompressed: UncompressedPolicy::Prefer,
        ..Hints::default()
    };
    let document = Document::with_hints(Source::open_followed(&path).unwrap(), hints);
    let job = Job::default();
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        let scan = scope.spawn(|| {
            document.scan_for(
                ScanOptions::default(),
                &mut Writing(ChannelWriter(sender)),
                &job,
            )
        });
        let mut output = Vec::new();
        for &(input, output_length) in steps {
            file.write_all(input).unwrap();
            while output.len() < output_length {
                output.extend(
                    receiver
                        .recv_timeout(TIMEOUT)
                        .inspect_err(|_| job.cancel())
                        .unwrap(),
                );
            }
        }
        let indexed = 0..document.index().browsable_bytes();
        assert!(output.starts_with(&Cursor::new(&document, &job).bytes(indexed).unwrap()));
        finish(&path, &job);
        (output, scan.join().unwrap().unwrap_err())
    })
}

#[test]
fn all_decodable_output_arrives_wherever_the_input_pauses() {
    let content = prose(1, 6000);
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&content[..3000]).unwrap();
    encoder.flush().unwrap();
    let flush_offset = encoder.get_ref().len();
    encoder.write_all(&content[3000..5000]).unwrap();
    let mut file = encoder.finish().unwrap();
    let member_end = file.len();
    file.extend(gzipped(&content[5000..]));
    // In a block header, in a block, at a flush, in the next header, in the trailer, between
    // members, and in a member's header.
    let ends = [
        14,
        300,
        flush_offset,
        flush_offset + 9,
        member_end - 3,
        member_end,
        member_end + 5,
        file.len(),
    ];
    let mut start = 0;
    let steps = ends.map(|end| {
        let mut decoded = Vec::new();
        let _ = std::io::copy(&mut crate::Decoder::new(&file[..end]), &mut decoded);
        (
            &file[std::mem::replace(&mut start, end)..end],
            decoded.len(),
        )
    });
    let (output, error) = follow_steps(&steps, |_, job| job.cancel());
    assert!(output == content && matches!(error, Error::Cancelled));
}

#[cfg(unix)]
#[test]
fn a_file_that_shrinks_or_is_replaced_is_reported() {
    let steps: [(&[u8], usize); 2] = [(b"one\n", 4), (b"two", 7)];
    let (output, error) = follow_steps(&steps, |path, _| fs::write(path, "").unwrap());
    assert_eq!(output, b"one\ntwo");
    assert!(
        matches!(
            error,
            Error::Shrunk {
                old_size: 7,
                size: 0
            }
        ),
        "{error}"
    );
    let (_, error) = follow_steps(&steps, |path, _| {
        fs::write(path.with_extension("new"), "another, longer file").unwrap();
        fs::rename(path.with_extension("new"), path).unwrap();
    });
    assert!(matches!(error, Error::Replaced), "{error}");
}
