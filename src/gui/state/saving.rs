//! The things that can be written to a file: what each is called, and how it is made.

use std::ffi::OsString;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::notice::Notice;
use crate::analysis::encoders::{Framing, Version, write_version};
use crate::archive::{Entry, Folders, Node, Soundness, Unpacking, write_entry};
use crate::deflate::Alphabet;
use crate::document::text::{Excerpt, LineEnd};
use crate::document::{Cursor, Document, Extent};
use crate::io::{Error, Job, Source, Syncing, Target, with_mark};
use crate::recovery::repair::{Mended, write_whole_members};
use crate::report::detail::BlockDetail;
use crate::report::export::{
    PictureFormat, TreeForm, blocks_csv, codes_csv, report_json, tokens_csv, tree_picture,
};
use crate::report::outcome::{ExitStatus, Outcome, Request};
use crate::scan::ScanOptions;
use crate::search::{Context, SharedHits, write_rows};
use crate::units::{capitalised, counted, printable_path};

/// A notice's tooltip names this many of the entries that were passed over.
const NAMED_ENTRIES: usize = 8;

#[derive(Clone)]
pub enum SaveContent {
    /// The compressed bytes themselves.
    Input,
    /// The compressed bytes, with their edits.
    Edited,
    Mended(Arc<Mended>),
    Version(Version),
    WholeMembers(Arc<Source>),
    Output(Extent),
    Selection {
        output: Range<u64>,
        /// Their numbers, where the gutter shows them.
        lines: Option<Range<u64>>,
    },
    /// The lines that a search lists.
    Hits(Arc<SharedHits>, Context, LineEnd),
    Entry(Entry),
    /// One folder of an archive, or all of it.
    Entries(Arc<Folders>, Option<Node>),
    Tree {
        block: usize,
        alphabet: Alphabet,
        form: TreeForm,
        format: PictureFormat,
    },
    Codes {
        block: usize,
    },
    Tokens {
        block: usize,
    },
    Blocks,
    Report,
}

/// What to write, and from which document. It outlives the document's turn in the window.
#[derive(Clone)]
pub struct SaveRequest {
    pub content: SaveContent,
    pub document: Arc<Document>,
    pub options: ScanOptions,
    pub output_name: OsString,
}

