//! The one decision whether an input is compressed, made from its first bytes.

use std::time::{Duration, Instant};

use super::handle::Document;
use crate::format::{self, ENDINGS, Format, HEAD_BYTES, Recognition, UncompressedPolicy};
use crate::io::{Error, Job, Wait, checked};
use crate::position::StreamBit;
use crate::scan::{self, Recognised};

/// Enough for any signature, and for the fixed part of a gzip header.
const MIN_HEAD_BYTES: usize = 10;
/// How long a slow pipe may take to deliver the rest of [`HEAD_BYTES`].
const HEAD_TIMEOUT: Duration = Duration::from_millis(50);

impl Document {
    /// Whether the output is the file itself. False until the file has been recognised.
    pub fn is_uncompressed(&self) -> bool {
        self.format() == Some(Format::Uncompressed)
    }

    /// Finds the container, or takes the file as uncompressed where its hints allow that.
    pub(super) fn recognise_input(&self, salvage: bool, job: &Job) -> Result<Recognised, Error> {
        let hints = self.hints();
        let stream = self.source.stream();
        let search = || scan::recognise(&self.source, hints, salvage, job);
        let policy = hints.uncompressed;
        let needs_head = policy != UncompressedPolicy::Reject || self.source.is_pipe();
        if !needs_head || hints.format.is_some() || hints.unwrap.is_some() {
            return search();
        }
        let head = self.read_head(job)?;
        if self.source.is_pipe()
            && let Some(layout) = format::recognise_gzip_head(&stream, &head, hints, job)
        {
            return Ok(Recognised::Stream(layout, None));
        }
        let has_compressed_signature =
            format::is_other_compression(&head) || head.starts_with(b"PK\x03\x04");
        let is_text = format::as_text(&head).is_some() && !format::starts_compressed(&head);
        let recognised = match policy {
            UncompressedPolicy::Reject => return search(),
            _ if has_compressed_signature => return search(),
            UncompressedPolicy::Prefer if is_text => None,
            // A member that only a search can find is part of the content of some other file.
            UncompressedPolicy::Prefer if !self.has_compressed_name() => {
                match format::recognise(stream.clone(), hints, job).map_err(Error::from_read)? {
                    Recognition::Known(layout) => Some(Recognised::Stream(layout, None)),
                    _ => None,
                }
            }
            UncompressedPolicy::Prefer | UncompressedPolicy::Fallback => match search()? {
                Recognised::Foreign(_) if !self.is_destroyed_gzip(&head) => None,
                recognised => Some(recognised),
            },
        };
        if let Some(recognised) = recognised {
            return Ok(recognised);
        }
        let layout = format::forced(stream, Format::Uncompressed, hints, job);
        Ok(Recognised::Stream(layout.map_err(Error::from_read)?, None))
    }

    /// A document that may be read as uncompressed under `policy`, unless its name promises
    /// compression. Such a file gets the diagnostic that says what it is instead.
    #[cfg(feature = "gui")]
    pub fn with_policy(
        source: std::sync::Arc<crate::io::Source>,
        policy: UncompressedPolicy,
    ) -> Self {
        let document = Self::new(source);
        if document.has_compressed_name() {
            return document;
        }
        let hints = format::Hints {
            uncompressed: policy,
            ..format::Hints::default()
        };
        Self::with_hints(document.source, hints)
    }

    fn has_compressed_name(&self) -> bool {
        let extension = self.source.path().extension().unwrap_or_default();
        ENDINGS
            .iter()
            .any(|ending| extension.eq_ignore_ascii_case(ending))
    }

    /// Whether a file with a compressed name holds zeros, or a gzip signature converted as text.
    /// Searching those bytes would report no match for content that is lost.
    fn is_destroyed_gzip(&self, head: &[u8]) -> bool {
        let is_zeroed = !head.is_empty() && head.iter().all(|&byte| byte == 0);
        let is_converted = head.iter().take(5).any(|&byte| byte == 0x1f);
        self.has_compressed_name() && (is_zeroed || is_converted)
    }

    /// The first [`HEAD_BYTES`], or as many of them as a slow pipe delivers in time.
    fn read_head(&self, job: &Job) -> Result<Vec<u8>, Error> {
        let mut reader = self.reader(job, StreamBit::START);
        reader.set_wait(Wait::Indefinitely);
        for count in 1..=MIN_HEAD_BYTES {
            let start = reader.bytes_up_to(count);
            if start.ends_with(b"\n") && format::as_text(start).is_some() {
                break;
            }
        }
        reader.set_wait(Wait::Until(Instant::now() + HEAD_TIMEOUT));
        let head = reader.bytes_up_to(HEAD_BYTES).to_vec();
        checked(&mut reader, head)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor as MemoryPipe;

    use super::*;
    use crate::deflate::recipe::{gzipped, noise, prose};
    use crate::document::Cursor;
    use crate::format::Hints;
    use crate::io::Source;
    use crate::scan::ScanOptions;

    fn scan_source(source: Source, uncompressed: UncompressedPolicy) -> Document {
        let document = Document::with_hints(
            source,
            Hints {
                uncompressed,
                ..Hints::default()
            },
        );
        document
            .scan(ScanOptions::default(), &Job::default())
            .unwrap();
        document
    }

    #[test]
    fn the_output_is_the_input_from_memory_and_from_a_pipe() {
        for size in [0, 9, 65_535, 5_000_000] {
            let content = prose(1, size);
            let pipe = Source::pipe("log", Box::new(MemoryPipe::new(content.clone()))).unwrap();
            for source in [Source::memory("log", content.clone()), pipe] {
                let document = scan_source(source, UncompressedPolicy::Prefer);
                assert!(document.is_uncompressed() && document.index().findings.is_empty());
                assert_eq!(document.index().output_bytes, size as u64);
                let second_half = size as u64 / 2..size as u64;
                let output = Cursor::new(&document, &Job::default())
                    .bytes(second_half)
                    .unwrap();
                assert!(output == content[size / 2..]);
            }
        }
    }

    #[test]
    fn only_files_that_are_not_compressed_are_taken_as_they_are() {
        let member = gzipped(&prose(1, 900));
        let with_prefix = [&noise(1, 700)[..], &member].concat();
        let base64 = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, &member);
        // The expected results are for Prefer and for Fallback.
        let cases: [(&str, &[u8], [bool; 2]); 9] = [
            ("a.gz", &member[..99], [false, false]),
            (
                "a.gz",
                b"text that a browser has decompressed\n",
                [true, true],
            ),
            ("a.csv", &b"07070100,first\n".repeat(20), [true, true]),
            ("a.txt", base64.as_bytes(), [true, false]),
            ("a.db", &with_prefix, [true, false]),
            ("a.gz", &with_prefix, [false, false]),
            ("a.img", &[0; 5000], [true, true]),
            ("a.gz", &[0; 5000], [false, false]),
            ("a", b"\xfd7zXZ\0\0\x04", [false, false]),
        ];
        for (index, (name, bytes, expected)) in cases.into_iter().enumerate() {
            let actual = [UncompressedPolicy::Prefer, UncompressedPolicy::Fallback].map(|policy| {
                scan_source(Source::memory(name, bytes.to_vec()), policy).is_uncompressed()
            });
            assert_eq!(actual, expected, "case {index}");
        }
    }
}
