//! Two archives entry by entry, or two bundles source by source.

use std::cmp::{Ordering, Reverse};
use std::hash::RandomState;
use std::ops::Range;

use super::content_hash::{content_bytes, content_hash};
use super::on_both;
use crate::archive::{Entry, Listing, Soundness, decode_name};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Phase};
use crate::units::{printable, shortened};

/// Enough for a deep Java package, and still one line.
const MAX_NAME_CHARACTERS: usize = 120;

/// One way in which an entry can differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Aspect {
    Added,
    Removed,
    /// Its bytes, or what a link leads to.
    Content,
    /// It is damaged or cannot be decoded, so whether its content differs is not known.
    Unreadable,
    /// A file has become a folder, for example.
    Type,
    Mtime,
    Mode,
    Owner,
    Method,
    /// A ZIP's extra fields, or a tar's other pax records.
    Extra,
    /// A source was not edited, and the bundler has written it otherwise, as with other short names.
    Bundling,
}

impl Aspect {
    pub const ALL: [Self; 11] = [
        Self::Added,
        Self::Removed,
        Self::Content,
        Self::Unreadable,
        Self::Type,
        Self::Mtime,
        Self::Mode,
        Self::Owner,
        Self::Method,
        Self::Extra,
        Self::Bundling,
    ];

    pub fn is_about_content(self) -> bool {
        matches!(
            self,
            Self::Added | Self::Removed | Self::Content | Self::Unreadable
        )
    }

    /// Whether it is a field of the entry's header, or else only a matter of form.
    pub fn is_field(self) -> bool {
        !self.is_about_content()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Content => "content",
            Self::Unreadable => "unreadable",
            Self::Type => "type",
            Self::Mtime => "date",
            Self::Mode => "mode",
            Self::Owner => "owner",
            Self::Method => "method",
            Self::Extra => "extra field",
            Self::Bundling => "bundled form",
        }
    }
}

/// A set, in two bytes, since there may be millions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Aspects(u16);

impl Aspects {
    fn insert(&mut self, aspect: Aspect) {
        self.0 |= 1 << aspect as u16;
    }

    pub fn has(self, aspect: Aspect) -> bool {
        self.0 & (1 << aspect as u16) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Aspect> {
        Aspect::ALL.into_iter().filter(move |&it| self.has(it))
    }
}

/// An entry that differs.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// Its place in each listing. At least one has it.
    places: [Option<u32>; 2],
    pub aspects: Aspects,
    /// How much more of the second file it takes than of the first.
    pub growth_bytes: i64,
}

impl Change {
    /// False if only its metadata differs.
    pub fn affects_content(&self) -> bool {
        self.aspects.has(Aspect::Type) || self.aspects.iter().any(Aspect::is_about_content)
    }
}

#[derive(Clone, Debug)]
pub struct Changes {
    pub listings: [Listing; 2],
    /// Content changes come first, then metadata changes, each in descending order of cost.
    pub changes: Vec<Change>,
    /// That of all the changes together.
    pub growth_bytes: i64,
    pub order_differs: bool,
    /// How many files both have.
    pub shared_files: u64,
    /// The folders that hold everything, if they differ and names are matched without them.
    pub top_folders: Option<[String; 2]>,
}

/// The places in the two listings of entries with one name.
type Pair = [u32; 2];

impl Changes {
    pub fn none(listings: [Listing; 2]) -> Self {
        Self {
            listings,
            changes: Vec::new(),
            growth_bytes: 0,
            order_differs: false,
            shared_files: 0,
            top_folders: None,
        }
    }

    pub fn are_none(&self) -> bool {
        self.changes.is_empty() && !self.order_differs && self.top_folders.is_none()
    }

    pub fn are_of_bundles(&self) -> bool {
        self.listings[0].bundle.is_some()
    }