impl SaveRequest {
    pub fn title(&self) -> &'static str {
        match self.content {
            SaveContent::Output(Extent::Whole) => "Save output",
            SaveContent::Output(Extent::Verified) => "Save verified output (partial)",
            SaveContent::Output(Extent::BeforeDamage) => "Save output before the damage (partial)",
            SaveContent::Output(Extent::Salvaged) => "Save recovered output (partial)",
            SaveContent::Selection { .. } => "Save selection",
            SaveContent::Hits(..) => "Save matching lines",
            SaveContent::Input => "Save compressed text",
            SaveContent::Edited => "Save edited file",
            SaveContent::Version(_) => "Save a copy with the same content",
            SaveContent::Mended(_) => "Save repaired file",
            SaveContent::WholeMembers(_) => "Save intact members (partial)",
            SaveContent::Entry(_) => "Extract file",
            SaveContent::Entries(..) => "Choose the output directory",
            _ => "Export",
        }
    }

    pub fn file_name(&self) -> OsString {
        let output = match &self.content {
            SaveContent::Output(Extent::Salvaged) | SaveContent::Hits(..) => 0..u64::MAX,
            SaveContent::Selection { output, .. } => output.clone(),
            SaveContent::Entry(entry) => entry.original().data.clone(),
            _ => return self.unmarked_name(),
        };
        self.document
            .mark_guessed(self.unmarked_name(), &output)
            .into()
    }

    fn unmarked_name(&self) -> OsString {
        match &self.content {
            SaveContent::Output(Extent::Whole) => self.output_name.clone(),
            SaveContent::Output(_) => match Path::new(&self.output_name).extension() {
                Some(extension) => {
                    self.output_stem_with(&format!(".partial.{}", extension.display()))
                }
                None => self.output_stem_with(".partial"),
            },
            SaveContent::Hits(..) => with_mark(self.output_name.as_ref(), ".hits").into(),
            SaveContent::Entry(entry) => entry.file_name().into(),
            SaveContent::Entries(..) => self.output_stem_with(""),
            SaveContent::Input => self.input_name_after(""),
            SaveContent::Edited => self.input_name_after("edited-"),
            SaveContent::Version(version) => match (version.framing, version.setting) {
                (Framing::Kept, Some(setting)) => {
                    self.input_name_after(&format!("{}-", setting.encoder.name()))
                }
                _ => self.input_name_after("plain-"),
            },
            SaveContent::Mended(repair) if repair.is_proven() => self.input_name_after("repaired-"),
            SaveContent::Mended(_) => self.input_name_after("probably-repaired-"),
            SaveContent::WholeMembers(_) => self.input_name_after("partial-"),
            SaveContent::Selection {
                lines: Some(lines), ..
            } => Excerpt::Lines(lines.clone())
                .mark(self.output_name.as_ref())
                .into(),
            SaveContent::Selection { output, .. } => {
                self.output_stem_with(&format!("-{}-{}.bin", output.start, output.end - 1))
            }
            SaveContent::Tree {
                block,
                alphabet,
                format,
                ..
            } => {
                let alphabet = alphabet.short_name();
                let extension = format.extension();
                self.output_stem_with(&format!("-block{}-{alphabet}.{extension}", block + 1))
            }
            SaveContent::Codes { block } => {
                self.output_stem_with(&format!("-block{}-codes.csv", block + 1))
            }
            SaveContent::Tokens { block } => {
                self.output_stem_with(&format!("-block{}-tokens.csv", block + 1))
            }
            SaveContent::Blocks => self.output_stem_with("-blocks.csv"),
            SaveContent::Report => self.output_stem_with("-report.json"),
        }
    }

    fn output_stem_with(&self, suffix: &str) -> OsString {
        let stem = Path::new(&self.output_name).file_stem();
        let mut name = stem.unwrap_or_default().to_owned();
        name.push(suffix);
        name
    }

    /// A prefix leaves endings such as `.tar.gz` as they are.
    fn input_name_after(&self, prefix: &str) -> OsString {
        let input = self.document.source().path();
        let mut name = OsString::from(prefix);
        name.push(input.file_name().unwrap_or_default());
        name
    }

    pub fn write(&self, target: &Target, job: &Job) -> Result<Notice, Error> {
        let document = &*self.document;
        let bytes = match &self.content {
            SaveContent::Entries(tree, folder) => {
                return self.unpack(tree, *folder, &target.path, job);
            }
            SaveContent::Entry(entry) => entry.save(
                target,
                Syncing::Now,
                document,
                &mut Cursor::new(document, job),
                job,
            )?,
            _ => target.write(document.source(), |file| self.fill(file, &target.path, job))?,
        };
        Ok(self.confirmation(&target.path, bytes))
    }

    /// What a save that has ended without an error has delivered and verified.
    fn get_outcome(&self) -> Outcome {
        let mut outcome = Outcome::new(Request::Output);
        let status = self.document.index().status;
        let is_complete = match &self.content {
            SaveContent::Output(extent) => *extent == Extent::Whole,
            SaveContent::WholeMembers(_) => false,
            SaveContent::Entry(entry) => entry.is_trusted(status.is_whole()),
            SaveContent::Hits(hits, ..) => hits.read().lists_all(),
            SaveContent::Entries(tree, _) => tree.listing.is_complete(),
            _ => true,
        };
        if !is_complete {
            outcome.record_incomplete();
        }
        if let SaveContent::Selection { .. } | SaveContent::Hits(..) | SaveContent::Entries(..) =
            self.content
        {
            outcome.record_integrity(status);
        }
        outcome
    }

    fn confirmation(&self, path: &Path, bytes: u64) -> Notice {
        let path = printable_path(path);
        let bytes = counted(bytes, "byte");
        let outcome = self.get_outcome();
        let text = match &self.content {
            SaveContent::Output(Extent::Whole)
            | SaveContent::Input
            | SaveContent::Edited
            | SaveContent::Mended(_) => {
                format!("Saved {bytes} to {path}")
            }
            SaveContent::Version(_) => format!("Saved {bytes}, verified, to {path}"),
            SaveContent::Output(_) => {
                format!("Saved partial output of a damaged file, {bytes}, to {path}")
            }
            SaveContent::WholeMembers(_) => format!("Saved only the intact members to {path}"),
            SaveContent::Hits(hits, ..) if !hits.read().lists_all() => {
                format!("Saved {bytes}, with only the first hits, to {path}")
            }
            SaveContent::Entry(entry) if entry.soundness != Soundness::Verified => {
                format!("Saved {bytes}, {}, to {path}", entry.soundness.name())
            }
            SaveContent::Selection { .. } | SaveContent::Hits(..) | SaveContent::Entry(_) => {
                match outcome.get_exit_status() {
                    ExitStatus::Success => format!("Saved {bytes} to {path}"),
                    _ => format!("Saved {bytes} of a damaged file to {path}"),
                }
            }
            _ => format!("Exported to {path}"),
        };
        create_notice(outcome, text)
    }

    fn unpack(
        &self,
        tree: &Folders,
        folder: Option<Node>,
        path: &Path,
        job: &Job,
    ) -> Result<Notice, Error> {
        let (entries, outer_folders) = match folder {
            Some(folder) => (
                tree.entries_in(folder),
                tree.depth(folder).saturating_sub(1),
            ),
            None => (tree.listing.iter().collect(), 0),
        };
        let report = Unpacking::run(&self.document, &entries, outer_folders, path, job)?;
        let mut outcome = self.get_outcome();
        if !report.is_complete() {
            outcome.record_incomplete();
        }
        let mut summary = capitalised(&report.format_summary(path));
        if let Some(skipped) = tree.listing.skipped.sentence() {
            summary = format!("{summary}. {skipped}");
        }
        let mut notice = create_notice(outcome, summary);
        notice.details = report.messages;
        notice.details.truncate(NAMED_ENTRIES);
        Ok(notice)
    }

    /// Returns the size of what was written, if that is output.
    pub fn fill(&self, file: &mut impl Write, path: &Path, job: &Job) -> Result<u64, Error> {
        let document = &*self.document;
        let detail = |block| BlockDetail::load(&self.document, block, u64::MAX, job);
        match self.content {
            SaveContent::Output(extent) => {
                return document.write_output(extent, self.options, file, job);
            }
            SaveContent::Tree {
                block,
                alphabet,
                form,
                format,
            } => {
                let format = PictureFormat::of(path).unwrap_or(format);
                tree_picture(&detail(block)?, alphabet, form, format, file)?;
            }
            SaveContent::Selection { ref output, .. } => {
                return document.write_range(output.clone(), file, job);
            }
            SaveContent::Hits(ref hits, context, line_end) => {
                // A snapshot, because the search of a followed file must be able to add hits.
                let hits = hits.read().clone();
                return write_rows(document, &hits, context, line_end, file, job);
            }
            SaveContent::Entry(ref entry) => {
                return write_entry(entry, &mut Cursor::new(document, job), file, job);
            }
            SaveContent::Entries(..) => return Err(Error::IsDirectory(path.to_owned())),
            SaveContent::Mended(ref mended) => return mended.source.copy_to(file, job),
            SaveContent::Version(version) => return write_version(document, version, file, job),
            SaveContent::Input | SaveContent::Edited => {
                return document.source().copy_to(file, job);
            }
            SaveContent::WholeMembers(ref source) => {
                write_whole_members(&document.version(source.clone()), file, job)?;
            }
            SaveContent::Codes { block } => codes_csv(&detail(block)?, file)?,
            SaveContent::Tokens { block } => tokens_csv(document, block, file, job)?,
            SaveContent::Blocks => blocks_csv(document, file, job)?,
            SaveContent::Report => report_json(document, file, job)?,
        }
        Ok(0)
    }
}

/// A save is a warning exactly where the equivalent command would fail.
fn create_notice(outcome: Outcome, text: String) -> Notice {
    match outcome.get_exit_status() {
        ExitStatus::Success => Notice::note(text),
        ExitStatus::Failure | ExitStatus::Error => Notice::warning(text),
    }
}
