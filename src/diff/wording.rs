//! A comparison's answer, in words.

use std::cmp::Ordering;

use super::align::{Edit, MAX_EDITS, REACH_BYTES, Shortfall};
use super::entries::{Aspect, Change, Changes};
use super::{Comparison, Headers, Level, surroundings};
use crate::archive::Entry;
use crate::document::Document;
use crate::units::{capitalised, counted, grouped, listed, percent, printable, shortened, size};

/// An edit also breaks a match or two and shifts the ends of blocks. A change in size beyond its
/// own bytes and this much more has some other cause, such as another level.
const EDIT_OVERHEAD_BYTES: u64 = 64;
const MAX_FOLDER_CHARACTERS: usize = 60;

/// Such as "3 bytes smaller (1.0%)". `None` if the sizes are equal.
pub fn size_change([first, second]: [u64; 2]) -> Option<String> {
    let word = match second.cmp(&first) {
        Ordering::Less => "smaller",
        Ordering::Greater => "larger",
        Ordering::Equal => return None,
    };
    let difference = first.abs_diff(second);
    let amount = counted(difference, "byte");
    let share = percent(difference, first);
    if first == 0 || share == percent(0, first) {
        return Some(format!("{amount} {word}"));
    }
    Some(format!("{amount} {word} ({share})"))
}

impl Shortfall {
    pub fn sentence(self) -> String {
        match self {
            Self::OutOfReach(offset) => format!(
                "No common range follows offset {} within the lookahead of {}, so later edits may \
                 not be minimal.",
                grouped(offset),
                size(REACH_BYTES as u64)
            ),
            Self::TooManyEdits(offset) => format!(
                "The limit of {} edits was reached, so everything from offset {} is one edit.",
                grouped(MAX_EDITS as u64),
                grouped(offset)
            ),
        }
    }
}

impl Headers {
    /// Such as "header is 19 bytes longer (FNAME)", of the second file. `None` for equal lengths.
    pub fn clause(&self) -> Option<String> {
        let word = match self.growth_bytes() {
            ..0 => "shorter",
            0 => return None,
            1.. => "longer",
        };
        let amount = counted(self.growth_bytes().unsigned_abs(), "byte");
        Some(match listed(&self.fields).as_str() {
            "" => format!("header is {amount} {word}"),
            fields => format!("header is {amount} {word} ({fields})"),
        })
    }
}

/// Such as "38 bytes inserted".
fn amounts(bytes: [u64; 2]) -> String {
    match bytes {
        [0, inserted] => format!("{} inserted", counted(inserted, "byte")),
        [removed, 0] => format!("{} removed", counted(removed, "byte")),
        [old, new] if old == new => format!("{} changed", counted(old, "byte")),
        [old, new] => format!("{} replaced by {}", counted(old, "byte"), grouped(new)),
    }
}

impl Comparison {
    /// Such as "38 bytes inserted at line 5". The place is that in the first content.
    pub fn describe(&self, edit: &Edit) -> String {
        format!("{} at {}", amounts(edit.bytes()), self.place(edit))
    }

    fn place(&self, edit: &Edit) -> String {
        let line = edit.lines[0];
        let offset = grouped(edit.ranges[0].start - self.alignment.spans[0].start);
        let edits = &self.alignment.edits;
        let first_in_line = edits.partition_point(|it| it.lines[0] < line);
        let shares_line = edits
            .get(first_in_line + 1)
            .is_some_and(|it| it.lines[0] == line);

        if !self.is_text() {
            format!("offset {offset}")
        } else if shares_line {
            format!("line {}, offset {offset}", grouped(line))
        } else {
            format!("line {}", grouped(line))
        }
    }

    fn total_amounts(&self) -> String {
        let keeps_length = |edit: &Edit| edit.bytes()[0] == edit.bytes()[1];
        match self.alignment.edited_bytes() {
            [removed @ (1..), inserted @ (1..)]
                if !self.alignment.edits.iter().all(keeps_length) =>
            {
                format!(
                    "{} removed and {} inserted",
                    counted(removed, "byte"),
                    grouped(inserted)
                )
            }
            bytes => amounts(bytes),
        }
    }

