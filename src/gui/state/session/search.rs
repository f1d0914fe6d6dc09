//! Running Find's search, and stepping from hit to hit while the list fills.

use std::sync::Arc;

use super::Session;
use super::jobs::{Reply, SessionJob};
use crate::document::Direction;
use crate::gui::state::action::{Field, Go};
use crate::gui::state::search::{OutputVersion, Search, Step};
use crate::gui::state::selection::Tab;
use crate::search::{self, Query, QueryKind, find_all, find_appended};

impl Session {
    pub fn shows_hit_list(&self) -> bool {
        self.search.is_some() && matches!(self.view.navigator.tab, Tab::Hits | Tab::Output)
    }

    /// Whether more hits may still come.
    pub fn is_searching(&self) -> bool {
        self.search.as_ref().is_some_and(|search| {
            let is_scan_awaited = self.file.is_scanning() && !self.file.is_following();
            let is_complete = search.hits.read().is_complete() && !is_scan_awaited;
            !is_complete && search.failure.is_none()
        })
    }

    /// The number of the hit that is selected.
    pub fn selected_hit(&self) -> Option<u64> {
        let output = self.selection().output.as_ref()?;
        self.search.as_ref()?.hit_number(output)
    }

    pub(super) fn find(&mut self, query: Query, direction: Direction) {
        let is_again = self
            .search
            .as_ref()
            .is_some_and(|search| search.query == query && search.failure.is_none());
        let from = self.find_start(direction, is_again);
        if !is_again {
            self.open_search(query);
            self.start_search();
            if self.file.is_following() {
                // The view stays where it is, which is usually the end.
                return;
            }
        } else if matches!(self.view.navigator.tab, Tab::Files | Tab::Blocks) {
            self.show_hits();
        }
        let selected = self.selection().output.clone();
        if let Some(search) = &mut self.search {
            search.step = Some(Step {
                from,
                direction,
                selected,
            });
        }
    }

    /// Searches for `query`, and selects its first hit in line `line_number` or after it.
    pub fn show_matching_line(&mut self, query: Query, line_number: u64) {
        self.awaited_bookmark = None;
        self.open_search(query).awaited_line = Some(line_number);
        self.start_search();
    }

    pub(super) fn find_again(&mut self, direction: Direction) {
        match &self.search {
            Some(search) => self.find(search.query.clone(), direction),
            None => self.focus = Some(Field::Find),
        }
    }

    /// Takes the place of any search, and keeps its context. It is not started.
    pub(super) fn open_search(&mut self, query: Query) -> &mut Search {
        self.discard_search_jobs();
        let mut search = Search::new(query, self.encoding(), self.view.navigator.tab);
        if let Some(earlier) = &self.search {
            search.context = earlier.context;
            search.is_inverted = earlier.is_inverted
                && earlier.query.text == search.query.text
                && search.query.kind != QueryKind::Hex;
            search.earlier_tab = earlier.earlier_tab;
        }
        self.show_hits();
        self.search.insert(search)
    }

    fn show_hits(&mut self) {
        // In the Lab, the text is in the editor, and the tokens are what is looked for.
        if !self.file.is_lab && !self.is_reading_layout() {
            self.view.navigator.tab = Tab::Hits;
            self.view.maximised = None;
        }
    }

    fn discard_search_jobs(&mut self) {
        self.jobs.discard(SessionJob::Find);
        self.jobs.discard(SessionJob::FindAppended);
    }

    pub(super) fn close_search(&mut self) {
        self.discard_search_jobs();
        if let Some(search) = self.search.take()
            && self.view.navigator.tab == Tab::Hits
        {
            self.view.navigator.tab = search.earlier_tab;
        }
    }

    pub(super) fn invert_search(&mut self, is_inverted: bool) {
        if let Some(search) = &mut self.search {
            search.is_inverted = is_inverted && search.query.kind != QueryKind::Hex;
            self.start_search();
        }
    }

    pub(super) fn search_in_new_encoding(&mut self) {
        let encoding = self.encoding();
        if let Some(search) = &mut self.search {
            search.encoding = encoding;
            self.start_search();
        }
    }

    fn output_version(&self) -> OutputVersion {
        let index = self.file.document.index();
        OutputVersion {
            bytes: index.browsable_bytes(),
            revision: index.revision,
        }
    }