    pub fn of(files: [&Document; 2], listings: [Listing; 2], job: &Job) -> Result<Self, Error> {
        let tops = ignored_top_folders(&listings);
        let mut result = Self::none(listings.clone());
        if tops[0] != tops[1] {
            result.top_folders = Some(tops.map(|top| String::from_utf8_lossy(top).into_owned()));
        }
        let pairs = result.match_names(tops.map(<[u8]>::len));
        // Sources are listed by their cost, so their order says nothing.
        result.order_differs = !result.are_of_bundles() && !pairs.is_sorted_by_key(|pair| pair[1]);

        job.begin(Phase::Comparing, files[0].index().browsable_bytes());
        // With a key that nobody knows, no two contents can be made to have the same hash.
        let key = RandomState::new();
        let hashes = on_both(|side| hashes(files[side], &listings, side, &pairs, &key, job))?;
        for pair in pairs {
            let entries = entries_of(&listings, pair);
            let has_same_content = needs_reading(entries)
                && hashes[0][pair[0] as usize] == hashes[1][pair[1] as usize];
            if entries[1].counts_as_file() {
                result.shared_files += 1;
            }
            result.add(pair.map(Some), differences(entries, has_same_content));
        }
        result.changes.sort_by_cached_key(|it| {
            let cost = it.growth_bytes.unsigned_abs();
            (Reverse((it.affects_content(), cost)), it.places)
        });
        Ok(result)
    }

    /// Records the entries that only one side has, and returns the others in the first's order.
    /// Of several with one name, the first is matched with the first, and so on.
    fn match_names(&mut self, top_bytes: [usize; 2]) -> Vec<Pair> {
        let listings = self.listings.clone();
        let name = |side: usize, place: u32| {
            let path = &listings[side].get(place as usize).path[top_bytes[side]..];
            path.strip_suffix(b"/").unwrap_or(path)
        };
        let [mut first, mut second] = [0, 1].map(|side| {
            let mut places: Vec<u32> = (0..listings[side].len() as u32).collect();
            places.sort_by_key(|&place| name(side, place));
            places.into_iter().peekable()
        });
        let mut pairs = Vec::new();
        loop {
            let order = match (first.peek(), second.peek()) {
                (Some(&one), Some(&other)) => name(0, one).cmp(name(1, other)),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => break,
            };
            let mut aspects = Aspects::default();
            let places = match order {
                Ordering::Less => [first.next(), None],
                Ordering::Greater => [None, second.next()],
                Ordering::Equal => [first.next(), second.next()],
            };
            match places {
                [Some(one), Some(other)] => pairs.push([one, other]),
                [Some(_), None] => aspects.insert(Aspect::Removed),
                [None, _] => aspects.insert(Aspect::Added),
            }
            self.add(places, aspects);
        }
        pairs.sort_unstable();
        pairs
    }

    fn add(&mut self, places: [Option<u32>; 2], aspects: Aspects) {
        if aspects == Aspects::default() {
            return;
        }
        let mut change = Change {
            places,
            aspects,
            growth_bytes: 0,
        };
        let [before, after] = self.packed_bytes(&change);
        change.growth_bytes = after as i64 - before as i64;
        self.growth_bytes += change.growth_bytes;
        self.changes.push(change);
    }

    /// Returns the entry named `name` in either archive, even if it is equal in both. The name may
    /// include the top directory of either.
    pub fn find_entry(&self, name: &str) -> Option<Change> {
        let tops = ignored_top_folders(&self.listings).map(String::from_utf8_lossy);
        let stripped = tops.iter().filter_map(|top| name.strip_prefix(&**top));
        let places = stripped.chain([name]).find_map(|relative_name| {
            let places = [0, 1].map(|side| {
                let listing = &self.listings[side];
                let entry = listing.named(&format!("{}{relative_name}", tops[side]))?;
                Some(listing.iter().position(|it| std::ptr::eq(it, entry))? as u32)
            });
            (places != [None, None]).then_some(places)
        })?;
        let listed = self.changes.iter().find(|change| change.places == places);
        Some(listed.copied().unwrap_or(Change {
            places,
            aspects: Aspects::default(),
            growth_bytes: 0,
        }))
    }

