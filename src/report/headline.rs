//! The sentences that come first: what a file is, what compression did, and why.

use super::content::Content;
use crate::deflate::BlockType;
use crate::diagnostic::FindingCode;
use crate::document::Document;
use crate::format::{Container, PartKind};
use crate::io::{Error, Job};
use crate::scan::index::Index;
use crate::units::{counted, grouped, ratio, size};

/// From this share of its size on, a file has hardly shrunk.
const HARDLY_SHRUNK_PERCENT: u64 = 95;
/// From this share on, one way of writing the output stands for the file.
const NEARLY_ALL_PERCENT: u64 = 90;
/// From this share of the file on, bytes that hold no data are named.
const NOTABLE_PERCENT: u64 = 25;
/// Fewer members or flushes than this are no habit of the writer.
const MANY: u64 = 10;
/// Members this small have filled only an eighth of the window that matches could draw on.
const TINY_MEMBER_BYTES: u64 = 4096;
/// A flush and the block that it ends cost some 10 bytes, which is a hundredth of this.
const CLOSE_FLUSH_BYTES: u64 = 1024;
/// A gzip header with no optional field (RFC 1952, 2.3).
const BARE_HEADER_BYTES: u64 = 10;

/// What a whole file's sentences are made from.
pub struct Headline {
    /// Such as "gzip", "BGZF" or "PDF".
    kind: &'static str,
    content: Content,
    file_bytes: u64,
    output_bytes: u64,
    /// Those that the output is split into. The entries of an archive are not counted.
    members: u64,
    lines: u64,
    header_bytes: u64,
    /// Of the file: padding, and what belongs to nothing.
    dead_bytes: u64,
    /// `None` if there are blocks past the limit of the list, of which nothing is known.
    blocks: Option<BlockTotals>,
}

#[derive(Clone, Copy, Default)]
struct BlockTotals {
    bits: u64,
    flushes: u64,
    /// The output of stored blocks.
    stored_bytes: u64,
}

impl BlockTotals {
    fn of(index: &Index) -> Self {
        let mut totals = Self::default();
        for block in &index.blocks {
            totals.bits += block.bits;
            totals.flushes += u64::from(block.is_flush());
            if block.kind == BlockType::Stored {
                totals.stored_bytes += block.output_bytes;
            }
        }
        totals
    }
}

fn kind(container: &dyn Container) -> &'static str {
    match container.host() {
        Some(host) => host,
        None if container.is_bgzf() => "BGZF",
        None => container.format().name(),
    }
}

impl Headline {
    /// For a file whose scan has ended.
    pub fn load(document: &Document, job: &Job) -> Result<Self, Error> {
        let content = Content::of(document, job)?;
        let index = document.index();
        let is_one_file = !matches!(content, Content::Own(_));
        let header_bytes = match (index.members.first(), index.runs.first()) {
            (Some(member), Some(run)) if is_one_file => {
                run.start_bit.byte().saturating_sub(member.offset)
            }
            _ => 0,
        };
        let dead_parts = index
            .parts
            .iter()
            .filter(|part| matches!(part.kind, PartKind::Padding | PartKind::Foreign));
        Ok(Self {
            kind: document.container().map_or("compressed", kind),
            content,
            file_bytes: document.source().bytes(),
            output_bytes: index.output_bytes,
            members: if is_one_file { index.member_count } else { 1 },
            lines: index.line_count().unwrap_or(0),
            header_bytes,
            dead_bytes: dead_parts.map(|part| part.bytes).sum(),
            blocks: index.lists_all_blocks().then(|| BlockTotals::of(&index)),
        })
    }

    /// The file's size, and what it holds.
    pub fn answer(&self) -> String {
        self.answer_for(&self.content.words(self.output_bytes))
    }

    /// As [`Self::answer`], where the caller knows better what the file `holds`.
    pub fn answer_for(&self, holds: &str) -> String {
        let has_grown = (1..self.file_bytes).contains(&self.output_bytes);
        let only = if has_grown { "only " } else { "" };
        let file = format!("{} {}", size(self.file_bytes), self.kind);
        format!("This {file} file holds {only}{holds}.")
    }