    fn start_search(&mut self) {
        self.discard_search_jobs();
        if let Some(search) = &mut self.search {
            search.failure = None;
            search.hits = Arc::default();
        }
        self.start_search_job(SessionJob::Find);
    }

    /// Searches the output that a followed file has gained since the last search job.
    fn extend_search(&mut self) {
        let Some(search) = &self.search else { return };
        let version = self.output_version();
        let is_idle = [SessionJob::Find, SessionJob::FindAppended]
            .into_iter()
            .all(|kind| self.jobs.can_auto_start(kind));
        match search.searched {
            Some(searched) if searched.revision != version.revision => self.start_search(),
            Some(searched) if searched == version || !is_idle || search.failure.is_some() => {}
            Some(_) => self.start_search_job(SessionJob::FindAppended),
            None => self.start_search(),
        }
    }

    fn start_search_job(&mut self, kind: SessionJob) {
        let version = self.output_version();
        let find = if self.file.is_following() {
            find_appended
        } else {
            find_all
        };
        let Some(own) = &mut self.search else { return };
        own.searched = Some(version);
        let (query, encoding, is_inverted) = (own.query.clone(), own.encoding, own.is_inverted);
        let hits = own.hits.clone();
        let document = self.file.document.clone();
        let threads = self.file.options.threads;
        self.jobs.start(kind, move |job| {
            // A large expression takes many frames to compile.
            let pattern = match query.pattern(encoding) {
                Ok(pattern) => pattern,
                Err(reason) => return Ok(Reply::NoPattern(reason)),
            };
            let search = search::Search {
                pattern,
                is_inverted,
            };
            find(&document, &search, threads, &hits, job)?;
            Ok(Reply::Done)
        });
    }

    pub(super) fn fail_search(&mut self, reason: String) {
        if let Some(search) = &mut self.search {
            search.failure = Some(reason);
        }
    }

    /// A step goes on from the last hit. Else it starts at the selection if that is in view, and
    /// else takes in what is.
    fn find_start(&self, direction: Direction, is_again: bool) -> u64 {
        let skipped = u64::from(is_again && direction == Direction::Forward);
        let selected = self.selection().output.as_ref();
        let visited = self.search.as_ref().and_then(|it| it.visited.as_ref());
        if let Some(visited) = visited
            && is_again
            && (selected == Some(visited) || self.view.navigator.is_moving())
        {
            return visited.start + skipped;
        }
        let in_view = &self.view.output_in_view;
        if let Some(selected) = selected
            && selected.start < in_view.end
            && in_view.start < selected.end
        {
            return selected.start + skipped;
        }
        match direction {
            Direction::Forward => in_view.start,
            // Backward from the very top means from the end.
            Direction::Backward if in_view.start == 0 => u64::MAX,
            Direction::Backward => in_view.end,
        }
    }

    pub(super) fn update_search(&mut self) {
        let Some(search) = &self.search else { return };
        // What was searched during the scan is searched again, with all the rest, once it ends.
        if self.file.is_following() {
            self.extend_search();
        } else if !self.file.is_scanning() && search.searched != Some(self.output_version()) {
            self.start_search();
        }
        let are_all_found = !self.is_searching();
        let Some(search) = &mut self.search else {
            return;
        };
        if let Some(line) = search.awaited_line {
            let hit = search.hits.read().find_from_line(line);
            if let Some(hit) = hit {
                search.awaited_line = None;
                search.visited = Some(hit.output.clone());
                self.view.navigator.go(Go::Output(hit.output));
            } else if are_all_found {
                // The line is past the listed hits, or does not match in this file's encoding.
                search.awaited_line = None;
                self.start_finding_line(line);
            }
            return;
        }
        let selected = &self.view.navigator.selection.output;
        let is_last_hit = selected.is_some() && search.visited == *selected;
        let has_left = |step: &mut Step| step.selected != *selected && !is_last_hit;
        search.step.take_if(has_left);
        let Some(step) = &search.step else { return };
        let hits = search.hits.read();
        let target = step.target(&hits, are_all_found);
        if let Some(hit) = target.and_then(|number| hits.get(number)) {
            search.step = None;
            search.visited = Some(hit.output.clone());
            self.view.navigator.go(Go::Output(hit.output));
        }
    }
}