    /// Returns the entry's path below a top directory that differs between the archives.
    pub fn get_relative_path(&self, change: &Change) -> &[u8] {
        let path = &self.entry(change).path;
        let side = usize::from(change.places[1].is_some());
        match (&self.top_folders, memchr::memchr(b'/', path)) {
            (Some(tops), Some(slash)) if !tops[side].is_empty() && slash + 1 < path.len() => {
                &path[slash + 1..]
            }
            _ => path,
        }
    }

    pub fn entries(&self, change: &Change) -> [Option<&Entry>; 2] {
        [0, 1].map(|side| change.places[side].map(|place| self.listings[side].get(place as usize)))
    }

    /// The entry as the second archive has it, or else the first.
    pub fn entry(&self, change: &Change) -> &Entry {
        let [first, second] = self.entries(change);
        second.or(first).expect("one of the archives has the entry")
    }

    /// Safe to show, and without a top folder that only one side has.
    pub fn name(&self, change: &Change) -> String {
        let name = decode_name(self.get_relative_path(change));
        printable(&shortened(&name, MAX_NAME_CHARACTERS))
    }

    pub fn packed_bytes(&self, change: &Change) -> [u64; 2] {
        self.entries(change)
            .map(|entry| entry.map_or(0, Entry::packed_bytes))
    }

    /// Its content in each file's output. That is empty where the entry is missing, and on both sides
    /// if their stored bytes do not correspond.
    pub fn spans(&self, change: &Change, files: [&Document; 2]) -> [Range<u64>; 2] {
        let entries = self.entries(change).map(|entry| entry.map(Entry::original));
        if let [Some(one), Some(other)] = entries
            && !are_stored_alike([one, other])
        {
            return [0..0, 0..0];
        }
        [0, 1].map(|side| {
            let end = files[side].index().browsable_bytes();
            entries[side].map_or(0..0, |it| it.data.start.min(end)..it.data.end.min(end))
        })
    }

    pub fn count(&self, aspect: Aspect) -> u64 {
        let changes = self.changes.iter();
        changes.filter(|change| change.aspects.has(aspect)).count() as u64
    }

    /// How many files differ in a way that `is_counted`.
    pub fn count_of_files(&self, is_counted: impl Fn(Aspect) -> bool) -> u64 {
        let files = self
            .changes
            .iter()
            .filter(|it| self.entry(it).counts_as_file());
        files
            .filter(|it| it.aspects.iter().any(&is_counted))
            .count() as u64
    }
}

fn entries_of(listings: &[Listing; 2], pair: Pair) -> [&Entry; 2] {
    [0, 1].map(|side| listings[side].get(pair[side] as usize))
}

/// The folder that holds every entry, with its slash. Empty if there is none.
fn top_folder(listing: &Listing) -> &[u8] {
    let Some(first) = listing.iter().next() else {
        return b"";
    };
    let length = memchr::memchr(b'/', &first.path).map_or(0, |slash| slash + 1);
    let top = &first.path[..length];
    if listing.iter().all(|entry| entry.path.starts_with(top)) {
        top
    } else {
        b""
    }
}

/// Two releases usually lie in folders named for their versions, and `tar c .` adds a `./`.
fn ignored_top_folders(listings: &[Listing; 2]) -> [&[u8]; 2] {
    const HERE: &[u8] = b"./";
    let tops = listings.each_ref().map(top_folder);
    if tops.contains(&HERE) {
        tops.map(|top| if top == HERE { HERE } else { &[] })
    } else if tops.iter().any(|top| top.is_empty()) {
        [b"", b""]
    } else {
        tops
    }
}

fn is_readable(entry: &Entry) -> bool {
    !matches!(
        entry.original().soundness,
        Soundness::Unsupported | Soundness::Partial
    )
}

