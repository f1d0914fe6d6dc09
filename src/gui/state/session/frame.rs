//! What a session does once a frame, before it is drawn.

use std::time::{Duration, Instant};

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::diagnostic::FindingCode;
use crate::document::Direction;
use crate::gui::picture::{Encoding, SIGNATURE_BYTES, Subject};
use crate::gui::state::action::Go;
use crate::gui::state::selection::Tab;
use crate::gui::state::stepper::{Playback, Unit};
use crate::gui::worker::FRAME_WAIT;
use crate::io::Error;
use crate::report::building::Building;
use crate::report::file_costs::FileCosts;
use crate::scan::index::Index;

/// The file is looked at no more often than this, and only while the window is drawing anyway.
const WATCH_INTERVAL: Duration = Duration::from_secs(1);
/// The Lab's results are small, and waiting for all of a new one is what keeps it from flickering.
const LAB_FRAME_WAIT: Duration = Duration::from_millis(200);
/// Appended output reloads the last rows, which would flicker if the frame did not wait for them.
const FOLLOW_FRAME_WAIT: Duration = Duration::from_millis(60);

impl Session {
    /// Starts the jobs that are due, and makes the moves whose data has come.
    pub fn update(&mut self) {
        self.queries.loading.begin_frame(self.frame_wait());
        self.editor.loading.begin_frame(FRAME_WAIT);
        self.update_search();
        if let Some(notice) = self.update_comparison() {
            self.notify(notice);
        }
        self.count_costs_if_shown();
        self.start_check_if_due();
        self.watch_file();

        let document = self.file.document.clone();
        let index = document.index();
        self.check_loads(&index);
        if index.finished {
            self.view.order.blocks = index.blocks.len();
        }
        self.queries
            .field_tree
            .update(&index, self.file.is_scanning());
        self.sample_output(&index);
        self.wait_for_output(&index);
        self.update_layout(&index);
        self.follow_bookmark(&index);
        self.go_to_worst_block();
        self.follow_building(&index);
        self.play(&index);
        self.view
            .navigator
            .advance(&document, &index, &self.queries);
        self.update_archive(&index);
        self.picture = self.picture_subject(&index);
        self.keep_selection_on_map(&index);
        self.keep_field_on_map();
    }

    fn frame_wait(&self) -> Duration {
        if self.file.is_following() {
            FOLLOW_FRAME_WAIT
        } else if self.file.is_scanning() {
            // Loads queue behind a scan for the index, which the frame holds.
            Duration::ZERO
        } else if self.file.is_lab {
            LAB_FRAME_WAIT
        } else {
            FRAME_WAIT
        }
    }

    fn check_loads(&mut self, index: &Index) {
        let failure = self
            .queries
            .loading
            .take_failure()
            .or(self.editor.loading.take_failure());
        if self.revision != index.revision {
            // Loads that failed meanwhile may only have been reading what was withdrawn.
            self.revision = index.revision;
            self.queries.loading.clear();
            self.view.navigator.forget_beyond(index);
        } else if let Some(error) = failure
            && !matches!(error, Error::Cancelled)
        {
            self.file.report(error);
        }
    }

    fn sample_output(&mut self, index: &Index) {
        if index.browsable_bytes() == 0 && self.file.is_scanning() {
            return;
        }
        // The last sample stands in while the next is loading.
        if let Some(sample) = self.queries.output_sample(index, self.legacy_encoding()) {
            self.file.output_sample = Some(sample);
        }
    }

    fn picture_subject(&self, index: &Index) -> Option<Subject> {
        let document = &self.file.document;
        if document.container()?.raster().is_some() {
            return Some(Subject::Rows);
        }
        if document.has_entries() && self.files.entry().is_none() {
            return None;
        }
        let shown = self.shown_output(index);
        let head = shown.start..shown.end.min(shown.start + SIGNATURE_BYTES);
        let encoding = Encoding::of(&self.queries.output(index, head)?)?;
        Some(Subject::File(encoding, shown))
    }

