//! The application: it owns the state, draws a frame, and carries out the frame's actions.

mod commands;
mod files;
mod jobs;
mod keyboard;
mod lab;
mod levels;
mod prompts;
mod questions;

use std::path::PathBuf;

use std::thread::JoinHandle;
use std::time::Duration;

use egui::{Panel, Ui, ViewportCommand};

use super::dialogs::Dialogs;
use super::state::{
    Action, Command, CompareTarget, Event, Inventory, Lab, Notice, Origin, RecentChange, Session,
    Settings, Tab, ThemeChoice,
};
use super::theme::{self, Palette};
use super::views::inventory::InventoryTable;
use super::views::{Dispatcher, Scene, Structure, Workspace, menus, status, top_bar, welcome};
use super::widgets::controls::has_typed;
use super::widgets::last_seen::LastSeen;
use super::worker::{Jobs, Progress};
use super::{APP_ID, ICON};
use crate::scan::index::Index;
use jobs::{Reply, WindowJob};
use keyboard::Keyboard;
use levels::Repairs;
use questions::Prompt;

/// How often the window is drawn while work is going on.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(40);

/// The gzscope window.
pub struct Window {
    context: egui::Context,
    settings: Settings,
    settings_path: Option<PathBuf>,
    storing: Option<JoinHandle<()>>,
    pub(super) session: Option<Session>,
    workspace: Workspace,
    /// The files that the open one lies in, outermost first, as they were left.
    outer: Vec<(Session, Workspace)>,
    /// The table of many files, which lies below all that are open.
    inventory: Option<Inventory>,
    inventory_table: InventoryTable,
    repairs: Repairs,
    /// It outlasts its turn in the window, so that a typed text is not lost.
    lab: Lab,
    is_entering_lab: bool,
    pub(super) can_drop: bool,
    dialogs: Dialogs,
    jobs: Jobs<WindowJob>,
    notice: Option<Notice>,
    prompt: Option<Prompt>,
    /// Whether the user has agreed to lose what is not saved.
    may_quit: bool,
    focuses_menus: bool,
    keyboard: Keyboard,
    title: LastSeen<String>,
    logo: egui::TextureHandle,
}

impl Window {
    pub(super) fn new(
        context: &egui::Context,
        settings: Settings,
        settings_path: Option<PathBuf>,
        dialogs: Dialogs,
    ) -> Self {
        theme::install(context);
        context.options_mut(|options| options.zoom_with_keyboard = false);
        context.set_zoom_factor(settings.zoom);
        let icon = eframe::icon_data::from_png_bytes(ICON).unwrap_or_default();
        let options =
            egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
        let window = Self {
            context: context.clone(),
            settings,
            settings_path,
            storing: None,
            session: None,
            workspace: Workspace::default(),
            outer: Vec::new(),
            inventory: None,
            inventory_table: InventoryTable::default(),
            repairs: Repairs::default(),
            lab: Lab::default(),
            is_entering_lab: false,
            can_drop: true,
            dialogs,
            jobs: Jobs::new(context),
            notice: None,
            prompt: None,
            may_quit: false,
            focuses_menus: false,
            keyboard: Keyboard::default(),
            title: LastSeen::default(),
            logo: context.load_texture("logo", egui::ColorImage::from(icon), options),
        };
        window.apply_theme();
        window
    }

    /// A window that has no file dialogs and remembers nothing, for tests and benchmarks.
    pub fn isolated(context: &egui::Context) -> Self {
        Self::new(context, Settings::default(), None, Dialogs::Absent)
    }

    /// Starts to open a file.
    pub fn open(&mut self, path: PathBuf) {
        self.start_opening(Origin::Path(path));
    }

    /// Starts to open one file, or to check several.
    pub fn open_all(&mut self, paths: Vec<PathBuf>) {
        if let Some(origin) = Origin::of_paths(paths) {
            self.start_opening(origin);
        }
    }