    /// The edits in sum, or the one that there is.
    fn edits_clause(&self) -> String {
        match &self.alignment.edits[..] {
            [] => "the content is the same".to_owned(),
            [only] => self.describe(only),
            all @ [first, ..] => format!(
                "{} in {} edits, the first at {}",
                self.total_amounts(),
                grouped(all.len() as u64),
                self.place(first)
            ),
        }
    }

    /// What the edits cost, if they can account for the change in size.
    fn cost_clause(&self) -> Option<String> {
        let sizes = self.sizes.filter(|_| !self.has_plain)?;
        let [before, after] =
            [0, 1].map(|side| sizes[side].saturating_sub(self.headers.bytes[side]));
        let [removed, inserted] = self.alignment.edited_bytes();
        let mut overhead = EDIT_OVERHEAD_BYTES;
        // Edits that lie close together break the same matches.
        for [edit, next] in self.alignment.edits.array_windows() {
            overhead += EDIT_OVERHEAD_BYTES.min(next.ranges[0].start - edit.ranges[0].end);
        }
        let amount = counted(before.abs_diff(after), "byte");
        match after.cmp(&before) {
            Ordering::Equal => Some("at no cost".to_owned()),
            Ordering::Greater if after - before <= inserted + overhead => {
                Some(format!("costing {amount}"))
            }
            Ordering::Less if before - after <= removed + overhead => {
                Some(format!("saving {amount}"))
            }
            Ordering::Greater | Ordering::Less => None,
        }
    }

    /// Starts with a space, unless it is empty.
    fn size_sentence(&self) -> String {
        let Some(sizes) = self.sizes.filter(|_| !self.has_plain) else {
            return String::new();
        };
        match size_change(sizes) {
            Some(change) => format!(" The second is {change}."),
            None if self.differs == Level::Nothing => String::new(),
            None => " The size is the same.".to_owned(),
        }
    }

    /// `has_like_framing` says that all change in size comes from the DEFLATE data and the header.
    fn edits_answer(&self, has_like_framing: bool) -> String {
        let edits = self.edits_clause();
        if self.alignment.shortfall.is_some() {
            return format!("at most {edits}.{}", self.size_sentence());
        }
        match self.cost_clause() {
            Some(cost) if has_like_framing => format!("{edits}, {cost}."),
            _ => format!("{edits}.{}", self.size_sentence()),
        }
    }

    /// With `reach`, only so much of the output was compared.
    pub(super) fn answer(&self, files: [&Document; 2], reach: Option<u64>) -> String {
        let is_compared_by_entries = |changes: &&Changes| {
            !changes.are_none() || (!self.alignment.edits.is_empty() && !changes.are_of_bundles())
        };
        let mut answer = match self.changes.as_ref().filter(is_compared_by_entries) {
            Some(changes) => {
                let clause = archives_clause(changes, self.differs);
                format!(
                    "{clause}.{}{}",
                    self.size_sentence(),
                    folders_sentence(changes)
                )
            }
            None if self.differs == Level::Content && self.alignment.edits.is_empty() => format!(
                "the decompressed data is the same, but the files differ in {}.",
                listed(&self.fields)
            ),
            None if self.differs == Level::Content => {
                let [first, second] = files.map(framing_bytes);
                self.edits_answer(second as i64 - first as i64 == self.headers.growth_bytes())
            }
            None => {
                let clause = self.coding_clause(files, reach.is_none());
                format!("the {clause}.{}", self.size_sentence())
            }
        };
        if self.differs == Level::Content
            && self.changes.as_ref().is_some_and(|it| !it.are_none())
            && let [field] = &self.fields[..]
            && field != surroundings::ENTRIES
        {
            answer += &format!(" They also differ in {field}.");
        }
        // Where only the framing differs, its fields are named already.
        if self.differs != Level::Framing
            && let Some(clause) = self.headers.clause()
        {
            answer += &format!(" The second's {clause}.");
        }
        if self.differs != Level::Nothing {
            answer += plain_sentence(files);
        }
        let is_damaged = files.iter().any(|file| !file.index().status.is_whole());
        let mut listings = self.changes.iter().flat_map(|changes| &changes.listings);
        if let Some(bytes) = reach {
            format!(
                "In the first {} of output, {answer}",
                counted(bytes, "byte")
            )
        } else if self.differs == Level::Nothing {
            capitalised(&answer)
        } else if is_damaged {
            format!("Up to the damage, {answer}")
        } else if listings.any(|it| it.unlisted > 0 || it.fault.is_some()) {
            format!("Among the listed entries, {answer}")
        } else {
            capitalised(&answer)
        }
    }

