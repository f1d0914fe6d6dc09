//! Writing entries out. Nothing is written outside the folder, through a link, or over a file.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::content::write_entry;
use super::destination::{Destination, create_symbolic_link};
use super::entry::{Entry, Extra, Kind};
use super::path::{normalised, partial, relative};
use crate::document::{Cursor, Document};
use crate::io::{Error, Job, Overwrite, Phase, Syncing, Target, sync_file_system};
use crate::scan::index::Soundness;
use crate::units::{counted, grouped, printable, printable_path, shortened, size};

/// Entries that are named when they are passed over. The rest are counted.
const NAMED_ENTRIES: usize = 1000;
const NAMED_CHARACTERS: usize = 300;
/// Linux's PATH_MAX.
const MAX_LINK_TARGET_BYTES: u64 = 4096;

/// What has become of the entries.
#[derive(Debug, Default)]
pub struct Unpacking {
    pub files: u64,
    pub bytes: u64,
    /// Files that were written with `.partial` in their names.
    pub partial: u64,
    /// Files with their own names that no checksum confirms.
    pub unverified: u64,
    pub symbolic_links: u64,
    /// Devices and FIFOs, which are never created.
    pub skipped: u64,
    /// Files, links and directories that could not be written.
    pub failed: u64,
    /// A line for each of the first entries that were not written as they are.
    pub messages: Vec<String>,
}

/// What becomes of one entry.
enum Fate {
    Written,
    /// With the reason, to follow "skipped:".
    LeftOut(&'static str),
    Failed(String),
}

struct Unpacker<'a> {
    document: &'a Document,
    cursor: Cursor<'a>,
    job: &'a Job,
    destination: Destination<'a>,
    skipped_parts: usize,
    /// The files that hard links lead to, by the offset of their data, once they are written.
    link_targets: HashMap<u64, Option<PathBuf>>,
    folders: Vec<(PathBuf, &'a Entry)>,
    report: Unpacking,
}

impl Unpacking {
    /// Writes `entries` into `folder`, each without the first `skipped_parts` of its name.
    pub fn run(
        document: &Document,
        entries: &[&Entry],
        skipped_parts: usize,
        folder: &Path,
        job: &Job,
    ) -> Result<Self, Error> {
        document.source().check_unchanged()?;
        let needed_bytes = disk_bytes(entries);
        check_space(folder, needed_bytes)?;
        fs::create_dir_all(folder).map_err(|error| Error::Save(folder.to_owned(), error))?;
        job.begin(Phase::Saving, needed_bytes);
        let mut unpacker = Unpacker {
            document,
            cursor: Cursor::new(document, job),
            job,
            destination: Destination::new(folder, document.source().access()),
            skipped_parts,
            link_targets: HashMap::new(),
            folders: Vec::new(),
            report: Self::default(),
        };
        unpacker.plan(entries);
        unpacker.write_all(entries)?;
        unpacker.date_folders();
        sync_file_system(folder)?;
        document.source().check_unchanged()?;
        Ok(unpacker.report)
    }

    /// Whether every file, link and directory was written in full.
    pub fn is_complete(&self) -> bool {
        self.failed == 0 && self.partial == 0
    }

    pub fn format_summary(&self, directory: &Path) -> String {
        let mut text = format!("wrote {}", counted(self.files, "file"));
        if self.symbolic_links > 0 {
            text += &format!(" and {}", counted(self.symbolic_links, "symbolic link"));
        }
        text += &format!(" to {}", printable_path(directory));
        for (count, state) in [
            (self.unverified, "unverified"),
            (self.partial, "marked .partial"),
            (self.failed, "could not be written"),
            (self.skipped, "skipped as special files"),
        ] {
            if count > 0 {
                text += &format!("; {} {state}", grouped(count));
            }
        }
        text
    }

    fn add_message(&mut self, entry: &Entry, what: &str) {
        if self.messages.len() < NAMED_ENTRIES {
            let name = printable(&shortened(&entry.name(), NAMED_CHARACTERS));
            self.messages.push(format!("{name}: {what}"));
        }
    }
}

impl<'a> Unpacker<'a> {
    fn path_of(&self, entry: &Entry) -> Result<PathBuf, &'static str> {
        Ok(relative(&entry.path)?
            .iter()
            .skip(self.skipped_parts)
            .collect())
    }

