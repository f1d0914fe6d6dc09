//! Accounting for every byte of a ZIP.

use std::ops::Range;

use super::directory::{Directory, MAX_ENTRIES, Standing};
use super::end::End;
use super::fields::number;
use super::{Zip, central, local, prefix};
use crate::diagnostic::{Diagnostic, FindingCode, Problem, Remedy, SplitPart};
use crate::format::parts::gaps;
use crate::format::{Part, PartKind, Review, Scanned, foreign};
use crate::io::Reader;

const ENTRIES: &str = "Entries";
/// An APK's signing block ends in its size and these bytes, right before the directory.
const SIGNING_BLOCK_MAGIC: &[u8] = b"APK Sig Block 42";
const SIGNING_BLOCK_SIZE_BYTES: usize = 8;
/// So few bytes in front are a byte-order mark or a line end, and not the rest of an entry.
const STRAY_START_BYTES: u64 = 8;

pub fn review(zip: &Zip, file: &mut Reader, scanned: &Scanned) -> Review {
    let mut review = Review::of_members(scanned, ENTRIES);
    match (&zip.directory, &zip.end) {
        (Some(directory), Some(end)) => {
            let mut listed = Listed {
                zip,
                directory,
                end,
                scanned,
                file,
                review,
            };
            listed.account_for_bytes();
            listed.check_directory();
            listed.withdraw_vain_offers();
            review = listed.review;
        }
        _ => review_unlisted(zip, file, scanned, &mut review),
    }
    review
}

/// An archive whose entries were found by their own headers.
fn review_unlisted(zip: &Zip, file: &mut Reader, scanned: &Scanned, review: &mut Review) {
    file.seek_byte(0);
    file.skip_to(local::SIGNATURE, u64::MAX);
    let first_offset = file.offset();
    let lacks_start = !name_prefix(file, first_offset, review) && first_offset > STRAY_START_BYTES;
    let mut has_directory = false;
    if let Some(offset) = scanned.end_offset {
        file.seek_byte(offset);
        has_directory = file.starts_with(central::SIGNATURE) || zip.end.is_some();
        if has_directory {
            let name = "Directory, not read";
            let part = Part::new(offset..zip.file_bytes, PartKind::Structure, name);
            review.parts.push(part.sound(false));
        }
    }
    let problem = if let Some(end) = zip.end.as_ref().filter(|end| end.is_split()) {
        describe_last_part(end)
    } else if zip.starts_split && !has_directory {
        Problem::ZipSplitPart(SplitPart::First)
    } else if scanned.member_count > MAX_ENTRIES as u64 && has_directory {
        Problem::ZipTooManyEntries(MAX_ENTRIES as u64)
    } else if has_directory {
        Problem::ZipDamagedDirectory
    } else if lacks_start {
        Problem::ZipSplitPart(SplitPart::Middle)
    } else if scanned.is_cut_off {
        return;
    } else {
        Problem::ZipMissingDirectory
    };
    review.report(problem.into());
}

fn describe_last_part(end: &End) -> Problem {
    Problem::ZipSplitPart(SplitPart::Last(end.numbers.disk + 1))
}

/// Names the bytes before `end_offset` if they stand there on purpose, and says whether they do.
fn name_prefix(file: &mut Reader, end_offset: u64, review: &mut Review) -> bool {
    file.seek_byte(0);
    let Some((kind, name)) = prefix::identify(file.bytes(16), end_offset) else {
        return false;
    };
    review.name(0..end_offset, kind, name);
    if kind == PartKind::Launcher && end_offset > 0 {
        review.report(Problem::ZipLauncher(name, end_offset).into());
    }
    true
}

/// The review of an archive that has a directory.
struct Listed<'r, 'a> {
    zip: &'r Zip,
    directory: &'r Directory,
    end: &'r End,
    scanned: &'r Scanned,
    file: &'r mut Reader<'a>,
    review: Review,
}

impl Listed<'_, '_> {
    fn account_for_bytes(&mut self) {
        let Self { directory, end, .. } = *self;
        let first_entry = directory.first_from(0).map(|entry| entry.record.offset);
        let entries_start = first_entry.unwrap_or(u64::MAX).min(directory.bytes.start);
        let entries_end = self.name_signing_block();
        self.account_for_front(entries_start);
        for gap in gaps(&self.scanned.extents, entries_start..entries_end) {
            self.account_for_gap(gap);
        }
        self.review
            .name(directory.bytes.clone(), PartKind::Structure, "Directory");
        self.file.seek_byte(directory.bytes.end);
        let before_end = directory.bytes.end..end.offset;
        if self.file.starts_with(central::DIGITAL_SIGNATURE) {
            self.review
                .name(before_end, PartKind::Structure, "Digital signature");
        } else if !before_end.is_empty() {
            self.add_stray(before_end, "after the directory");
        }
        self.review.name(
            end.offset..end.comment.start,
            PartKind::Structure,
            "End record",
        );
        self.review
            .name(end.comment.clone(), PartKind::Structure, "Comment");
        let trailing = end.comment.end..self.zip.file_bytes;
        if let Some(mut diagnostic) = foreign::trailing_in(self.file, trailing) {
            if diagnostic.problem.classify().0 == FindingCode::TrailingData {
                diagnostic = diagnostic.with_remedy(Remedy::Repair);
            }
            self.review.report(diagnostic);
        }
    }