    /// How files with the same content differ, in words that follow "the".
    fn coding_clause(&self, files: [&Document; 2], is_of_whole_files: bool) -> String {
        let blocks = files.map(|file| file.index().block_count);
        match self.differs {
            Level::Content => "content differs".to_owned(),
            Level::Compression => "content is the same".to_owned(),
            Level::Tokens => format!(
                "content is the same, but compressed differently from offset {}",
                grouped(self.output_offset.unwrap_or(0))
            ),
            Level::Blocks if blocks[0] != blocks[1] && is_of_whole_files => format!(
                "content and the matches are the same, but they are split into {} and {}",
                counted(blocks[0], "block"),
                grouped(blocks[1])
            ),
            Level::Blocks => "content and the matches are the same, but the blocks are split or \
                              coded differently"
                .to_owned(),
            Level::Framing if self.fields.is_empty() => {
                "blocks and the matches are the same".to_owned()
            }
            Level::Framing => format!(
                "DEFLATE bits are the same, and the files differ only in {}",
                self.fields.join(", ")
            ),
            Level::Nothing => "files are the same, byte for byte".to_owned(),
        }
    }

    pub(super) fn entry_answer(&self, changes: &Changes, change: &Change) -> String {
        let name = changes.name(change);
        let [before, after] = changes.packed_bytes(change);
        let entries = match changes.entries(change) {
            [Some(first), Some(second)] => [first, second],
            [None, _] => return format!("{name} is added, costing {}.", counted(after, "byte")),
            [_, None] => return format!("{name} is removed, saving {}.", counted(before, "byte")),
        };
        let content = if change.aspects.has(Aspect::Unreadable) {
            "it is damaged or cannot be decoded, so its content is not compared.".to_owned()
        } else if entries
            .iter()
            .any(|it| it.share().is_some_and(|share| share.parts > 1))
        {
            let edits = self.edits_clause();
            let sizes = self.size_sentence();
            format!("it is split into several ranges. In the longest, {edits}.{sizes}")
        } else if !self.alignment.edits.is_empty() {
            self.edits_answer(!change.aspects.has(Aspect::Method))
        } else if change.aspects.has(Aspect::Content) {
            let what = if entries.iter().any(|entry| entry.original().is_sparse()) {
                "its content differs, and sparse files with different holes are not aligned"
            } else {
                "its target differs"
            };
            format!("{what}.{}", self.size_sentence())
        } else {
            format!("the content is the same.{}", self.size_sentence())
        };
        let details = change.aspects.iter().filter_map(|it| detail(it, entries));
        match listed(&details.collect::<Vec<_>>()).as_str() {
            "" => format!("{name}: {content}"),
            details => format!("{name}: {content} It differs in {details}."),
        }
    }
}

/// Starts with a space, unless it is empty.
fn plain_sentence(files: [&Document; 2]) -> &'static str {
    match files.map(Document::is_uncompressed) {
        [false, false] => "",
        [true, false] => " The first is not compressed.",
        [false, true] => " The second is not compressed.",
        [true, true] => " Neither is compressed.",
    }
}

/// All of a file that is not DEFLATE data.
fn framing_bytes(document: &Document) -> u64 {
    let index = document.index();
    let runs = index.runs.iter();
    let data_bytes = runs
        .map(|run| (run.end_bit - run.start_bit).div_ceil(8))
        .sum();
    document.source().bytes().saturating_sub(data_bytes)
}