    /// Whether the scan is still running.
    pub fn is_scanning(&self) -> bool {
        let session = self.session.as_ref();
        self.jobs.is_running(WindowJob::Open)
            || self.inventory.as_ref().is_some_and(Inventory::is_busy)
            || session.is_some_and(|it| it.file.is_scanning() && !it.file.is_following())
    }

    /// Whether anything but the scan is on its way to the screen.
    pub fn is_loading(&self) -> bool {
        self.jobs.running().next().is_some()
            || (self.uses_lab() && self.lab.is_busy())
            || self.session.as_ref().is_some_and(Session::is_loading)
    }

    /// Takes in replies and input, draws, and carries out what was asked for.
    pub fn frame(&mut self, ui: &mut Ui) {
        if !theme::is_installed(ui) {
            ui.request_repaint();
            return;
        }
        self.take_replies();
        self.update_lab();
        if let Some(error) = self.inventory.as_mut().and_then(Inventory::update) {
            self.notice = Some(Notice::error(error));
        }
        if let Some(session) = &mut self.session {
            session.update();
        }
        self.take_events();

        let mut actions = self.input_actions(ui);
        actions.extend(self.draw(ui));
        if let Some(session) = &mut self.session {
            session.focus = None;
        }
        self.focuses_menus = false;
        self.show_prompt();

        for action in actions {
            self.apply(action);
            ui.request_repaint();
        }
        self.follow_viewport();
        if self.progress().is_some() || self.shown_inventory().is_some_and(Inventory::is_busy) {
            ui.request_repaint_after(PROGRESS_INTERVAL);
        }
    }

    fn take_replies(&mut self) {
        while let Some((job, result)) = self.jobs.next_reply() {
            match result {
                Ok(Reply::Opened(document, options, new_level)) => {
                    self.show(Session::start(&self.context, *document, options), new_level)
                }
                Ok(Reply::Listed(given, found)) => self.show_inventory(given, found),
                Ok(Reply::Sorted(action)) => self.apply(action),
                Ok(Reply::Answered(purpose, answer)) => self.take_answer(purpose, answer),
                Ok(Reply::Saved(request, notice)) => self.note_saved(request, notice),
                Ok(Reply::TargetExists(purpose, target)) => {
                    self.prompt = Some(Prompt::Replace(purpose, target))
                }
                Ok(Reply::SavedOther(notice)) => self.notice = Some(notice),
                Ok(Reply::LabInput(content)) => self.enter_lab_with(&content),
                Err(error) if job == WindowJob::Save => {
                    self.notice = Some(files::save_failure(error))
                }
                Err(error) => self.notice = Some(Notice::error(error)),
            }
        }
        if let Some(session) = &mut self.session {
            session.take_replies();
        }
        self.take_events();
    }

    fn take_events(&mut self) {
        let Some(session) = &mut self.session else {
            return;
        };
        for event in session.take_events() {
            match event {
                Event::Notice(notice) => self.notice = Some(notice),
                Event::DocumentReplaced => self.workspace.renew(),
                Event::Repaired => self.show_repaired(),
            }
        }
    }

    /// What shortcuts, a paste or a dropped file ask for.
    fn input_actions(&self, ui: &Ui) -> Vec<Action> {
        let mut actions = Vec::new();
        if self.prompt.is_none() {
            let session = self.session.as_ref();
            let likeliest =
                self.get_primary_command(session.map(|it| it.file.document.index()).as_deref());
            // Characters go to the selected bytes, if those can be typed over.
            let is_typing = ui.text_edit_focused()
                || Structure::is_typing(ui)
                || has_typed(ui) && self.allows_now(Command::TypeText);
            actions.extend(
                Command::pressed(ui, likeliest, is_typing)
                    .into_iter()
                    .map(Action::Run),
            );
            if let Some(view) = session.and_then(|it| it.view.maximised)
                && self.keyboard.is_escape_free()
                && ui.input(|input| input.key_pressed(egui::Key::Escape))
            {
                actions.push(view.command().into());
            }
            if !ui.text_edit_focused()
                && let Some(text) = ui.input(pasted_text)
            {
                actions.push(Action::Open(Origin::Pasted(text)));
            }
        }
        if let Some(origin) = Origin::of_paths(ui.input(dropped_paths)) {
            actions.push(match (self.tab(), origin) {
                (Some(Tab::Compare), Origin::Path(path)) => {
                    Action::Compare(CompareTarget::File(path))
                }
                (Some(Tab::Steps), Origin::Path(path))
                    if self.allows_now(Command::ChooseOwnOutput) =>
                {
                    Action::OpenOrCheck(path)
                }
                (_, origin) => Action::Open(origin),
            });
        }
        actions
    }

