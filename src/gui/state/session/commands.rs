//! What each action and command does to the open file.

use super::Session;
use super::jobs::SessionJob;
use crate::deflate::Alphabet;
use crate::document::Direction::{self, Backward, Forward};
use crate::gui::state::action::{Action, Field, Go};
use crate::gui::state::command::Command;
use crate::gui::state::editor::{History, read_file_bytes};
use crate::gui::state::open_file::Initiative;
use crate::gui::state::order::{BlockColumn, Order};
use crate::gui::state::selection::{Colouring, OutputForm, Tab, View};
use crate::gui::state::stepper::{Playback, Unit};
use crate::gui::state::tour::{Sight, TOUR};
use crate::gui::state::viewport::Viewport;
use crate::position::StreamBit;
use crate::report::export::TreeForm;

use crate::document::text::Spelling;

/// How much one key press magnifies the map.
const ZOOM_FACTOR: f64 = 2.0;
/// How far one key press pans the map, as a share of its width.
const PAN_SHARE: f64 = 0.25;

impl Session {
    /// Carries out an action that concerns only this file.
    pub fn apply(&mut self, action: Action) {
        match action {
            Action::Run(command) => {
                self.run(command);
                self.uncover_focus();
            }
            Action::Go(go) => self.go(go),
            Action::FlipBits(bits) => self.flip_bits(bits),
            Action::CopyInput(bytes, spelling) => {
                self.start_copying(bytes, spelling, read_file_bytes)
            }
            Action::Find(query, direction) => self.find(query, direction),
            Action::TypeText(text) => self.start_typing(&text),
            Action::InvertFind(is_inverted) => self.invert_search(is_inverted),
            Action::SetContext(context) => {
                if let Some(search) = &mut self.search {
                    search.context = context;
                }
            }
            Action::CloseFind => self.close_search(),
            Action::SelectLines(lines) => self.start_selecting_lines(lines),
            Action::FindLine(number) => self.start_finding_line(number),
            Action::Scrolled(range) => self.view.output_in_view = range,
            Action::MoveMap(viewport) => self.move_map(viewport),
            Action::ShowFileCosts(is_shown) => self.view.shows_file_costs = is_shown,
            Action::KeepLabel(is_kept) => self.view.chosen_label = Some(is_kept),
            Action::Sort(column) => self.sort_blocks(column),
            Action::SortAndFilter(sort_and_filter) => {
                self.files.sort_and_filter = sort_and_filter;
                self.jobs.discard(SessionJob::BuildTree);
            }
            Action::Choose(choice) => self.choose(choice),
            Action::Compare(target) => self.compare_with(target),
            Action::CheckOutput(path) => self.check_output(path),
            Action::UseSourceMap(path) => self.list_sources(Some(path)),
            Action::CompareMove(change) => self.move_in_comparison(change),
            Action::ShowStep(step) => self.view.step = step,
            Action::SetForm(form) => self.view.chosen_form = Some(form),
            Action::TourStop(stop) => self.go_to_tour_stop(stop),
            Action::SetColouring(colouring) => self.view.colouring = colouring,
            Action::SetEncoding(encoding) => {
                self.view.chosen_encoding = Some(encoding);
                self.search_in_new_encoding();
            }
            Action::StopBuilding => self.view.stepper.stop_building(),
            Action::NextSpeed => self.view.stepper.next_speed(),
            Action::Open(_)
            | Action::OpenOrCheck(_)
            | Action::Reopen(_)
            | Action::ReturnTo(_)
            | Action::Experiment(_)
            | Action::ForgetRecent
            | Action::DismissNotice => debug_assert!(false, "this action is the window's"),
        }
    }

