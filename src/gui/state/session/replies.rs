//! Taking in the results of a session's jobs.

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::gui::state::action::Go;
use crate::gui::state::comparing::CompareState;
use crate::gui::state::notice::Notice;
use crate::gui::state::open_file::{RepairState, ScanState};
use crate::io::Error;

const SCAN_CANCELLED: &str =
    "Decoding was cancelled. Only what had been read is shown, and it is not verified.";

impl Session {
    pub fn take_replies(&mut self) {
        while let Some((job, result)) = self.jobs.next_reply() {
            match result {
                Ok(reply) => self.take_reply(reply),
                Err(error) => self.take_failure(job, error),
            }
        }
        self.apply_pending_fill();
    }

    fn take_reply(&mut self, reply: Reply) {
        match reply {
            Reply::Done => {}
            Reply::Grown => self.file.note_growth(),
            Reply::Scanned { took } => {
                self.file.end_scan(took);
                self.meet_damage();
                self.look_for_source_map();
                self.look_at_file();
                self.go_to_tour_stop(self.view.tour_stop);
            }
            Reply::NoPattern(reason) => self.fail_search(reason),
            Reply::Select(output) => self.go(Go::Output(output)),
            Reply::PastLastLine(number) => self.name_last_line(number),
            Reply::Copied(text) => self.context().copy_text(text),
            Reply::Costs(costs) => self.file.costs = Some(*costs),
            Reply::Tree {
                tree,
                largest_package,
                took,
            } => {
                self.files.largest_package = largest_package;
                self.show_tree(tree, took);
            }
            Reply::Sources {
                sources,
                was_chosen,
            } => self.show_sources(sources, was_chosen),
            Reply::Edited(edit) => self.show_edit(*edit),
            Reply::Fill(reply) => self.take_fill_reply(reply),
            Reply::Repaired(mended) => self.show_repair(mended),
            Reply::RepairRefused {
                refusal,
                partly_mended,
            } => self.show_refusal(refusal, partly_mended),
            Reply::Compared {
                stand_in,
                other,
                comparison,
                refusal,
            } => {
                self.show_comparison(stand_in, other, comparison);
                if let Some(refusal) = refusal {
                    self.notify(Notice::warning(refusal));
                }
            }
            Reply::EntryCompared(comparison) => self.show_contents(comparison),
            Reply::Spending(spending) => self.show_spending(spending),
            Reply::Difference(found) => self.show_difference(found),
            Reply::OutputChecked(written, result) => self.show_check(written, *result),
            Reply::OutputWritten => self.check_output_again(),
            Reply::Sampled(survey) => self.start_survey(survey),
        }
    }

    fn take_failure(&mut self, job: SessionJob, error: Error) {
        let is_cancelled = matches!(error, Error::Cancelled);
        match job {
            SessionJob::Scan | SessionJob::Follow => {
                self.file.scan = ScanState::Stopped;
                if is_cancelled {
                    self.file.report(SCAN_CANCELLED);
                } else {
                    self.file.report(error);
                }
            }
            SessionJob::Edit => self.revert_pending_edits(error),
            SessionJob::Find | SessionJob::FindAppended => self.fail_search(error.to_string()),
            SessionJob::ListSources => self.refuse_source_map(error),
            SessionJob::CountCosts => {
                self.view.shows_file_costs = false;
                if !is_cancelled {
                    self.file.report(error);
                }
            }
            SessionJob::Copy | SessionJob::Watch => self.file.report(error),
            SessionJob::Compare => {
                self.comparison = CompareState::Idle;
                self.notify_unless_cancelled(error);
            }
            SessionJob::CheckOutput | SessionJob::WatchOutput => {
                self.check_output(None);
                self.notify_unless_cancelled(error);
            }
            SessionJob::Repair => {
                self.file.repair = RepairState::None;
                self.notify_unless_cancelled(error);
            }
            SessionJob::CompareEntry
            | SessionJob::FindLine
            | SessionJob::Fill
            | SessionJob::ListAgain
            | SessionJob::FindDifference
            | SessionJob::MeasureSpending
            | SessionJob::SampleForSurvey
            | SessionJob::Survey
            | SessionJob::WaitForOutput
            | SessionJob::BuildTree => self.notify_unless_cancelled(error),
        }
    }

    fn notify_unless_cancelled(&mut self, error: Error) {
        if !matches!(error, Error::Cancelled) {
            self.notify(Notice::error(error));
        }
    }
}