    /// Returns where the block starts or, if there is none, the directory.
    fn name_signing_block(&mut self) -> u64 {
        let end = self.directory.bytes.start;
        let footer_bytes = SIGNING_BLOCK_SIZE_BYTES + SIGNING_BLOCK_MAGIC.len();
        self.file.seek_byte(end.saturating_sub(footer_bytes as u64));
        let footer = self.file.bytes_up_to(footer_bytes);
        let Some(size) = footer.strip_suffix(SIGNING_BLOCK_MAGIC).map(number) else {
            return end;
        };
        // The size stands at the block's start too, and does not count itself there.
        let start = end.saturating_sub(size.saturating_add(SIGNING_BLOCK_SIZE_BYTES as u64));
        self.file.seek_byte(start);
        if !self.file.starts_with(&size.to_le_bytes()) {
            return end;
        }
        self.review
            .name(start..end, PartKind::Structure, "APK signing block");
        start
    }

    fn account_for_front(&mut self, end_offset: u64) {
        let front = 0..end_offset;
        if self.directory.quirks.absent > 0 {
            self.review.name(
                front,
                PartKind::Members,
                "The end of an entry from an earlier part",
            );
        } else if !name_prefix(self.file, end_offset, &mut self.review)
            && !self.file.are_zeros(front.clone())
        {
            self.add_stray(front, "before the archive");
        }
    }

    fn account_for_gap(&mut self, gap: Range<u64>) {
        let next_entry = self.directory.first_from(gap.start);
        let holds_entry = next_entry.is_some_and(|entry| entry.record.offset < gap.end);
        // Android's tools align entries with zeros.
        if !holds_entry && self.file.are_zeros(gap.clone()) {
            return;
        }
        self.file.seek_byte(gap.start);
        let is_old_directory = self.file.starts_with(central::SIGNATURE);
        if holds_entry || self.scanned.is_damaged && !is_old_directory {
            // Decoding stopped short of these bytes, or never came to them.
            self.review.name(gap, PartKind::Members, ENTRIES);
        } else if is_old_directory {
            self.review
                .report(Problem::ZipStaleDirectory(gap.end - gap.start).at(gap.start));
            self.review.name(gap, PartKind::Foreign, "Old directory");
        } else {
            self.add_stray(gap, "among the entries");
        }
    }

    /// Bytes that hold an entry are somebody's file, which no repair may drop.
    fn add_stray(&mut self, bytes: Range<u64>, position: &'static str) {
        self.file.seek_byte(bytes.start);
        if !self.file.skip_to(local::SIGNATURE, bytes.end) {
            let diagnostic = foreign::stray(self.file, bytes.clone(), position);
            self.review.report(diagnostic.with_remedy(Remedy::Repair));
            self.review.name(bytes, PartKind::Foreign, "Foreign bytes");
            return;
        }
        self.review
            .report(Problem::ZipUnlistedEntry(bytes.end - bytes.start).at(bytes.start));
        let part = Part::new(bytes, PartKind::Foreign, "Unlisted entries");
        self.review.parts.push(part.sound(true));
    }

    fn check_directory(&mut self) {
        let Self { directory, end, .. } = *self;
        if let Some(diagnostic) = overlaps(directory) {
            self.review.report(diagnostic);
        }
        if directory.quirks.absent > 0 {
            self.review.report(describe_last_part(end).into());
            return;
        }
        for problem in self.end_faults() {
            self.review.report(problem.at(end.offset));
        }
    }

    /// No repair drops an unlisted entry, so none can end well. In front, it may be a repeat.
    fn withdraw_vain_offers(&mut self) {
        let is_unlisted =
            |part: &Part| part.kind == PartKind::Foreign && part.is_sound && part.offset > 0;
        if self.review.parts.iter().any(is_unlisted) && !self.scanned.is_damaged {
            for diagnostic in &mut self.review.diagnostics {
                diagnostic
                    .remedies
                    .retain(|&remedy| remedy != Remedy::Repair);
            }
        }
    }

    /// Each way in which the end records do not fit the directory.
    fn end_faults(&self) -> Vec<Problem> {
        let Self { directory, end, .. } = *self;
        let numbers = end.numbers;
        let count = directory.entries.len() as u64;
        let mut faults = Vec::new();
        if end.is_split() && self.zip.starts_split {
            return vec![Problem::ZipJoinedParts(numbers.disk + 1)];
        }
        let mut wrong = Vec::new();
        let has_other_disk = directory
            .entries
            .iter()
            .any(|entry| entry.disk != 0 && entry.disk != u16::MAX);
        if end.is_split() || numbers.directory_disk > 0 || has_other_disk {
            wrong.push("disk number");
        }
        if !end.counts(count) || numbers.entries_on_disk != numbers.entries {
            wrong.push("entry count");
        }
        let bytes = &directory.bytes;
        if ![bytes.end - bytes.start, end.offset - bytes.start].contains(&numbers.directory_bytes) {
            wrong.push("directory size");
        }
        let shift = bytes.start.wrapping_sub(numbers.directory_offset);
        let is_zip64_misplaced = end
            .stated_zip64_offset
            .is_some_and(|stated| stated != end.offset && stated.wrapping_add(shift) != end.offset);
        if directory.quirks.has_wrong_offsets || is_zip64_misplaced {
            wrong.push("offsets");
        }
        if end.contradicts_itself {
            wrong.push("ZIP64 fields");
        }
        if end.comment.end > self.zip.file_bytes {
            wrong.push("comment length");
        }
        if !wrong.is_empty() {
            faults.push(Problem::ZipEndRecordMismatch(wrong));
        }
        if directory.quirks.wraps > 0 {
            faults.push(Problem::ZipOffsetOverflow);
        }
        faults
    }
}

fn overlaps(directory: &Directory) -> Option<Diagnostic> {
    let entries = directory.entries.iter();
    let mut overlapping = entries.filter(|entry| entry.standing == Standing::Overlapping);
    let first = overlapping.next()?;
    let count = 1 + overlapping.count() as u64;
    Some(Problem::ZipOverlap(directory.quoted_name(first), count).at(first.record.offset))
}
