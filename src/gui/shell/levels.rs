//! The files that lie one inside another, and leaving them without losing work.

use std::sync::{Arc, Weak};

use super::Window;
use super::questions::{Prompt, Unsaved};
use crate::document::Document;
use crate::gui::state::{Action, Command, Inventory, RecentChange, Session};
use crate::gui::views::repair::Verdict;
use crate::recovery::repair::Mended;

/// Which repairs have been looked at, and which have been saved.
#[derive(Default)]
pub struct Repairs {
    seen: Vec<Weak<Mended>>,
    saved: Vec<Weak<Mended>>,
}

impl Repairs {
    pub fn note_seen(&mut self, mended: &Arc<Mended>) {
        self.seen.push(Arc::downgrade(mended));
    }

    pub fn note_saved(&mut self, mended: &Arc<Mended>) {
        self.saved.push(Arc::downgrade(mended));
    }

    /// One that the window found unasked, and that nobody looked at, is not missed.
    fn would_be_missed(&self, mended: &Arc<Mended>) -> bool {
        let is_it = |one: &Weak<Mended>| one.as_ptr() == Arc::as_ptr(mended);
        self.seen.iter().any(is_it) && !self.saved.iter().any(is_it)
    }
}

impl Window {
    /// The outermost first, and the one on show last.
    fn levels(&self) -> impl Iterator<Item = &Session> {
        let outer = self.outer.iter().map(|(session, _)| session);
        outer.chain(&self.session)
    }

    pub(super) fn level_names(&self) -> Vec<String> {
        let table = self.inventory.iter().map(Inventory::name);
        table.chain(self.levels().map(level_name)).collect()
    }

    /// The files that stay open on a return to `level` of the breadcrumb, which counts the table too.
    fn files_up_to(&self, level: usize) -> usize {
        level + 1 - usize::from(self.inventory.is_some())
    }

    pub(super) fn return_to(&mut self, level: usize) {
        let kept = self.files_up_to(level);
        if kept <= self.outer.len() {
            self.leave_bookmark();
            self.outer.truncate(kept);
            self.close_level();
        }
    }

    /// Remembers the place in the outermost file. Those inside it have no path to return by.
    pub(super) fn leave_bookmark(&mut self) {
        let Some(session) = self.levels().next() else {
            return;
        };
        let source = session.editor.original.source();
        if source.is_named_file() {
            let change = RecentChange::Leave(source.path().to_owned(), session.bookmark());
            self.store_settings(Some(change));
        }
    }

    pub(super) fn close_level(&mut self) {
        self.leave_bookmark();
        self.notice = None;
        if self.session.take().is_none() {
            self.inventory = None;
        }
        self.inventory_table.return_to();
        if let Some((session, workspace)) = self.outer.pop() {
            self.session = Some(session);
            self.workspace = workspace;
        }
    }

    /// Whether the file on show lies in another, or in the table of many.
    pub(super) fn has_outer_level(&self) -> bool {
        !self.outer.is_empty() || self.session.is_some() && self.inventory.is_some()
    }

    /// The table of many files, if no file lies on top of it.
    pub(super) fn shown_inventory(&self) -> Option<&Inventory> {
        self.inventory.as_ref().filter(|_| self.session.is_none())
    }

    /// Back undoes the jumps within a file first, and then leaves the file.
    pub(super) fn back_leaves_level(&self) -> bool {
        let session = self.session.as_ref();
        self.has_outer_level() && session.is_some_and(|it| !it.view.navigator.can_go_back())
    }

    /// Asks first if the action would lose work that is not saved.
    pub(in crate::gui) fn apply(&mut self, action: Action) {
        let closed = self.first_level_closed_by(&action);
        match closed.and_then(|level| self.unsaved_from(level)) {
            Some(unsaved) => self.prompt = Some(Prompt::Lose(unsaved, action)),
            None => self.carry_out(action),
        }
    }

    /// A file that is read anew counts as closed.
    fn first_level_closed_by(&self, action: &Action) -> Option<usize> {
        use Command::*;
        let current = Some(self.outer.len());
        match action {
            Action::Open(_) | Action::Run(Open | OpenFolder) => Some(0),
            Action::Reopen(_) | Action::Run(Close | Reload | ToggleFollow | OpenUncompressed) => {
                current
            }
            Action::Run(OpenAsRaw | UnwrapBase64 | UnwrapHex | ChooseDictionary) => current,
            Action::Run(DamageStartsHere | DamageEndsHere | KeepAsDecoded | SeekDamage) => current,
            Action::Run(Back) if self.back_leaves_level() => current,
            Action::ReturnTo(level) => Some(self.files_up_to(*level)),
            _ => None,
        }
    }

    /// A repair stays with the damaged file, so leaving only the repaired one loses nothing.
    pub(super) fn unsaved_from(&self, level: usize) -> Option<Unsaved> {
        self.levels().skip(level).find_map(|session| {
            let repair = session.file.found_repair();
            if session.editor.has_unsaved_edits() {
                Some(Unsaved::Edits)
            } else if session.filling.has_unsaved_typing {
                Some(Unsaved::Typing)
            } else if repair.is_some_and(|mended| self.repairs.would_be_missed(mended)) {
                Some(Unsaved::Repair)
            } else {
                None
            }
        })
    }

    /// If the file was edited again during the save, `document` is no session's any more.
    pub(super) fn note_edits_saved(&mut self, document: &Arc<Document>) {
        let outer = self.outer.iter_mut().map(|(session, _)| session);
        let mut sessions = outer.chain(&mut self.session);
        if let Some(session) = sessions.find(|it| Arc::ptr_eq(&it.file.document, document)) {
            session.editor.mark_saved();
        }
    }

    /// The save may have outlasted its file's turn on show.
    pub(super) fn note_output_saved(&mut self, document: &Arc<Document>) {
        let outer = self.outer.iter_mut().map(|(session, _)| session);
        for session in outer.chain(&mut self.session) {
            if Arc::ptr_eq(&session.file.document, document) {
                session.filling.has_unsaved_typing = false;
            }
        }
    }
}

fn level_name(session: &Session) -> String {
    if session.file.is_lab {
        "Lab".to_owned()
    } else if session.editor.is_edited() {
        format!("{} (edited)", session.file.document.source().name())
    } else if let Some(mended) = session.file.mended() {
        Verdict::title(mended).to_owned()
    } else {
        session.file.document.source().name()
    }
}