/// A field's value for people, if it has one.
fn value(aspect: Aspect, entry: &Entry) -> Option<String> {
    match aspect {
        Aspect::Mtime => {
            let time = jiff::Timestamp::from_second(entry.mtime?).ok()?;
            Some(time.strftime("%Y-%m-%d %H:%M:%S").to_string())
        }
        Aspect::Mode => Some(format!("{:03o}", entry.mode?)),
        Aspect::Owner => {
            let owner = entry.owner()?;
            Some(format!("{}:{}", owner.user_id, owner.group_id))
        }
        Aspect::Method => Some(entry.method()?.to_string()),
        _ => None,
    }
}

/// Such as "mode (644 to 664)". `None` for what is not a field of the entry's header.
pub fn detail(aspect: Aspect, entries: [&Entry; 2]) -> Option<String> {
    if !aspect.is_field() {
        return None;
    }
    let name = aspect.name();
    Some(match entries.map(|entry| value(aspect, entry)) {
        [before, after] if before == after => name.to_owned(),
        values => {
            let [before, after] = values.map(|value| value.unwrap_or("none".to_owned()));
            format!("{name} ({before} to {after})")
        }
    })
}

/// Such as "all 6 files are the same; their dates, owners and order differ".
fn archives_clause(changes: &Changes, level: Level) -> String {
    let mut clause = files_clause(changes);
    let mut fields = Vec::new();
    for aspect in Aspect::ALL {
        if aspect.is_field() && changes.count(aspect) > 0 {
            fields.push(format!("{}s", aspect.name()));
        }
    }
    let has_plural = !fields.is_empty();
    if changes.order_differs {
        fields.push("order".to_owned());
    }
    if matches!(level, Level::Tokens | Level::Blocks) {
        fields.push("compression".to_owned());
    }
    if !fields.is_empty() {
        let are_all_same = changes.count_of_files(Aspect::is_about_content) == 0;
        let is_plural = has_plural || fields.len() > 1;
        let verb = if is_plural { "differ" } else { "differs" };
        let fields = listed(&fields);
        clause += &match (are_all_same, changes.shared_files) {
            (true, 2..) => format!("; their {fields} {verb}"),
            (true, _) => format!("; the {fields} {verb}"),
            (false, _) => format!("; {fields} also {verb}"),
        };
    } else if changes.are_none() {
        clause += "; only the archive structure differs";
    }
    clause
}

/// Starts with a space, unless it is empty.
fn folders_sentence(changes: &Changes) -> String {
    let Some(tops) = &changes.top_folders else {
        return String::new();
    };
    let named = tops.iter().filter(|top| !top.is_empty());
    let named: Vec<_> = named
        .map(|top| printable(&shortened(top, MAX_FOLDER_CHARACTERS)))
        .collect();
    format!(" Names are matched inside {}.", listed(&named))
}

/// Counts all entries but folders, unless nothing but a folder has come or gone.
fn files_clause(changes: &Changes) -> String {
    let words = [
        (Aspect::Content, "changed"),
        (Aspect::Added, "added"),
        (Aspect::Removed, "removed"),
        (Aspect::Unreadable, "unreadable"),
    ];
    let mut parts = Vec::new();
    for (aspect, word) in words {
        let count = changes.count_of_files(|it| it == aspect);
        if count > 0 && parts.is_empty() {
            parts.push(format!("{} {word}", counted(count, "file")));
        } else if count > 0 {
            parts.push(format!("{} {word}", grouped(count)));
        }
    }
    if !parts.is_empty() {
        let others =
            changes.count_of_files(|it| matches!(it, Aspect::Content | Aspect::Unreadable));
        let same = changes.shared_files - others;
        if same > 0 {
            parts.push(format!("{} the same", grouped(same)));
        }
        return listed(&parts);
    }
    let mut clause = match changes.shared_files {
        0 => "neither holds a file".to_owned(),
        1 => "the one file is the same".to_owned(),
        2 => "both files are the same".to_owned(),
        count => format!("all {} files are the same", grouped(count)),
    };
    for (aspect, word) in &words[1..3] {
        if let count @ 1.. = changes.count(*aspect) {
            let noun = if count == 1 {
                "directory"
            } else {
                "directories"
            };
            clause += &format!(", with {} {noun} {word}", grouped(count));
        }
    }
    clause
}