    fn go_to_worst_block(&mut self) {
        if let Some(candidates) = self.worst_block_candidates
            && let Some(worst) = self.queries.worst_block(candidates)
        {
            self.worst_block_candidates = None;
            if let Some(position) = *worst {
                self.go(Go::Block(position));
            }
        }
    }

    fn keep_selection_on_map(&mut self, index: &Index) {
        let moves = self.selection().moves;
        if self.view.followed_move != moves
            && let Some(bits) = self.view.navigator.selected_bits(index, &self.queries)
        {
            self.view.followed_move = moves;
            let stream_bits = self.file.stream_bits();
            let viewport = self.view.viewport.within(stream_bits).showing(bits);
            self.view.move_map(viewport, stream_bits);
        }
    }

    fn keep_field_on_map(&mut self) {
        if self.view.followed_field == self.selection().field {
            return;
        }
        self.view.followed_field = self.selection().field.clone();
        if let Some(field) = &self.view.followed_field
            && let Some(bits) = field.stream_bits(&self.file.document)
        {
            self.view
                .move_map(self.viewport().showing(bits), self.file.stream_bits());
        }
    }

    fn count_costs_if_shown(&mut self) {
        let is_wanted = self.view.shows_file_costs && self.file.costs.is_none();
        let is_busy = self.file.is_scanning() || self.jobs.is_running(SessionJob::CountCosts);
        if is_wanted && !is_busy {
            let document = self.file.document.clone();
            self.jobs.start(SessionJob::CountCosts, move |job| {
                let costs = FileCosts::count(&document, job)?;
                Ok(Reply::Costs(Box::new(costs)))
            });
        }
    }

    fn watch_file(&mut self) {
        if self.file.problem.is_some()
            || self.file.is_following()
            || self.jobs.is_running(SessionJob::Watch)
        {
            return;
        }
        if self.last_watched.elapsed() >= WATCH_INTERVAL {
            self.look_at_file();
        }
        // A file that ends too soon may be about to grow, and nobody should have to move the mouse to learn that.
        let document = &self.file.document;
        if document.source().is_named_file() && document.index().has(FindingCode::Truncated) {
            self.context().request_repaint_after(WATCH_INTERVAL);
        }
    }

    pub(super) fn look_at_file(&mut self) {
        self.last_watched = Instant::now();
        let source = self.file.document.source().clone();
        let is_scanned = !self.file.is_scanning();
        self.jobs.start(SessionJob::Watch, move |_| {
            source.check_unchanged()?;
            Ok(if is_scanned && source.has_grown() {
                Reply::Grown
            } else {
                Reply::Done
            })
        });
    }

    fn follow_building(&mut self, index: &Index) {
        let (block, alphabet) = (self.selection().block, self.selection().alphabet);
        if self.view.navigator.tab != Tab::Tree {
            self.view.stepper.stop_building();
        }
        if self.view.stepper.building.is_some()
            && let Some(analysis) = self.queries.analysis(index, block)
        {
            let last_step = Building::of(&analysis.detail, alphabet).last_step();
            self.view
                .stepper
                .follow_subject((block, alphabet), last_step);
        }
    }

    fn play(&mut self, index: &Index) {
        if !self.view.stepper.is_playing() {
            return;
        }
        let now = self.context().time();
        let stepper = &mut self.view.stepper;
        let navigator = &mut self.view.navigator;
        let is_at_end = match stepper.building {
            Some(building) => building.is_finished(),
            None => navigator.is_at_end(index),
        };
        if is_at_end {
            stepper.playback = Playback::Paused;
        } else if stepper.is_due(now) && !navigator.is_moving() {
            stepper.playback = Playback::Playing { last_step: now };
            match &mut stepper.building {
                Some(building) => building.advance(Unit::Bit, Direction::Forward),
                None => navigator.go(stepper.unit.step(Direction::Forward)),
            }
        }
        let half_a_step = stepper.seconds_per_step() / 2.0;
        self.context()
            .request_repaint_after_secs(half_a_step as f32);
    }
}
