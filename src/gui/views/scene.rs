//! What a view is given to draw from, and where it posts what it wants.

use std::cell::RefCell;
use std::ops::{Deref, Range};
use std::rc::Rc;

use egui::{Response, Ui};

use crate::deflate::Block;
use crate::document::{Document, PlacedToken};
use crate::gui::state::{
    Action, BlockAnalysis, Command, Field, Menu, OpenFile, Queries, Selection, Session, View,
    ViewState,
};
use crate::gui::theme::Palette;
use crate::gui::widgets::controls::{card_button, hinted_icon_button};
use crate::gui::widgets::icon::Icon;
use crate::position::{FileBit, StreamBit};
use crate::report::export::TreeForm;
use crate::scan::index::Index;
use crate::units::grouped;

/// Collects a frame's actions. It is there with or without a file.
pub struct Dispatcher<'a> {
    allows: &'a dyn Fn(Command) -> bool,
    /// Whether this system can tell the window of a dropped file.
    pub can_drop: bool,
    /// The command of the blue button.
    pub likeliest: Option<Command>,
    actions: RefCell<Vec<Action>>,
    /// What is under the pointer, for the status bar.
    hint: RefCell<String>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(
        allows: &'a dyn Fn(Command) -> bool,
        can_drop: bool,
        likeliest: Option<Command>,
    ) -> Self {
        Self {
            allows,
            can_drop,
            likeliest,
            actions: RefCell::default(),
            hint: RefCell::default(),
        }
    }

    pub fn allows(&self, command: Command) -> bool {
        (self.allows)(command)
    }

    pub fn take_actions(&self) -> Vec<Action> {
        self.actions.take()
    }

    pub fn take_hint(&self) -> String {
        self.hint.take()
    }

    pub fn post(&self, action: impl Into<Action>) {
        self.actions.borrow_mut().push(action.into());
    }

    pub fn set_hint(&self, text: String) {
        self.hint.replace(text);
    }

    /// Makes any widget stand for `command`, and be enabled with it.
    pub fn control(&self, ui: &mut Ui, command: Command, widget: impl FnOnce(&mut Ui) -> Response) {
        let response = ui.add_enabled_ui(self.allows(command), widget).inner;
        if response.clicked() {
            self.post(command);
        }
    }

    pub fn button(&self, ui: &mut Ui, command: Command) {
        self.control(ui, command, |ui| ui.button(command.entry().label));
    }

    /// A button that fits a narrow card. It is left out while its command is not allowed.
    pub fn card_button(&self, ui: &mut Ui, command: Command, label: &str) {
        if self.allows(command) {
            self.control(ui, command, |ui| card_button(ui, label));
        }
    }

    /// The entries of a menu, for a place other than the menu bar.
    pub fn buttons(&self, ui: &mut Ui, menu: Menu) {
        for entry in menu.entries() {
            self.button(ui, entry.command);
        }
    }

    pub fn icon_button(&self, ui: &mut Ui, command: Command, icon: Icon) {
        let label = command.entry().label;
        self.control(ui, command, |ui| hinted_icon_button(ui, icon, label));
    }
}

pub struct Scene<'a> {
    dispatcher: &'a Dispatcher<'a>,
    pub session: &'a Session,
    pub file: &'a OpenFile,
    pub document: &'a Document,
    pub view: &'a ViewState,
    pub index: &'a Index,
    pub queries: &'a Queries,
    pub selection: &'a Selection,
    pub palette: &'static Palette,
    /// The selected token, once it is loaded.
    pub token: Option<PlacedToken>,
    /// What the output pane shows: the chosen file, or else everything.
    pub output: Range<u64>,
}

impl<'a> Scene<'a> {
    pub fn new(
        ui: &Ui,
        dispatcher: &'a Dispatcher,
        session: &'a Session,
        index: &'a Index,
    ) -> Self {
        let queries = &session.queries;
        let selection = &session.view.navigator.selection;
        Self {
            dispatcher,
            session,
            file: &session.file,
            document: &session.file.document,
            view: &session.view,
            index,
            queries,
            selection,
            palette: Palette::of(ui),
            token: session.view.navigator.token(index, queries),
            output: session.shown_output(index),
        }
    }

