//! Carrying out actions, and the commands that concern the window as a whole.

use egui::ViewportCommand;

use super::Window;
use super::jobs::WindowJob;
use super::questions::{Prompt, Purpose};
use crate::analysis::encoders;
use crate::format::Format;
use crate::format::transport::Wrapper;
use crate::gui::state::{
    Action, Command, Hint, Inventory, Origin, RecentChange, SaveRequest, Settings, ThemeChoice,
};
use crate::gui::views::Preview;
use crate::scan::index::Index;

const ZOOM_STEP: f32 = 0.1;

impl Window {
    /// `index` is that of the open file, which the caller holds.
    pub(super) fn allows(&self, command: Command, index: Option<&Index>) -> bool {
        use Command::*;
        let has_dialog = self.jobs.is_running(WindowJob::Dialog);
        let is_saving = self.jobs.is_running(WindowJob::Save);
        match command {
            Open | OpenFolder => !has_dialog,
            Close | Reload | Find if self.shown_inventory().is_some() => true,
            SaveHits if let Some(inventory) = self.shown_inventory() => {
                inventory.get_saveable_query().is_some() && !has_dialog && !is_saving
            }
            Cancel if self.shown_inventory().is_some_and(Inventory::is_busy) => true,
            OpenLab => encoders::AVAILABLE && !self.is_in_lab(),
            Back if self.has_outer_level() => true,
            Cancel => self.progress().is_some(),
            OpenPasted | Quit | GoToMenus | ZoomIn | ZoomOut | ZoomReset | SystemTheme
            | LightTheme | DarkTheme | Tour | Practice | Shortcuts | About => true,
            Reload if self.is_in_lab() => false,
            ChooseSecondFile | ChooseOwnOutput | ChooseSourceMap if has_dialog => false,
            // A save must write the output that its name was chosen for.
            Guess | FillDigits | TypeText | UndoFill if has_dialog || is_saving => false,
            _ if command.writes() && (has_dialog || is_saving) => false,
            _ => match (&self.session, index) {
                (Some(session), Some(index)) => session.allows(command, index),
                _ => false,
            },
        }
    }

    pub(super) fn carry_out(&mut self, action: Action) {
        // A notice tells how the last piece of work went, and would pass for news of this one.
        if action.starts_work() {
            self.notice = None;
        }
        match action {
            Action::Run(command) => {
                if self.allows_now(command) {
                    self.run(command);
                }
            }
            Action::Reopen(hint) => self.reopen(Some(hint)),
            Action::Open(origin) => self.start_opening(origin),
            Action::OpenOrCheck(path) => self.open_or_check(path),
            Action::Experiment(experiment) => self.lab.experiment = experiment,
            Action::ReturnTo(level) => self.return_to(level),
            Action::TourStop(Some(number)) => self.go_to_tour_stop(number),
            // The file that was open before the tour comes back.
            Action::TourStop(None) if !self.outer.is_empty() => self.close_level(),
            Action::DismissNotice => self.notice = None,
            Action::ForgetRecent => self.store_settings(Some(RecentChange::Forget)),
            other => self.pass_to_session(other),
        }
    }

    pub(super) fn allows_now(&self, command: Command) -> bool {
        let index = self
            .session
            .as_ref()
            .map(|session| session.file.document.index());
        self.allows(command, index.as_deref())
    }

    fn pass_to_session(&mut self, action: Action) {
        if let Some(session) = &mut self.session {
            let was_reading = session.is_reading_layout();
            session.apply(action);
            if session.is_reading_layout() != was_reading
                && !session.file.is_lab
                && !session.file.document.is_uncompressed()
            {
                self.settings.reading_layout = !was_reading;
            }
        } else if let Some(inventory) = &mut self.inventory {
            match action {
                Action::Run(Command::Find) => self.inventory_table.focus_find(),
                Action::Find(query, _) => inventory.find(query),
                Action::CloseFind => inventory.close_find(),
                _ => {}
            }
        }
        self.take_events();
    }

