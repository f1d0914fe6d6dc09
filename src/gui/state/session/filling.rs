//! Filling in unknown bytes: guessing, typing, and undoing either.

use super::Session;
use super::jobs::{FillReply, Reply, SessionJob};
use crate::document::Document;
use crate::document::text::typed_bytes;
use crate::gui::state::action::{Field, Go};
use crate::gui::state::command::Command;
use crate::gui::state::comparing::CompareState;
use crate::gui::state::filling::{Cause, Change};
use crate::gui::state::notice::Notice;
use crate::io::{Error, Job};
use crate::recovery::infer::{self, Guess, MostCopied, PROVEN, Report};
use crate::scan::index::{Certainty, Index, Refill};
use crate::units::counted;

/// So much of a selection is looked at to see whether it can be typed over.
const TYPABLE_BYTES: u64 = 256;

impl Session {
    /// Whether the output is about to change, or its files are being listed after that.
    pub fn is_filling(&self) -> bool {
        self.jobs.is_running(SessionJob::Fill)
            || self.jobs.is_running(SessionJob::ListAgain)
            || self.filling.pending.is_some()
    }

    pub(super) fn can_guess(&self, index: &Index) -> bool {
        infer::has_gaps(index) && !self.is_filling() && !self.filling.is_proven
    }

    /// Whether the selection has a byte near its start that is unknown, guessed or typed.
    pub fn has_typable_selection(&self, index: &Index) -> bool {
        let Some(selected) = &self.selection().output else {
            return false;
        };
        let is_lost = |offset| {
            let page = self.queries.page(index, offset);
            page.is_some_and(|page| page.certainty(offset) != Certainty::Known)
        };
        let end = selected.end.min(selected.start + TYPABLE_BYTES);
        infer::has_gaps(index) && (selected.start..end).any(is_lost)
    }

    fn start_filling(
        &mut self,
        work: impl FnOnce(&Document, &Job) -> Result<FillReply, Error> + Send + 'static,
    ) {
        let document = self.file.document.clone();
        self.jobs.start(SessionJob::Fill, move |job| {
            Ok(Reply::Fill(work(&document, job)?))
        });
    }

    pub(super) fn start_guess(&mut self) {
        self.start_filling(|document, job| {
            let Guess { report, refills } = infer::guess(document, job)?;
            Ok(prepared(Cause::Guess(report), refills))
        });
    }

    pub(super) fn start_filling_digits(&mut self) {
        if let Some(offer) = self.filling.digit_offer().cloned() {
            self.start_filling(move |document, job| {
                Ok(prepared(Cause::Digits, offer.accept(document, job)?))
            });
        }
    }

    /// Puts `text` at the start of the selection.
    pub(super) fn start_typing(&mut self, text: &str) {
        let Some(selected) = self.selection().output.clone() else {
            return;
        };
        let bytes = match typed_bytes(text, self.encoding()) {
            Ok(bytes) => bytes,
            Err(sentence) => return self.notify(Notice::warning(sentence)),
        };
        self.start_filling(move |document, job| {
            Ok(
                match infer::type_text(document, selected.start, &bytes, job)? {
                    Ok(refill) => prepared(Cause::Typing, vec![refill]),
                    Err(misfit) => FillReply::Misfit(misfit),
                },
            )
        });
    }

    pub(super) fn start_undoing_fill(&mut self) {
        let Some(earlier) = self.filling.history.last().cloned() else {
            return;
        };
        self.start_filling(move |document, job| {
            let mut refills = Vec::new();
            for (position, window) in earlier.windows {
                refills.push(document.refill(position, window, job)?);
            }
            Ok(prepared(Cause::Undo, refills))
        });
    }

    pub(super) fn seek_most_copied(&mut self) {
        self.start_filling(|document, job| {
            Ok(FillReply::MostCopied(infer::most_copied(document, job)?))
        });
    }

    pub(super) fn take_fill_reply(&mut self, reply: FillReply) {
        match reply {
            FillReply::Prepared(change) => self.filling.pending = Some(change),
            FillReply::Misfit(misfit) => self.notify(Notice::warning(misfit)),
            FillReply::MostCopied(None) => {
                self.notify(Notice::note("No match copies an unknown byte."));
            }
            FillReply::MostCopied(Some(MostCopied { output, copies })) => {
                self.go(Go::Output(output));
                self.focus = Some(Field::RightText);
                self.uncover_focus();
                let times = counted(copies, "time");
                self.notify(Notice::note(format!(
                    "The selected bytes are copied at least {times}."
                )));
            }
        }
    }

    pub(super) fn apply_pending_fill(&mut self) {
        let Some(mut change) = self.filling.pending.take() else {
            return;
        };
        let document = self.file.document.clone();
        let index = document.index();
        let typed_before = index.filled_in_all().typed_bytes;
        let positions = change.refills.iter().map(|refill| refill.position);
        let windows = positions.map(|at| (at, index.opening_window(at))).collect();
        drop(index);
        if !document.try_apply(&mut change.refills) {
            self.filling.pending = Some(change);
            self.context().request_repaint();
            return;
        }
        self.filling.record(&change.cause, windows);
        self.filling.is_proven = infer::is_proven(&document);
        self.list_again();
        if let Some(target) = self.view.compare_target.clone() {
            self.comparison = CompareState::Waiting(target);
        }
        if let Cause::Guess(report) = &change.cause {
            self.show_first_gap(report);
        }
        let typed_now = document.index().filled_in_all().typed_bytes;
        if !matches!(change.cause, Cause::Guess(_)) {
            self.filling.has_unsaved_typing = typed_now > 0;
        }
        let notice = self.fill_notice(&change.cause, typed_now.saturating_sub(typed_before));
        self.notify(notice);
    }

    /// The output before a gap shows nothing of a guess.
    fn show_first_gap(&mut self, report: &Report) {
        if let Some(offset) = report.first_guessed_gap()
            && self.view.output_in_view.end <= offset
        {
            self.go(Go::Output(offset..offset + 1));
        }
    }

    fn fill_notice(&self, cause: &Cause, newly_typed: u64) -> Notice {
        let notice = match cause {
            _ if self.filling.is_proven => return Notice::note(PROVEN),
            Cause::Undo => return Notice::note("Undid the last fill."),
            Cause::Guess(report) if !report.has_guesses() => {
                return Notice::warning(report.summary());
            }
            Cause::Guess(report) => Notice::note(report.summary()),
            Cause::Digits => Notice::note(format!(
                "Filled in {}. They are marked as typed.",
                counted(newly_typed, "digit")
            )),
            Cause::Typing if newly_typed == 0 => {
                Notice::note("Replaced what was typed before, in every copy.")
            }
            Cause::Typing => Notice::note(format!(
                "Filled in {}: your text and all its copies.",
                counted(newly_typed, "byte")
            )),
        };
        notice.offering(Command::UndoFill)
    }
}

fn prepared(cause: Cause, refills: Vec<Refill>) -> FillReply {
    FillReply::Prepared(Change { cause, refills })
}