    pub fn block(&self) -> Option<&Block> {
        self.index.blocks.get(self.selection.block)
    }

    /// Whether the file is one whole block, so that there is no choice of blocks to offer.
    pub fn has_one_block(&self) -> bool {
        self.index.finished && matches!(&self.index.blocks[..], [only] if only.complete)
    }

    pub fn analysis(&self) -> Option<Rc<BlockAnalysis>> {
        self.queries.analysis(self.index, self.selection.block)
    }

    /// The offset of the selected output, if that is one byte. The stepper's bar tells of it.
    pub fn selected_byte(&self) -> Option<u64> {
        let range = self.selection.output.as_ref()?;
        let has_stepper = self.token.is_some() && !self.session.hides_tokens();
        (has_stepper && range.end - range.start == 1).then_some(range.start)
    }

    pub fn output_bytes(&self) -> u64 {
        self.output.end - self.output.start
    }

    /// An offset of the output for people, within its file if it has one.
    pub fn output_place(&self, offset: u64) -> String {
        match self.session.files.place_of(offset) {
            Some((entry, within)) => format!("{} of {}", grouped(within), entry.short_name()),
            None => grouped(offset),
        }
    }

    /// Names the files that have a part in `bits` of the stream.
    pub fn files_in(&self, bits: Range<StreamBit>) -> Option<String> {
        let listing = self.session.files.listing()?;
        let mut positions = listing.in_bits(bits);
        let first = listing.get(positions.next()?).short_name();
        Some(if positions.is_empty() {
            first
        } else {
            format!("{first} and {} more", grouped(positions.len() as u64))
        })
    }

    /// Whether the scan ended before the file did, because it was cancelled or failed.
    pub fn is_scan_stopped(&self) -> bool {
        !self.index.finished && !self.file.is_scanning()
    }

    pub fn end_bit(&self) -> StreamBit {
        StreamBit::new(self.file.stream_bits())
    }

    /// The bit of the stream that the scan has reached.
    pub fn scanned_bit(&self) -> StreamBit {
        if self.index.finished {
            return self.end_bit();
        }
        let run_end = self
            .index
            .runs
            .last()
            .map_or(StreamBit::START, |run| run.end_bit);
        let member_end = self.index.members.last().map_or(0, |last| last.end_offset);
        run_end.max(StreamBit::of_byte(member_end))
    }

    pub fn file_bit(&self, stream_bit: StreamBit) -> FileBit {
        self.document.file_bit(stream_bit)
    }

    pub fn maximise_button(&self, ui: &mut Ui, view: View) {
        let (icon, label) = if self.view.maximised == Some(view) {
            (Icon::Restore, "Restore layout")
        } else {
            (Icon::Maximise, view.command().entry().label)
        };
        self.control(ui, view.command(), |ui| hinted_icon_button(ui, icon, label));
    }

    pub fn reading_layout_button(&self, ui: &mut Ui) {
        if !self.allows(Command::ToggleReadingLayout) {
            return;
        }
        let (icon, label) = if self.session.is_reading_layout() {
            (Icon::Restore, "Inspector layout")
        } else {
            (Icon::Maximise, "Reading layout")
        };
        let command = Command::ToggleReadingLayout;
        self.control(ui, command, |ui| hinted_icon_button(ui, icon, label));
    }

    /// Whether the toggle or the tab that `command` stands for is on.
    pub fn is_checked(&self, command: Command) -> bool {
        let view = self.view;
        match command {
            Command::ToggleReadingLayout => self.session.is_reading_layout(),
            Command::ToggleFollow => self.file.is_following(),
            Command::ToggleWrapping => !view.is_unwrapped,
            Command::ToggleOffsets => self.session.numbers_lines(self.index),
            Command::ToggleOverview => view.tree_form == TreeForm::Overview,
            _ => {
                command == view.navigator.tab.command()
                    || view.maximised.map(View::command) == Some(command)
            }
        }
    }

    pub fn focuses(&self, field: Field) -> bool {
        self.session.focus == Some(field)
    }
}

impl<'a> Deref for Scene<'a> {
    type Target = Dispatcher<'a>;

    fn deref(&self) -> &Dispatcher<'a> {
        self.dispatcher
    }
}