/// Whether they have the same holes, and both or neither have their content in the header.
fn are_stored_alike([one, other]: [&Entry; 2]) -> bool {
    one.extents() == other.extents() && one.link_target().is_some() == other.link_target().is_some()
}

/// Whether only the bytes themselves can tell if the content is the same.
fn needs_reading(entries: [&Entry; 2]) -> bool {
    let sizes = entries.map(|entry| content_bytes(entry.original()));
    entries.into_iter().all(is_readable) && sizes[0] == sizes[1]
}

/// By place in the side's listing, a hash of each content that needs reading. The entries may stand
/// in another order on each side, and hashes let each be decoded just once, from start to end.
fn hashes(
    document: &Document,
    listings: &[Listing; 2],
    side: usize,
    pairs: &[Pair],
    key: &RandomState,
    job: &Job,
) -> Result<Vec<u64>, Error> {
    let holder = |place: u32| listings[side].get(place as usize).original();
    let mut places: Vec<u32> = pairs
        .iter()
        .filter(|&&pair| needs_reading(entries_of(listings, pair)))
        .map(|pair| pair[side])
        .collect();
    places.sort_unstable_by_key(|&place| holder(place).data.start);
    let mut hashes = vec![0; listings[side].len()];
    let mut cursor = Cursor::new(document, job);
    // Hard links share the data of their file, which is read once for all of them.
    for sharing in places.chunk_by(|&one, &other| holder(one).data == holder(other).data) {
        let entry = holder(sharing[0]);
        if side == 0 {
            job.report(Phase::Comparing, entry.data.start);
            job.report_output(entry.data.start);
        }
        let hash = content_hash(entry, &mut cursor, key)?;
        for &place in sharing {
            hashes[place as usize] = hash;
        }
    }
    Ok(hashes)
}

/// A field that only one of two formats has is no difference.
fn both_have_and_differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
    one.is_some() && other.is_some() && one != other
}

/// A ZIP's own kind of date counts in steps of two seconds, and writers round either way.
fn dates_differ([one, other]: [&Entry; 2]) -> bool {
    let is_rounded =
        |entry: &Entry| entry.method().is_some() && entry.mtime.is_some_and(|it| it % 2 == 0);
    match (one.mtime, other.mtime) {
        _ if have_one_format([one, other]) => one.mtime != other.mtime,
        (Some(first), Some(second)) => {
            first.abs_diff(second) > u64::from(is_rounded(one) || is_rounded(other))
        }
        _ => false,
    }
}

fn have_one_format([one, other]: [&Entry; 2]) -> bool {
    std::mem::discriminant(&one.origin) == std::mem::discriminant(&other.origin)
}

fn differences(entries: [&Entry; 2], has_same_content: bool) -> Aspects {
    let [one, other] = entries;
    let are_readable = is_readable(one) && is_readable(other);
    let modes_differ = if have_one_format(entries) {
        one.mode != other.mode
    } else {
        both_have_and_differ(one.mode, other.mode)
    };
    let bytes_differ = are_readable && !has_same_content;
    let originals = entries.map(|entry| entry.share()?.original_hash);
    let is_unedited = originals[0].is_some() && originals[0] == originals[1];
    let checks = [
        (Aspect::Content, bytes_differ && !is_unedited),
        (Aspect::Bundling, bytes_differ && is_unedited),
        (Aspect::Unreadable, !are_readable),
        (Aspect::Type, one.original().kind != other.original().kind),
        (Aspect::Mtime, dates_differ(entries)),
        (Aspect::Mode, modes_differ),
        (
            Aspect::Owner,
            both_have_and_differ(one.owner(), other.owner()),
        ),
        (
            Aspect::Method,
            both_have_and_differ(one.method(), other.method()),
        ),
        (
            Aspect::Extra,
            have_one_format(entries) && one.extra_fields_hash() != other.extra_fields_hash(),
        ),
    ];
    let mut aspects = Aspects::default();
    for (aspect, differs) in checks {
        if differs {
            aspects.insert(aspect);
        }
    }
    aspects
}
