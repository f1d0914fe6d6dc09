//! A listing as a tree of folders, each with the sums of what is in it.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::entry::{Entry, Kind, text};
use super::listing::Listing;
use super::overhead::Overhead;
use super::{Condition, Soundness};
use crate::format::tar::name_parts;
use crate::io::{Error, Job};

/// Names can make folders far faster than entries. Past these limits, the rest of a name is one
/// part.
const MAX_DEPTH: usize = 64;
const MAX_FOLDERS: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Folder 0 is the whole archive.
    Folder(u32),
    /// By its position in the listing.
    Entry(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    #[default]
    Name,
    Size,
    Packed,
    Ratio,
    Soundness,
}

/// Which entries to show, and in which order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SortAndFilter {
    /// A part of the name, in any case.
    pub filter: String,
    /// If set, only files in this condition are shown.
    pub condition: Option<Condition>,
    pub column: Column,
    pub is_descending: bool,
    /// Whether files stand by their whole paths, with no folders.
    pub is_flat: bool,
}

#[cfg(feature = "gui")]
impl SortAndFilter {
    pub fn has_filter(&self) -> bool {
        !self.filter.is_empty() || self.condition.is_some()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub files: u64,
    pub bytes: u64,
    pub packed_bytes: u64,
    /// The worst.
    pub soundness: Soundness,
}

#[derive(Debug, Default)]
struct Folder {
    name: Box<[u8]>,
    parent: u32,
    depth: usize,
    totals: Totals,
    children: Vec<Node>,
    by_cost: Vec<Node>,
}

#[derive(Debug)]
pub struct Folders {
    pub listing: Listing,
    pub sort_and_filter: SortAndFilter,
    /// The sums of all entries, and the position of the file that costs most, whatever the filter.
    pub all: Totals,
    pub dearest: Option<usize>,
    /// The number of files in each [`Condition`], whatever the filter.
    pub condition_counts: [u64; Condition::ALL.len()],
    /// The rest of the file. Whoever has the document fills it in.
    pub overhead: Vec<Overhead>,
    folders: Vec<Folder>,
    /// By entry, the folder that it is in or that it is. `None` if it is filtered out.
    homes: Vec<Option<u32>>,
}

impl Totals {
    fn of(entry: &Entry) -> Self {
        Self {
            files: entry.counts_as_file().into(),
            bytes: entry.surviving_bytes(),
            packed_bytes: entry.packed_bytes(),
            soundness: entry.soundness,
        }
    }

    fn add(&mut self, other: Self) {
        self.files += other.files;
        self.bytes = self.bytes.saturating_add(other.bytes);
        self.packed_bytes += other.packed_bytes;
        self.soundness = self.soundness.max(other.soundness);
    }
}

struct Builder<'a> {
    folders: Vec<Folder>,
    /// By its parent and its name, the number of each folder.
    known: HashMap<(u32, &'a [u8]), u32>,
    max_depth: usize,
}

impl<'a> Builder<'a> {
    /// Returns the folder that the entry is in, or that it is.
    fn add(&mut self, position: u32, entry: &'a Entry) -> u32 {
        let is_folder = entry.kind == Kind::Folder;
        let mut depth = name_parts(&entry.path).count();
        if !is_folder {
            depth = depth.saturating_sub(1);
        }
        let mut home = 0;
        for name in name_parts(&entry.path).take(depth.min(self.max_depth)) {
            match self.child(home, name) {
                Some(child) => home = child,
                None => break,
            }
        }
        let folder = &mut self.folders[home as usize];
        folder.totals.add(Totals::of(entry));
        if !is_folder {
            folder.children.push(Node::Entry(position));
        }
        home
    }

    /// `None` if it would be one folder too many.
    fn child(&mut self, parent: u32, name: &'a [u8]) -> Option<u32> {
        if let Some(&number) = self.known.get(&(parent, name)) {
            return Some(number);
        } else if self.folders.len() >= MAX_FOLDERS {
            return None;
        }
        let number = self.folders.len() as u32;
        let depth = self.folders[parent as usize].depth + 1;
        self.folders[parent as usize]
            .children
            .push(Node::Folder(number));
        self.folders.push(Folder {
            name: name.into(),
            parent,
            depth,
            ..Folder::default()
        });
        self.known.insert((parent, name), number);
        Some(number)
    }

    fn finish(self) -> Vec<Folder> {
        let mut folders = self.folders;
        // A folder stands after its parent, so going backward sums up the whole tree.
        for number in (1..folders.len()).rev() {
            let Folder { parent, totals, .. } = folders[number];
            folders[parent as usize].totals.add(totals);
        }
        folders
    }
}

/// Of equals, the first.
fn dearest(listing: &Listing) -> Option<usize> {
    let files = listing
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.kind == Kind::File);
    let (position, _) = files.min_by_key(|(_, entry)| Reverse(entry.packed_bytes()))?;
    Some(position)
}