    /// The match has no wildcard, so that a new command cannot be forgotten here.
    fn run(&mut self, command: Command) {
        use Command::*;
        match command {
            Open => self.ask(Purpose::Open),
            OpenFolder => self.ask(Purpose::Folder),
            OpenPasted => self
                .context
                .send_viewport_cmd(ViewportCommand::RequestPaste),
            ChooseSecondFile => self.ask(Purpose::Compare),
            ChooseOwnOutput => self.ask(Purpose::OwnOutput),
            ChooseSourceMap => self.ask(Purpose::SourceMap),
            Reload => match self.shown_inventory() {
                Some(inventory) => self.start_opening(Origin::Many(inventory.given.clone())),
                None => self.reopen(None),
            },
            OpenAsRaw => self.reopen(Some(Hint::Format(Format::Deflate))),
            OpenUncompressed => self.reopen(Some(Hint::Format(Format::Uncompressed))),
            ToggleFollow => {
                let is_following = self
                    .session
                    .as_ref()
                    .is_some_and(|it| it.file.is_following());
                self.reopen(Some(Hint::Follow(!is_following)));
            }
            SaveHits
                if let Some(request) = self
                    .shown_inventory()
                    .and_then(Inventory::get_saveable_query) =>
            {
                self.ask(Purpose::SaveMatches(request.clone()));
            }
            ChooseDictionary => self.ask(Purpose::Dictionary),
            UnwrapBase64 => self.reopen(Some(Hint::Unwrap(Wrapper::Base64))),
            UnwrapHex => self.reopen(Some(Hint::Unwrap(Wrapper::Hex))),
            DamageStartsHere | DamageEndsHere | KeepAsDecoded | SeekDamage => {
                let session = self.session.as_ref();
                let hint =
                    session.and_then(|it| it.damage_hint(command, &it.file.document.index()));
                self.reopen(hint.map(Hint::Damage));
            }
            OpenOutput | OpenEntry => {
                if let Some(request) = self.save_request(command) {
                    self.open_inner(request);
                }
            }
            Save | SavePartial | SaveVerified | SaveEdited | SaveMended | SaveMembers | SaveLab
            | SaveVersion | SavePlain | SaveChosen | SaveAll | SaveSelection | SaveHits
            | ExportSvg | ExportDot | ExportCodes | ExportTokens | ExportBlocks | ExportReport => {
                if let Some(request) = self.save_request(command) {
                    self.ask(Purpose::Save(request));
                }
            }
            OpenLab => self.enter_lab(),
            SendToLab => self.send_to_lab(),
            Cancel => self.cancel(),
            Close => self.close_level(),
            Back if self.back_leaves_level() => self.close_level(),
            ShowRepaired => self.show_repaired(),
            CompressInLab => self.send_file_to_lab(),
            Tour => self.go_to_tour_stop(0),
            Quit => self.context.send_viewport_cmd(ViewportCommand::Close),
            ToggleSidebar => self.settings.sidebar_shown = !self.settings.sidebar_shown,
            GoToMenus => {
                self.focuses_menus = true;
                self.keyboard.return_at_least_to(Preview::output_id());
            }
            ZoomIn => self.set_zoom(self.settings.zoom + ZOOM_STEP),
            ZoomOut => self.set_zoom(self.settings.zoom - ZOOM_STEP),
            ZoomReset => self.set_zoom(1.0),
            SystemTheme => self.set_theme(ThemeChoice::System),
            LightTheme => self.set_theme(ThemeChoice::Light),
            DarkTheme => self.set_theme(ThemeChoice::Dark),
            Practice => self.prompt = Some(Prompt::Practice),
            Shortcuts => self.prompt = Some(Prompt::Shortcuts),
            About => self.prompt = Some(Prompt::About),
            ShowFiles | ShowStructure | UndoEdit | RedoEdit | ShowBlocks | ShowTree | ShowSteps
            | ShowTokens | ShowEncoders | ShowReaders | ShowCompare | ShowHits | MaximiseTab
            | MaximiseMap | ShowOutput | ToggleReadingLayout | NextTree | BuildTree
            | ToggleOverview | ToggleHex | ToggleOffsets | ToggleWrapping | NextColouring
            | Copy | CopyHex | CopyBase64 | CopyArray | Repair | FillDigits | Guess | TypeText
            | UndoFill | GoToMostCopied | PreviousDifference | NextDifference | PreviousBlock
            | NextBlock | WorstBlock | NextFinding | GoToBlock | GoToOffset | GoToOutput
            | GoToSymbol | Find | FindNext | FindPrevious | GoToSource | Back | PreviousBit
            | NextBit | PreviousToken | NextToken | PlayPause | ZoomMapIn | ZoomMapOut
            | PanMapLeft | PanMapRight | MapSelection | MapWhole => {
                self.pass_to_session(command.into())
            }
        }
    }

    fn save_request(&self, command: Command) -> Option<SaveRequest> {
        self.session.as_ref()?.save_request(command)
    }

    /// Stops the job that the status bar shows.
    fn cancel(&mut self) {
        // Opening may be stuck in the system, as on a named pipe, so its end is not waited for.
        if self.jobs.is_running(WindowJob::Open) && !self.jobs.is_running(WindowJob::Save) {
            self.jobs.discard(WindowJob::Open);
        } else if let Some(progress) = self.progress() {
            progress.job.cancel();
        } else if let Some(inventory) = &mut self.inventory {
            inventory.cancel();
        }
    }

    fn set_theme(&mut self, theme: ThemeChoice) {
        self.settings.theme = theme;
        self.apply_theme();
        self.store_settings(None);
    }

    fn set_zoom(&mut self, zoom: f32) {
        let rounded = (zoom / ZOOM_STEP).round() * ZOOM_STEP;
        self.settings.zoom = rounded.clamp(*Settings::ZOOMS.start(), *Settings::ZOOMS.end());
        self.context.set_zoom_factor(self.settings.zoom);
    }
}
