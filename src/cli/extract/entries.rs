//! `gzscope extract` with `--entry` or `--into`.

use std::path::Path;

use super::Extraction;
use super::filter::EntryFilter;
use crate::archive::{Entry, Listing, Soundness, Unpacking, write_entry};
use crate::cli::diagnostics::{Failure, print_error, report_failure};
use crate::cli::list::{describe_missing_archive, report_archive, scan_archive};
use crate::cli::terminal::with_progress;
use crate::document::Cursor;
use crate::io::{Error, Syncing};
use crate::report::outcome::{Outcome, Request};
use crate::units::{printable, printable_path};

impl Extraction<'_> {
    pub(super) fn extract_entries(&self, outcome: &mut Outcome) -> Result<(), Failure> {
        let Some(listing) = scan_archive(&self.document, &self.arguments.flags)? else {
            return Err(describe_missing_archive(&self.document, outcome));
        };
        // Damage elsewhere in the archive does not contradict an entry with its own checksum, so
        // the outcome depends on the entries that are selected.
        let is_intact =
            report_archive(&self.document, &listing, &mut Outcome::new(Request::Output));
        if let Some(directory) = &self.arguments.into {
            return self.unpack(&listing, is_intact, directory, outcome);
        }
        for name in &self.arguments.entry {
            let entry = listing
                .named(name)
                .ok_or_else(|| self.describe_missing_entry(name, is_intact));
            match entry.and_then(|entry| self.write_one_entry(entry, is_intact, outcome)) {
                Err(failure @ Failure::Io(Error::Write(_))) => return Err(failure),
                Err(failure) => report_failure(Some(self.path), &failure, outcome),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    /// In a damaged archive the entry may have existed, so the call is not at fault.
    fn describe_missing_entry(&self, pattern: &str, is_intact: bool) -> Failure {
        let pattern = printable(pattern);
        if is_intact {
            Failure::Usage(format!(
                "{}: {pattern}: not found in archive",
                printable_path(self.path)
            ))
        } else {
            Failure::Other(format!(
                "{pattern}: not found in the readable part of the archive"
            ))
        }
    }

    fn write_one_entry(
        &self,
        entry: &Entry,
        is_intact: bool,
        outcome: &mut Outcome,
    ) -> Result<(), Failure> {
        let document = &self.document;
        let name = entry.short_name();
        if !entry.is_file() {
            let path = printable_path(self.path);
            return Err(Failure::Usage(format!(
                "{path}: {name}: not a regular file; use --into"
            )));
        } else if entry.soundness == Soundness::Unsupported {
            return Err(Failure::Other(format!(
                "{name}: encrypted, or unsupported method"
            )));
        }
        if !entry.is_trusted(is_intact) {
            if !self.arguments.flags.salvage {
                let state = entry.soundness.name();
                return Err(Failure::Other(format!(
                    "{name}: {state}; not written without --salvage"
                )));
            }
            outcome.record_incomplete();
        }
        let written_path = self.write_to_destination(
            &document.mark_guessed(entry.file_name(), &entry.original().data),
            |target, job| {
                entry
                    .save(
                        target,
                        Syncing::Now,
                        document,
                        &mut Cursor::new(document, job),
                        job,
                    )
                    .map(drop)
            },
            |sink, job| write_entry(entry, &mut Cursor::new(document, job), sink, job).map(drop),
        )?;
        if let Some(path) = written_path.filter(|_| self.arguments.get_output_file().is_none()) {
            print_error(format_args!("wrote {}", printable_path(&path)));
        }
        Ok(document.source().check_unchanged()?)
    }

    fn unpack(
        &self,
        listing: &Listing,
        is_intact: bool,
        directory: &Path,
        outcome: &mut Outcome,
    ) -> Result<(), Failure> {
        let document = &self.document;
        let mut filter = EntryFilter::new(&self.arguments.entry);
        let entries: Vec<_> = listing
            .iter()
            .filter(|entry| filter.select(entry))
            .collect();
        // Only damage can hide entries that a pattern would have selected.
        let is_listing_complete = !document.index().has_damage() && listing.is_complete();
        let is_selection_intact = is_intact
            || is_listing_complete
                && document.has_entries()
                && !self.arguments.entry.is_empty()
                && entries.iter().all(|entry| entry.is_trusted(false));
        if !is_selection_intact {
            if !self.arguments.flags.salvage {
                return Err(Failure::other(
                    "nothing was written; --salvage writes the recoverable entries",
                ));
            }
            outcome.record_incomplete();
        }
        for pattern in filter.list_unmatched_patterns() {
            report_failure(
                Some(self.path),
                &self.describe_missing_entry(pattern, is_intact),
                outcome,
            );
        }
        if entries.is_empty() && !self.arguments.entry.is_empty() {
            return Ok(());
        }
        let unpacking = with_progress(|job| Unpacking::run(document, &entries, 0, directory, job))?;
        if !unpacking.is_complete() {
            outcome.record_incomplete();
        }
        unpacking.messages.iter().for_each(print_error);
        if !unpacking.messages.is_empty() || !is_selection_intact {
            print_error(unpacking.format_summary(directory));
        }
        Ok(())
    }
}