    /// The command of the blue button. `index` is that of the open file.
    fn get_primary_command(&self, index: Option<&Index>) -> Option<Command> {
        match self.session.as_ref().zip(index) {
            Some((session, index)) => session.likeliest_command(index),
            None => self
                .allows(Command::SaveHits, None)
                .then_some(Command::SaveHits),
        }
    }

    fn tab(&self) -> Option<Tab> {
        Some(self.session.as_ref()?.view.navigator.tab)
    }

    fn apply_theme(&self) {
        self.context.set_theme(match self.settings.theme {
            ThemeChoice::System => egui::ThemePreference::System,
            ThemeChoice::Light => egui::ThemePreference::Light,
            ThemeChoice::Dark => egui::ThemePreference::Dark,
        });
    }

    /// The work that the status bar shows and that Cancel stops.
    fn progress(&self) -> Option<Progress<'_>> {
        self.jobs
            .progress()
            .or_else(|| self.session.as_ref()?.jobs.progress())
    }

    fn draw(&mut self, ui: &mut Ui) -> Vec<Action> {
        // The views change their own state while they read the rest of the window's.
        let mut workspace = std::mem::take(&mut self.workspace);
        let mut inventory_table = std::mem::take(&mut self.inventory_table);
        let document = self
            .session
            .as_ref()
            .map(|session| session.file.document.clone());
        let guard = document.as_ref().map(|document| document.index());
        let index: Option<&Index> = guard.as_deref();
        let allows = |command| self.allows(command, index);
        let open = self.session.as_ref().zip(index);
        let likeliest = self.get_primary_command(index);
        let dispatcher = Dispatcher::new(&allows, self.can_drop, likeliest);
        let scene = open.map(|(session, index)| Scene::new(ui, &dispatcher, session, index));

        let is_in_menu_bar = self.draw_top_bar(ui, &dispatcher, scene.as_ref());
        let hint_room = self.draw_status(ui, &dispatcher, scene.as_ref());
        let mut sizes = None;
        if let Some(scene) = &scene {
            sizes = Some(workspace.ui(ui, scene, &self.settings, &self.lab));
        } else if let Some(inventory) = &self.inventory {
            inventory_table.ui(ui, &dispatcher, inventory);
        } else {
            let panel = egui::CentralPanel::no_frame().frame(Palette::of(ui).canvas_frame(0, 0));
            panel.show(ui, |ui| {
                welcome::welcome(ui, &dispatcher, &self.settings, &self.logo)
            });
        }
        status::hint(ui, hint_room, &dispatcher.take_hint());
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            let words = match self.tab() {
                Some(Tab::Compare) => "Drop to compare",
                Some(Tab::Steps) if allows(Command::ChooseOwnOutput) => {
                    "Drop to open, or to check your output"
                }
                _ => "Drop to open",
            };
            welcome::drop_overlay(ui, words);
        }

        let actions = dispatcher.take_actions();
        self.workspace = workspace;
        self.inventory_table = inventory_table;
        if let Some(sizes) = sizes {
            self.settings.sidebar_width = sizes.sidebar_width;
            self.settings.preview_share = sizes.preview_share;
        }
        self.keyboard
            .follow(ui, is_in_menu_bar || self.prompt.is_some());
        actions
    }

    /// Returns whether the menu bar has the keyboard.
    fn draw_top_bar(&self, ui: &mut Ui, dispatcher: &Dispatcher, scene: Option<&Scene>) -> bool {
        let mut has_focus = false;
        let top = Panel::top("top").frame(Palette::of(ui).panel_frame(8, 6));
        top.show(ui, |ui| {
            let levels = self.level_names();
            top_bar::ui(ui, dispatcher, scene, &levels, |ui| {
                has_focus = menus::bar(ui, dispatcher, scene, &self.settings, self.focuses_menus);
            });
        });
        has_focus
    }

    /// Draws the status bar and the notices. Returns the room for the hint.
    fn draw_status(
        &self,
        ui: &mut Ui,
        dispatcher: &Dispatcher,
        scene: Option<&Scene>,
    ) -> egui::Rect {
        let problem = scene.and_then(|scene| scene.file.problem.as_ref());
        let notices: Vec<_> = problem.into_iter().chain(&self.notice).collect();
        status::ui(ui, dispatcher, scene, self.progress(), &notices)
    }

    /// Keeps the title, the remembered size and the wish to close in step with the system's window.
    fn follow_viewport(&mut self) {
        let title = match (&self.session, &self.inventory) {
            (Some(session), _) => format!("{} - {APP_ID}", session.file.document.source().name()),
            (None, Some(inventory)) => format!("{} - {APP_ID}", inventory.name()),
            (None, None) => APP_ID.to_owned(),
        };
        if self.title.changed(title.clone()) {
            self.context
                .send_viewport_cmd(ViewportCommand::Title(title));
        }
        let viewport = self.context.input(|input| input.viewport().clone());
        self.settings.maximized = viewport.maximized.unwrap_or(false);
        if !self.settings.maximized && viewport.minimized != Some(true) {
            let size = self.context.viewport_rect().size() * self.context.zoom_factor();
            self.settings.window_size = size.round().into();
        }
        if viewport.close_requested() && self.jobs.is_running(WindowJob::Save) {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.prompt = Some(Prompt::QuitWhileSaving);
        } else if viewport.close_requested()
            && !self.may_quit
            && let Some(unsaved) = self.unsaved_from(0)
        {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.prompt = Some(Prompt::Lose(unsaved, Command::Quit.into()));
        }
    }

    fn store_settings(&mut self, change: Option<RecentChange>) {
        if let Some(change) = &change {
            self.settings.change_recent(change.clone());
        }
        let Some(path) = self.settings_path.clone() else {
            return;
        };
        let settings = self.settings.clone();
        let earlier = self.storing.take();
        self.storing = Some(std::thread::spawn(move || {
            if let Some(earlier) = earlier {
                let _ = earlier.join();
            }
            // Settings that cannot be stored are no reason to interrupt anyone.
            let _ = settings.store(&path, change);
        }));
    }
}

fn pasted_text(input: &egui::InputState) -> Option<String> {
    input.events.iter().find_map(|event| match event {
        egui::Event::Paste(text) => Some(text.clone()),
        _ => None,
    })
}

fn dropped_paths(input: &egui::InputState) -> Vec<PathBuf> {
    let dropped = input.raw.dropped_files.iter();
    dropped.map(|file| file.path().to_owned()).collect()
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        self.frame(ui);
    }

    fn on_exit(&mut self, _gl: Option<&eframe::glow::Context>) {
        self.store_session();
        // On macOS the process ends right after this.
        crate::io::abandon_unfinished_files();
    }
}

impl Window {
    /// Stores the bookmark and the settings, and waits until they are written.
    pub(super) fn store_session(&mut self) {
        self.leave_bookmark();
        self.store_settings(None);
        if let Some(storing) = self.storing.take() {
            let _ = storing.join();
        }
    }
}