impl Folders {
    pub fn new(listing: Listing, sort_and_filter: SortAndFilter, job: &Job) -> Result<Self, Error> {
        let mut builder = Builder {
            folders: vec![Folder::default()],
            known: HashMap::new(),
            max_depth: if sort_and_filter.is_flat {
                0
            } else {
                MAX_DEPTH
            },
        };
        let mut all = Totals::default();
        let mut condition_counts = [0; _];
        let mut homes = Vec::with_capacity(listing.len());
        let filter = sort_and_filter.filter.trim().to_lowercase();
        for (position, entry) in (0..).zip(listing.iter()) {
            job.check()?;
            all.add(Totals::of(entry));
            let condition = entry.counts_as_file().then(|| Condition::from_entry(entry));
            if let Some(condition) = condition {
                condition_counts[condition as usize] += 1;
            }
            let is_shown = sort_and_filter
                .condition
                .is_none_or(|it| Some(it) == condition)
                && (filter.is_empty() || entry.name().to_lowercase().contains(&filter));
            homes.push(is_shown.then(|| builder.add(position, entry)));
        }
        let folders = builder.finish();
        let mut tree = Self {
            all,
            dearest: dearest(&listing),
            condition_counts,
            overhead: Vec::new(),
            listing,
            sort_and_filter,
            folders,
            homes,
        };
        for number in 0..tree.folders.len() {
            job.check()?;
            let mut children = std::mem::take(&mut tree.folders[number].children);
            tree.sort(&mut children);
            let mut by_cost = children.clone();
            by_cost.sort_by_cached_key(|&node| Reverse(tree.totals(node).packed_bytes));
            tree.folders[number].children = children;
            tree.folders[number].by_cost = by_cost;
        }
        Ok(tree)
    }

    fn sort(&self, nodes: &mut [Node]) {
        nodes.sort_by_cached_key(|&node| (matches!(node, Node::Entry(_)), self.raw_name(node)));
        let key = |&node: &Node| match (self.sort_and_filter.column, self.totals(node)) {
            (Column::Name, _) => 0,
            (Column::Size, totals) => totals.bytes,
            (Column::Packed, totals) => totals.packed_bytes,
            // The bits of floats that are not negative sort as the floats do.
            (Column::Ratio, totals) => {
                (totals.bytes as f64 / totals.packed_bytes.max(1) as f64).to_bits()
            }
            (Column::Soundness, totals) => totals.soundness as u64,
        };
        if self.sort_and_filter.column != Column::Name {
            nodes.sort_by_cached_key(key);
        }
        if self.sort_and_filter.is_descending {
            nodes.reverse();
        }
    }

    /// What shares are of: all entries, and the rest of the file.
    pub fn whole_bytes(&self) -> u64 {
        let overhead_bytes: u64 = self.overhead.iter().map(|row| row.packed_bytes).sum();
        self.all.packed_bytes + overhead_bytes
    }

    pub fn entry(&self, node: Node) -> Option<&Entry> {
        if let Node::Entry(position) = node {
            Some(self.listing.get(position as usize))
        } else {
            None
        }
    }

    pub fn totals(&self, node: Node) -> Totals {
        match node {
            Node::Folder(number) => self.folders[number as usize].totals,
            Node::Entry(position) => Totals::of(self.listing.get(position as usize)),
        }
    }

    fn raw_name(&self, node: Node) -> &[u8] {
        match node {
            Node::Folder(number) => &self.folders[number as usize].name,
            Node::Entry(position) => {
                let path = &self.listing.get(position as usize).path;
                let first = name_parts(path).nth(self.depth(node) - 1);
                first.map_or(path, |first| {
                    &path[first.as_ptr().addr() - path.as_ptr().addr()..]
                })
            }
        }
    }

    /// The name within its folder.
    pub fn name(&self, node: Node) -> String {
        text(self.raw_name(node)).into_owned()
    }

    pub fn path(&self, node: Node) -> String {
        let mut names: Vec<_> = self
            .ancestry(node)
            .filter(|&node| node != Node::Folder(0))
            .map(|node| self.name(node))
            .collect();
        names.reverse();
        names.join("/")
    }

    /// `None` for the root, and for an entry that is filtered out or came after this tree was made.
    pub fn parent(&self, node: Node) -> Option<Node> {
        match node {
            Node::Folder(0) => None,
            Node::Folder(number) => Some(Node::Folder(self.folders.get(number as usize)?.parent)),
            Node::Entry(position) => self.homes.get(position as usize)?.map(Node::Folder),
        }
    }

    /// The node, and then the folders around it up to the root.
    pub fn ancestry(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// 1 for what is directly in the root.
    pub fn depth(&self, node: Node) -> usize {
        match self.parent(node) {
            Some(Node::Folder(parent)) => self.folders[parent as usize].depth + 1,
            _ => usize::from(node != Node::Folder(0)),
        }
    }

    pub fn children(&self, node: Node) -> &[Node] {
        if let Node::Folder(number) = node {
            &self.folders[number as usize].children
        } else {
            &[]
        }
    }

    /// Passes over folders that hold only another.
    pub fn innermost(&self, folder: Node) -> Node {
        match self.children(folder) {
            &[only @ Node::Folder(_)] => self.innermost(only),
            _ => folder,
        }
    }

    /// The dearest first.
    pub fn children_by_cost(&self, node: Node) -> &[Node] {
        if let Node::Folder(number) = node {
            &self.folders[number as usize].by_cost
        } else {
            &[]
        }
    }

    /// The folder of that [`Self::path`]. Paths outlast a tree, as the numbers of folders do not.
    pub fn folder_at(&self, path: &str) -> Option<Node> {
        path.split('/')
            .filter(|name| !name.is_empty())
            .try_fold(Node::Folder(0), |folder, name| {
                let mut children = self.children(folder).iter().copied();
                children.find(|&child| {
                    matches!(child, Node::Folder(_)) && text(self.raw_name(child)) == name
                })
            })
    }

    /// The entries in a folder and below it, in the order of the archive.
    pub fn entries_in(&self, folder: Node) -> Vec<&Entry> {
        let is_inside = |position: &usize| {
            self.ancestry(Node::Entry(*position as u32))
                .any(|node| node == folder)
        };
        (0..self.homes.len())
            .filter(is_inside)
            .map(|position| self.listing.get(position))
            .collect()
    }
}