    /// The match has no wildcard, so that a new command cannot be forgotten here.
    fn run(&mut self, command: Command) {
        use Command::*;
        match command {
            ToggleReadingLayout if self.is_reading_layout() => self.show_tab(self.inspector_tab()),
            ToggleReadingLayout | ShowOutput => self.show_tab(Tab::Output),
            ShowFiles => self.show_tab(Tab::Files),
            ShowBlocks => self.show_tab(Tab::Blocks),
            ShowStructure => self.show_tab(Tab::Structure),
            UndoEdit => self.change_history(History::undo),
            RedoEdit => self.change_history(History::redo),
            ShowTree => self.show_tab(Tab::Tree),
            ShowSteps => self.show_tab(Tab::Steps),
            ShowTokens => self.show_tab(Tab::Tokens),
            ShowEncoders => self.show_tab(Tab::Encoders),
            ShowReaders => self.show_tab(Tab::Readers),
            ShowCompare => self.show_tab(Tab::Compare),
            ShowHits => self.show_tab(Tab::Hits),
            MaximiseTab => self.view.toggle_maximised(View::Tab),
            MaximiseMap => self.view.toggle_maximised(View::Map),
            NextTree => self.next_tree(),
            ToggleOverview => self.toggle_overview(),
            BuildTree => self.build_tree(),
            ToggleHex => self.next_form(),
            ToggleOffsets => self.toggle_offsets(),
            ToggleWrapping => self.view.is_unwrapped = !self.view.is_unwrapped,
            NextColouring => self.view.colouring = self.view.colouring.next(),
            Copy if !self.is_hex() => self.start_copy(Spelling::Text(self.encoding())),
            Copy | CopyHex => self.start_copy(Spelling::Hex),
            CopyBase64 => self.start_copy(Spelling::Base64),
            CopyArray => self.start_copy(Spelling::Array),
            Repair => self.start_repair(Initiative::User),
            Guess => self.start_guess(),
            FillDigits => self.start_filling_digits(),
            TypeText => self.focus = Some(Field::RightText),
            UndoFill => self.start_undoing_fill(),
            GoToMostCopied => self.seek_most_copied(),
            PreviousDifference => self.step_difference(Backward),
            NextDifference => self.step_difference(Forward),
            PreviousBlock => self.go(Go::Block(self.selection().block.saturating_sub(1))),
            NextBlock => self.go(Go::Block(self.selection().block + 1)),
            WorstBlock => self.seek_worst_block(),
            NextFinding => self.go_to_next_finding(),
            GoToBlock => {
                if !self.view.navigator.tab.shows_block() {
                    self.view.navigator.tab = Tab::Blocks;
                }
                self.focus = Some(Field::Block);
            }
            GoToOffset if self.view.navigator.tab == Tab::Structure => {
                self.focus = Some(Field::FileOffset)
            }
            GoToOffset => self.focus = Some(Field::Offset),
            GoToOutput => self.focus = Some(Field::Output),
            GoToSymbol => {
                self.view.stepper.stop_building();
                self.view.navigator.tab = Tab::Tree;
                self.focus = Some(Field::Symbol);
            }
            Find => self.focus = Some(Field::Find),
            FindNext => self.find_again(Forward),
            FindPrevious => self.find_again(Backward),
            GoToSource => self.go(Go::Source),
            Back => self.go(Go::Back),
            PreviousBit => self.step(Unit::Bit, Backward),
            NextBit => self.step(Unit::Bit, Forward),
            PreviousToken => self.step(Unit::Token, Backward),
            NextToken => self.step(Unit::Token, Forward),
            PlayPause => self.view.stepper.toggle(),
            ZoomMapIn => self.zoom_map(ZOOM_FACTOR),
            ZoomMapOut => self.zoom_map(1.0 / ZOOM_FACTOR),
            PanMapLeft => self.move_map(self.viewport().panned(-PAN_SHARE)),
            PanMapRight => self.move_map(self.viewport().panned(PAN_SHARE)),
            MapSelection => self.zoom_map_to_selection(),
            MapWhole => self.move_map(Viewport::default()),
            Open | OpenFolder | OpenPasted | OpenLab | Cancel | Quit | Tour | Practice
            | ShowRepaired | CompressInLab | ToggleSidebar | GoToMenus | ZoomIn | ZoomOut
            | ZoomReset | SystemTheme | LightTheme | DarkTheme | Shortcuts | About | Reload
            | Close | ToggleFollow | OpenUncompressed | OpenAsRaw | UnwrapBase64 | UnwrapHex
            | ChooseDictionary | OpenOutput | OpenEntry | ChooseOwnOutput | ChooseSourceMap
            | ChooseSecondFile | SendToLab | Save | SavePartial | SaveVerified | SaveEdited
            | SaveMended | SaveMembers | SaveLab | SaveVersion | SavePlain | SaveChosen
            | SaveAll | SaveSelection | SaveHits | ExportSvg | ExportDot | ExportCodes
            | ExportTokens | ExportBlocks | ExportReport | DamageStartsHere | DamageEndsHere
            | KeepAsDecoded | SeekDamage => {
                debug_assert!(false, "{command:?} is the window's")
            }
        }
    }

    /// What is handed the keyboard has to be in sight.
    pub(super) fn uncover_focus(&mut self) {
        match self.focus {
            Some(Field::Offset | Field::Find | Field::Output | Field::RightText) => {
                self.view.maximised = None;
                if self.form() == OutputForm::Image && self.focus != Some(Field::Output) {
                    self.view.chosen_form = Some(OutputForm::Hex);
                }
                // A comparison takes the room of the output.
                if self.view.navigator.tab == Tab::Compare {
                    self.view.navigator.tab = Tab::Tokens;
                }
            }
            Some(Field::Block | Field::FileOffset | Field::Symbol | Field::Tab) => {
                self.view.uncover(View::Tab)
            }
            None => {}
        }
    }