    /// The compression ratio, and any notable cause of it.
    pub fn reason(&self) -> String {
        let sentences = [self.format_ratio(), self.notable_cause()];
        sentences
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// What makes the file larger than its content alone would.
    pub fn notable_cause(&self) -> Option<String> {
        if self.output_bytes == 0 {
            return None;
        }
        self.tiny_members()
            .or_else(|| self.close_flushes())
            .or_else(|| self.dead_weight())
            .or_else(|| self.incompressible())
    }

    fn tiny_members(&self) -> Option<String> {
        let is_notable =
            self.members >= MANY && self.output_bytes / self.members < TINY_MEMBER_BYTES;
        is_notable.then(|| {
            let members = grouped(self.members);
            format!("It is split into {members} tiny members, and none can copy from another.")
        })
    }

    fn close_flushes(&self) -> Option<String> {
        let flushes = self.blocks?.flushes;
        if flushes < MANY || self.output_bytes / flushes >= CLOSE_FLUSH_BYTES {
            return None;
        }
        // The last line may end in the final block instead.
        let spacing = if self.lines.abs_diff(flushes) <= 1 {
            "once for every line".to_owned()
        } else {
            let bytes = self.output_bytes.div_ceil(flushes);
            format!("about every {}", counted(bytes, "byte"))
        };
        let flushes = grouped(flushes);
        Some(format!("Its writer flushed {flushes} times, {spacing}."))
    }

    fn dead_weight(&self) -> Option<String> {
        if self.header_bytes > self.output_bytes.max(BARE_HEADER_BYTES) {
            let header = counted(self.header_bytes, "byte");
            return Some(format!("Its header, of {header}, outweighs the content."));
        }
        if whole_percent(self.dead_bytes, self.file_bytes) >= NOTABLE_PERCENT {
            let dead = share(self.dead_bytes, self.file_bytes);
            return Some(format!("Padding or garbage takes {dead} of the file."));
        }
        let data_bytes = self.blocks?.bits.div_ceil(8);
        let has_grown_by_framing = (data_bytes..self.file_bytes).contains(&self.output_bytes);
        has_grown_by_framing.then(|| {
            let framing = counted(self.file_bytes - data_bytes, "byte");
            format!("The {framing} around the data cost more than compression saves.")
        })
    }

    fn incompressible(&self) -> Option<String> {
        let has_hardly_shrunk =
            whole_percent(self.file_bytes, self.output_bytes) >= HARDLY_SHRUNK_PERCENT;
        if self.content.is_compressed() && has_hardly_shrunk {
            return Some("That was already compressed, so there was little to gain.".to_owned());
        }
        let stored_bytes = self.blocks?.stored_bytes;
        (whole_percent(stored_bytes, self.output_bytes) >= NEARLY_ALL_PERCENT).then(|| {
            let stored = share(stored_bytes, self.output_bytes);
            format!("The encoder stored {stored} of it without compressing it.")
        })
    }

    /// `None` for an empty output.
    pub fn format_ratio(&self) -> Option<String> {
        let ratio = ratio(self.output_bytes as f64, self.file_bytes as f64);
        (self.output_bytes > 0).then(|| format!("Compression ratio {ratio}."))
    }
}

fn whole_percent(part: u64, whole: u64) -> u64 {
    (100.0 * part as f64 / whole.max(1) as f64).round() as u64
}

/// In whole percent, but never rounded to none or to all.
pub fn share(part: u64, whole: u64) -> String {
    match whole_percent(part, whole) {
        0 if part > 0 => "under 1%".to_owned(),
        100 if part < whole => "over 99%".to_owned(),
        percent => format!("{percent}%"),
    }
}

/// How much of a damaged file's output is there.
pub fn recovered(index: &Index) -> String {
    let all = counted(index.output_bytes, "byte");
    let is_incomplete = index.has(FindingCode::Truncated)
        || index.findings.iter().any(|finding| {
            let lost = finding.lost;
            lost.is_some_and(|lost| lost.output_bytes.is_none())
        });
    let rest = if is_incomplete {
        " More may be missing."
    } else {
        ""
    };
    if index.output_bytes == 0 {
        "Nothing could be recovered.".to_owned()
    } else if !index.filled.is_empty() {
        let filled = index.filled_in_all();
        let filled_bytes = filled.guessed_bytes + filled.typed_bytes;
        let known = grouped(index.output_bytes - index.unknown_bytes - filled_bytes);
        format!(
            "{known} of {all} recovered; {} are guessed or typed, and {} written as ?.{rest}",
            grouped(filled_bytes),
            grouped(index.unknown_bytes)
        )
    } else if index.unknown_bytes > 0 {
        let known = grouped(index.output_bytes - index.unknown_bytes);
        let unknown = grouped(index.unknown_bytes);
        format!("{known} of {all} recovered; {unknown} are written as ?.{rest}")
    } else if index.verified_bytes == index.output_bytes {
        format!("{all} recovered, all verified.{rest}")
    } else if index.verified_bytes > 0 {
        let verified = grouped(index.verified_bytes);
        format!("{all} recovered, of which {verified} are verified.{rest}")
    } else if index.runs.iter().take(1).any(|run| run.is_contradicted) {
        format!("{all} decoded, but some of them may be wrong.{rest}")
    } else {
        format!("{all} recovered, not verified.{rest}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::recipe::{LAST, MORE, Recipe, deflated, gzipped, member, noise, prose};
    use crate::document::tests::scan;
    use crate::fixtures::{hosts, named, png, zip};

    fn sentences(file: &[u8]) -> String {
        let headline = Headline::load(&scan(file), &Job::default()).unwrap();
        format!("{} {}", headline.answer(), headline.reason())
    }

    /// Each piece in a stored block, and a flush after it.
    fn flushed(pieces: &[&[u8]]) -> Vec<u8> {
        let mut recipe = Recipe::default();
        for piece in pieces {
            recipe = recipe.stored(MORE, piece).stored(MORE, b"");
        }
        member(&recipe.stored(LAST, b"").bytes(), &pieces.concat())
    }

    #[test]
    fn the_files_own_size_comes_first() {
        let file = gzipped(&b"again and ".repeat(1000));
        let expected = format!(
            "This {} B gzip file holds 9.77 KiB of text. Compression ratio {:.0}×.",
            file.len(),
            10_000.0 / file.len() as f64
        );
        assert_eq!(sentences(&file), expected);
    }

    #[test]
    fn only_a_jpeg_that_does_not_shrink_is_said_to_be_compressed_already() {
        let jpeg = |rest: &[u8]| sentences(&gzipped(&[b"\xff\xd8\xff", rest].concat()));
        let sentences = jpeg(&noise(1, 5000));
        let expected =
            "a JPEG image (4.89 KiB). Compression ratio 1.00×. That was already compressed";
        assert!(sentences.contains(expected), "{sentences}");
        assert!(!jpeg(&[0; 5000]).contains("already compressed"));
    }

    #[test]
    fn a_container_names_what_it_holds() {
        for (file, kind, content) in [
            (png::plain_image(), "PNG file", "an image of 33 × 2 pixels"),
            (hosts::git_pack(), "git pack file", "compressed streams"),
            (zip::deflate64(0).0, "ZIP file", "files"),
        ] {
            let said = sentences(&file);
            assert!(said.contains(kind) && said.contains(content), "{said}");
        }
    }

    #[test]
    fn members_are_a_cause_only_if_they_are_many_and_tiny() {
        let of = |members, bytes| sentences(&gzipped(&prose(1, bytes)).repeat(members));
        assert!(of(40, 60).contains("split into 40 tiny members"));
        assert!(!of(3, 60).contains("members"));
        assert!(!of(40, 9000).contains("members"));
    }

    #[test]
    fn flushes_are_tied_to_lines_only_if_there_are_as_many() {
        let of = |piece: &[u8]| sentences(&flushed(&[piece; 30]));
        assert!(of(b"a line\n").ends_with("flushed 30 times, once for every line."));
        assert!(of(b"two\nlines\n").ends_with("flushed 30 times, about every 10 bytes."));
        assert!(!of(&prose(1, 2000)).contains("flushed"));
    }

    #[test]
    fn stored_blocks_are_named() {
        let text = prose(1, 3000);
        let file = member(&deflated(&text, 0, usize::MAX), &text);
        assert!(sentences(&file).contains("stored 100% of it"));
    }

    #[test]
    fn bytes_around_the_data_are_named_where_they_outweigh_it() {
        let short = gzipped(&[b'a'; 12]);
        // A header of 10 bytes and a trailer of 8 (RFC 1952, 2.3).
        assert!(sentences(&short).contains("only 12 B of text."));
        assert!(sentences(&short).contains("The 18 bytes around the data"));
        assert!(sentences(&named(&short, &[b'n'; 99])).contains("header, of 110 bytes, outweighs"));
        let padded = [short, vec![0; 500]].concat();
        assert!(sentences(&padded).contains("Padding or garbage takes 9"));
    }
}