    fn plan(&mut self, entries: &[&Entry]) {
        for entry in entries {
            if entry.kind == Kind::Link && entry.is_file() {
                self.link_targets.insert(entry.original().data.start, None);
            } else if entry.kind == Kind::Folder
                && let Ok(path) = self.path_of(entry)
            {
                self.destination.plan_mode(&path, entry.permissions());
            }
        }
    }

    fn write_all(&mut self, entries: &[&'a Entry]) -> Result<(), Error> {
        let mut last_of_name = HashMap::new();
        for (position, entry) in entries.iter().enumerate() {
            if entry.kind != Kind::Folder {
                last_of_name.insert(normalised(&entry.path), position);
            }
        }
        // Symbolic links come last, so that no entry is written through one.
        let (links, others): (Vec<_>, Vec<_>) = entries
            .iter()
            .enumerate()
            .partition(|(_, entry)| entry.is_symbolic_link());
        for (position, &entry) in others.into_iter().chain(links) {
            self.job.check()?;
            // That is how tar updates a file, so it is no failure.
            if entry.kind != Kind::Folder && last_of_name[&normalised(&entry.path)] != position {
                self.report
                    .add_message(entry, "replaced by a later entry of the same name");
                continue;
            }
            match self.write(entry)? {
                Fate::Written => {}
                Fate::LeftOut(reason) => {
                    self.report.skipped += 1;
                    self.report
                        .add_message(entry, &format!("skipped: {reason}"));
                }
                Fate::Failed(reason) => {
                    self.report.failed += 1;
                    self.report
                        .add_message(entry, &format!("skipped: {reason}"));
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, entry: &'a Entry) -> Result<Fate, Error> {
        if entry.kind == Kind::Other {
            return Ok(Fate::LeftOut("not a regular file"));
        } else if entry.is_dangling() {
            let reason = "the target of the hard link is not in the archive";
            return Ok(Fate::Failed(reason.to_owned()));
        } else if entry.original().kind == Kind::Other {
            return Ok(Fate::LeftOut("hard link to a special file"));
        } else if entry.kind == Kind::Link && entry.original().kind == Kind::Folder {
            return Ok(Fate::Failed("hard link to a directory".to_owned()));
        }
        let path = match self.path_of(entry) {
            Ok(path) => path,
            Err(reason) => return Ok(Fate::Failed(reason.to_owned())),
        };
        if entry.kind == Kind::Folder {
            return Ok(self.write_folder(entry, &path));
        } else if entry.soundness == Soundness::Unsupported {
            let reason = "encrypted, or unsupported method";
            return Ok(Fate::Failed(reason.to_owned()));
        }
        let result = if entry.is_symbolic_link() {
            self.write_symbolic_link(entry, &path)
        } else {
            self.write_file(entry, &path)
        };
        match result {
            Ok(()) => Ok(Fate::Written),
            Err(
                Error::Exists(_) | Error::IsDirectory(_) | Error::NotAFile(_) | Error::OverInput(_),
            ) => Ok(Fate::Failed("already exists".to_owned())),
            Err(Error::Save(_, error)) if error.kind() != io::ErrorKind::StorageFull => {
                Ok(Fate::Failed(error.to_string()))
            }
            Err(error) => Err(error),
        }
    }

    fn write_folder(&mut self, entry: &'a Entry, below: &Path) -> Fate {
        match self.destination.make_folders(below) {
            Ok(path) => {
                self.folders.push((path, entry));
                Fate::Written
            }
            Err(error) => Fate::Failed(error.to_string()),
        }
    }

    /// Creates the directories above `relative_path`, and returns its path in the destination.
    fn create_parents(&mut self, relative_path: &Path) -> Result<PathBuf, Error> {
        let parent = relative_path.parent().ok_or(io::Error::other("empty name"));
        let created = parent.and_then(|parent| self.destination.make_folders(parent));
        created.map_err(|error| Error::Save(relative_path.to_owned(), error))?;
        Ok(self.destination.root.join(relative_path))
    }

    fn write_symbolic_link(&mut self, entry: &Entry, relative_path: &Path) -> Result<(), Error> {
        let original = entry.original();
        let fail = |message| {
            Err(Error::Save(
                relative_path.to_owned(),
                io::Error::other(message),
            ))
        };
        let mut target = Vec::new();
        if entry.soundness == Soundness::Partial {
            return fail("the link target may be damaged");
        } else if let Some(Extra::SymbolicLink(tar_target)) = original.extra.as_deref() {
            target.extend(tar_target);
        } else if original.stored_bytes() > MAX_LINK_TARGET_BYTES {
            return fail("the link target is too long");
        } else {
            // A ZIP stores the target as the entry's content.
            write_entry(original, &mut self.cursor, &mut target, self.job)?;
        }
        let path = self.create_parents(relative_path)?;
        create_symbolic_link(&target, &path, original.mtime).map_err(|error| {
            match error.kind() {
                io::ErrorKind::AlreadyExists => Error::Exists(path),
                _ => Error::Save(path, error),
            }
        })?;
        self.report.symbolic_links += 1;
        Ok(())
    }

    fn write_file(&mut self, entry: &Entry, below: &Path) -> Result<(), Error> {
        let mut path = self.create_parents(below)?;
        let is_partial = entry.soundness == Soundness::Partial;
        if is_partial {
            path = self
                .document
                .mark_guessed(partial(&path), &entry.original().data);
        }
        if !self.link(entry, &path) {
            let target = Target {
                path,
                overwrite: Overwrite::Refuse,
            };
            self.report.bytes += entry.save(
                &target,
                Syncing::Later,
                self.document,
                &mut self.cursor,
                self.job,
            )?;
            if let Some(written) = self.link_targets.get_mut(&entry.original().data.start) {
                *written = Some(target.path);
            }
        }
        self.report.files += 1;
        self.report.unverified += u64::from(entry.soundness == Soundness::Unverified);
        if is_partial {
            self.report.partial += 1;
            self.report.add_message(
                entry,
                "may be incomplete or wrong; written with .partial in its name",
            );
        }
        self.job.report(Phase::Saving, self.report.bytes);
        self.job.report_output(self.report.bytes);
        Ok(())
    }

    /// Makes a hard link, but only ever to a file that was just written here. Where that cannot be
    /// done, the entry is written as a copy.
    fn link(&self, entry: &Entry, path: &Path) -> bool {
        match self.link_targets.get(&entry.original().data.start) {
            Some(Some(written)) => fs::hard_link(written, path).is_ok(),
            _ => false,
        }
    }

    /// It comes last, since writing into a folder changes its date.
    fn date_folders(&self) {
        for (path, entry) in &self.folders {
            // Not every system lets a folder be opened.
            if path != self.destination.root
                && let Some(time) = entry.get_modified_time()
            {
                let _ = File::open(path).and_then(|directory| directory.set_modified(time));
            }
        }
    }
}

/// Holes and hard links take no room.
fn disk_bytes(entries: &[&Entry]) -> u64 {
    let files = entries.iter().filter(|entry| entry.kind == Kind::File);
    files.map(|entry| entry.stored_bytes()).sum()
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the files need {}, but {} has only {} free; nothing was written",
    size(*.needed), printable_path(.folder), size(*.free)
)]
pub(super) struct NoSpace {
    folder: PathBuf,
    needed: u64,
    free: u64,
}

pub(super) fn check_space(folder: &Path, needed: u64) -> Result<(), Error> {
    let absolute = std::path::absolute(folder).unwrap_or(folder.to_owned());
    // The folder need not exist yet.
    let Some(stats) = absolute
        .ancestors()
        .find_map(|path| fs4::statvfs(path).ok())
    else {
        return Ok(());
    };
    let free = stats.available_space();
    // A file system that gives no figure is given the benefit of the doubt.
    if stats.total_space() > 0 && free < needed {
        let folder = folder.to_owned();
        return Err(Error::refused(NoSpace {
            folder,
            needed,
            free,
        }));
    }
    Ok(())
}