    fn show_tab(&mut self, tab: Tab) {
        self.view.navigator.tab = tab;
        self.view.is_layout_final = true;
        self.focus = Some(Field::Tab);
        if tab == Tab::Compare {
            self.view.has_compare_tab = true;
        }
    }

    fn next_form(&mut self) {
        self.view.chosen_form = Some(match self.form() {
            OutputForm::Text => OutputForm::Hex,
            OutputForm::Hex if self.picture.is_some() => OutputForm::Image,
            OutputForm::Hex | OutputForm::Image => OutputForm::Text,
        });
    }

    fn toggle_offsets(&mut self) {
        let numbers_lines = self.numbers_lines(&self.file.document.index());
        self.view.chosen_offsets = Some(numbers_lines);
    }

    pub(super) fn go_to_tour_stop(&mut self, number: Option<usize>) {
        self.view.tour_stop = number;
        let Some(number) = number else { return };
        let (tab, go) = match TOUR[number].sight {
            Sight::Tab(tab) => (tab, Go::Block(0)),
            Sight::Token(tab, token) => (tab, Go::Token(token)),
            Sight::Step(step) => {
                self.view.step = step;
                (Tab::Steps, Go::Block(0))
            }
        };
        self.view.navigator.tab = tab;
        self.go(go);
    }

    /// From another tab, this only brings the current tree into sight.
    fn next_tree(&mut self) {
        let mut position = self.selection().alphabet as usize;
        if self.view.navigator.tab == Tab::Tree {
            position = (position + 1) % Alphabet::ALL.len();
        }
        self.view.navigator.tab = Tab::Tree;
        self.view.uncover(View::Tab);
        self.go(Go::Alphabet(Alphabet::ALL[position]));
    }

    fn build_tree(&mut self) {
        self.view.navigator.tab = Tab::Tree;
        self.view.uncover(View::Tab);
        self.view.stepper.start_building();
    }

    fn toggle_overview(&mut self) {
        let view = &mut self.view;
        view.stepper.stop_building();
        let shows_overview =
            view.navigator.tab == Tab::Tree && view.tree_form == TreeForm::Overview;
        view.tree_form = if shows_overview {
            TreeForm::Diagram
        } else {
            TreeForm::Overview
        };
        view.navigator.tab = Tab::Tree;
        view.uncover(View::Tab);
    }

    fn sort_blocks(&mut self, column: BlockColumn) {
        let before = self.view.order;
        self.view.order = Order {
            column,
            descending: before.column == column && !before.descending,
            blocks: self.file.document.index().blocks.len(),
        };
    }

    fn seek_worst_block(&mut self) {
        self.worst_block_candidates = Some(self.file.document.index().blocks.len());
        self.view.colouring = Colouring::Cost;
    }

    fn go_to_next_finding(&mut self) {
        let count = self.file.document.index().findings.len();
        let position = self.next_finding % count.max(1);
        self.next_finding = position + 1;
        self.go(Go::Finding(position));
    }

    fn step(&mut self, unit: Unit, direction: Direction) {
        self.view.stepper.playback = Playback::Paused;
        if let Some(building) = &mut self.view.stepper.building {
            return building.advance(unit, direction);
        }
        self.view.stepper.unit = unit;
        self.go(unit.step(direction));
    }

    /// The part of the stream that the map shows.
    pub fn viewport(&self) -> Viewport {
        self.view.viewport.within(self.file.stream_bits())
    }

    /// The bits of the selected field, token or block.
    pub fn selected_bits(&self) -> Option<std::ops::Range<StreamBit>> {
        let document = &self.file.document;
        if let Some(field) = &self.selection().field {
            return field.stream_bits(document);
        }
        self.view
            .navigator
            .selected_bits(&document.index(), &self.queries)
    }

    fn move_map(&mut self, viewport: Viewport) {
        self.view.move_map(viewport, self.file.stream_bits());
    }

    /// Zooming by key heads for the selection, if that is in view.
    fn zoom_map(&mut self, factor: f64) {
        let viewport = self.viewport();
        let selected = self
            .selected_bits()
            .map(|bits| bits.start.number().midpoint(bits.end.number()));
        let fixed_bit = match selected {
            Some(bit) if viewport.range().contains(&bit) => bit as f64,
            _ => viewport.start + viewport.bits / 2.0,
        };
        self.move_map(viewport.zoomed(factor, fixed_bit));
    }

    fn zoom_map_to_selection(&mut self) {
        if let Some(bits) = self.selected_bits() {
            self.move_map(Viewport::around(bits));
        }
    }
}
