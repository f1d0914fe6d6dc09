//! The arrangement of the views of an open file.

mod arrangement;
mod reading;

use egui::{CentralPanel, Panel, Rangef, Ui};

use super::block_map::{self, BlockMap};
use super::block_table::BlockTable;
use super::compare::CompareView;
use super::encoders::Encoders;
use super::files::FilesView;
use super::lab::LabView;
use super::preview::{HitList, Preview};
use super::sidebar::Sidebar;
use super::steps::Steps;
use super::structure::{Structure, show_effect_bar};
use super::tokens::Tokens;
use super::tree::TreeView;
use super::{Scene, headline, stepper, welcome};
use crate::gui::state::{Command, CompareState, Field, Go, Lab, Settings, Tab, View};
use crate::gui::theme::{LOW_WINDOW_HEIGHT, TINY_WINDOW_HEIGHT};
use crate::gui::widgets::controls::{input, parse_number, placeholder, right_aligned, tab};
use crate::gui::widgets::icon::Icon;
use crate::gui::widgets::last_seen::LastSeen;
use crate::position::StreamBit;
use crate::report::fields::FileField;
use crate::units::grouped;
use arrangement::{Arrangement, Emphasis, HeadlinePlace, STEPPER_HEIGHT};

const MIN_PREVIEW_HEIGHT: f32 = 96.0;
const MIN_SIDEBAR_WIDTH: f32 = 236.0;
const LAB_WIDTHS: Rangef = Rangef {
    min: 340.0,
    max: 640.0,
};
const MIN_TAB_WIDTH: f32 = 660.0;
const PICKER_WIDTH: f32 = 170.0;
/// Its title, and the button that maximises the tab.
const HIDDEN_VIEW_WIDTH: f32 = 92.0;
/// In a narrower window the tabs touch, which makes room for that of the output.
const CLOSE_TABS_WINDOW_WIDTH: f32 = 500.0;
/// In a narrower window the Lab's editor lies above the tabs, and takes this share of the height.
const LAB_BESIDE_WIDTH: f32 = 860.0;
const LAB_ABOVE_SHARE: f32 = 0.32;

/// The views' own state: scroll positions, folds and half-typed text.
#[derive(Default)]
pub struct Workspace {
    map: BlockMap,
    sidebar: Sidebar,
    files: FilesView,
    blocks: BlockTable,
    structure: Structure,
    tree: TreeView,
    steps: Steps,
    tokens: Tokens,
    encoders: Encoders,
    compare: CompareView,
    hits: HitList,
    preview: Preview,
    lab: LabView,
    /// With no sidebar, its content is a tab, and this says whether that is in front.
    shows_summary: bool,
    shown_tab: LastSeen<(Tab, Option<StreamBit>, Option<FileField>)>,
    block_number: String,
    shown_block: LastSeen<usize>,
    window: LastSeen<egui::Vec2>,
    emphasis: LastSeen<Emphasis>,
    sidebar_width: LastSeen<f32>,
    preview_height: LastSeen<f32>,
}

/// The panels' sizes, for the settings.
pub struct PanelSizes {
    pub sidebar_width: f32,
    pub preview_share: f32,
}

/// A file of one block has only its curve to show, and no long table that needs the room.
fn map_height(ui: &Ui, scene: &Scene) -> f32 {
    let window = ui.content_rect().height();

    // An edit can change the block count, which must not move the hex dump.
    let is_editor = scene.view.navigator.tab == Tab::Structure;
    let plot = if window < LOW_WINDOW_HEIGHT {
        42.0
    } else if scene.has_one_block() && scene.session.picture.is_none() && !is_editor {
        (window * 0.09).min(130.0)
    } else {
        (window * 0.064).min(80.0)
    };
    (plot + block_map::frame_height(scene) + 8.0).round()
}

/// Panels follow the settings when the window is resized, and set them only when dragged.
fn size_range(is_resized: bool, wanted: f32, least: f32, most: f32) -> Rangef {
    let most = most.max(least);
    if is_resized {
        Rangef::point(wanted.clamp(least, most))
    } else {
        Rangef::new(least, most)
    }
}

fn is_dragging(ui: &Ui) -> bool {
    ui.input(|input| input.pointer.any_down())
}

fn uncover_output_if_focused(scene: &Scene) {
    for (field, command) in [
        (Field::Find, Command::Find),
        (Field::Offset, Command::GoToOffset),
        (Field::Output, Command::GoToOutput),
    ] {
        if scene.focuses(field) {
            scene.post(Command::ShowOutput);
            scene.post(command);
        }
    }
}

fn headline_band(ui: &mut Ui, scene: &Scene) {
    Panel::top("headline")
        .frame(scene.palette.canvas_frame(12, 7))
        .resizable(false)
        .show_separator_line(false)
        .show(ui, |ui| headline::ui(ui, scene));
}

fn stepper_bar(ui: &mut Ui, scene: &Scene) {
    let panel = Panel::bottom("stepper").frame(scene.palette.panel_frame(10, 0));
    panel
        .exact_size(STEPPER_HEIGHT)
        .show(ui, |ui| stepper::bar(ui, scene));
}

impl Workspace {
    /// Forgets what was worked out from the last document, and keeps how it was looked at.
    pub fn renew(&mut self) {
        self.map = BlockMap::default();
        self.tree.renew();
    }

    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene, settings: &Settings, lab: &Lab) -> PanelSizes {
        let palette = scene.palette;
        let mut sizes = PanelSizes {
            sidebar_width: settings.sidebar_width,
            preview_share: settings.preview_share,
        };
        if !scene.session.has_views(scene.index) {
            CentralPanel::no_frame()
                .frame(palette.canvas_frame(0, 0))
                .show(ui, |ui| match scene.session.comparison {
                    CompareState::Idle => welcome::unsupported(ui, scene),
                    _ => self.compare.ui(ui, scene),
                });
            return sizes;
        }
        if let Some(view) = scene.view.maximised {
            self.maximised(ui, scene, view);
            return sizes;
        }
        let arrangement = Arrangement::of(ui, scene, self.shows_summary);

        if arrangement.headline == HeadlinePlace::Top {
            headline_band(ui, scene);
        }
        let window = ui.content_rect().size();
        let is_resized = self.window.changed(window);
        let has_sidebar =
            !scene.file.is_lab && settings.sidebar_shown && arrangement.has_room_for_sidebar;
        if scene.file.is_lab {
            self.lab_panel(ui, scene, lab);
        }
        // An uncompressed file may have only the output to show.
        if Tab::ALL
            .iter()
            .filter(|&&tab| scene.session.has_tab(tab))
            .count()
            > 1
        {
            self.tab_bar_panel(ui, scene, has_sidebar, Some(&arrangement));
        }
        if arrangement.headline == HeadlinePlace::BelowTabs {
            headline_band(ui, scene);
        }
        if arrangement.emphasis == Emphasis::Reading {
            // The panels take their sizes from the settings again when they return.
            self.window = LastSeen::default();
            reading::show(ui, scene, &mut self.preview, &mut self.hits);
            return sizes;
        }
        if has_sidebar && !arrangement.is_tab_full_width {
            self.sidebar_panel(ui, scene, is_resized, &mut sizes.sidebar_width);
        }
        if arrangement.has_map {
            Panel::top("map")
                .frame(palette.canvas_frame(12, 4))
                .resizable(false)
                .exact_size(map_height(ui, scene))
                .show(ui, |ui| self.map.ui(ui, scene));
        } else {
            // Later widgets keep their ids, and so their focus.
            ui.skip_ahead_auto_ids(1);
        }
        let is_rearranged = self.emphasis.changed(arrangement.emphasis) || is_resized;
        if arrangement.has_preview {
            self.preview_panel(
                ui,
                scene,
                &arrangement,
                is_rearranged,
                &mut sizes.preview_share,
            );
        } else {
            self.emphasis = LastSeen::default();
            uncover_output_if_focused(scene);
        }
        if arrangement.has_tab_content {
            self.tab_content(ui, scene);
        } else {
            stepper_bar(ui, scene);
        }
        sizes
    }

    fn lab_panel(&mut self, ui: &mut Ui, scene: &Scene, lab: &Lab) {
        let window = ui.content_rect().size();
        let panel = if window.x >= LAB_BESIDE_WIDTH {
            Panel::left("lab")
                .size_range(LAB_WIDTHS)
                .default_size(LAB_WIDTHS.clamp(window.x * 0.28))
        } else {
            Panel::top("lab above").exact_size((window.y * LAB_ABOVE_SHARE).round())
        };
        panel
            .frame(scene.palette.panel_frame(0, 0))
            .show(ui, |ui| self.lab.ui(ui, scene, lab));
    }

    fn sidebar_panel(&mut self, ui: &mut Ui, scene: &Scene, is_resized: bool, width: &mut f32) {
        let widest = ui.content_rect().width() - MIN_TAB_WIDTH;
        let panel = Panel::left("sidebar")
            .frame(scene.palette.panel_frame(0, 0))
            .default_size(*width)
            .size_range(size_range(is_resized, *width, MIN_SIDEBAR_WIDTH, widest));
        let shown = panel.show(ui, |ui| self.sidebar.ui(ui, scene));
        let shown_width = shown.response.rect.width();
        if self.sidebar_width.changed(shown_width) && is_dragging(ui) {
            *width = shown_width;
        }
    }

    fn preview_panel(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        arrangement: &Arrangement,
        is_resized: bool,
        share: &mut f32,
    ) {
        let window_height = ui.content_rect().height();
        let (wanted, tallest) = arrangement.preview_heights(ui, *share);
        let panel = Panel::bottom("preview")
            .frame(scene.palette.canvas_frame(0, 0))
            .resizable(true)
            .size_range(size_range(is_resized, wanted, MIN_PREVIEW_HEIGHT, tallest));
        let shown = panel.show(ui, |ui| self.preview.ui(ui, scene));
        let height = shown.response.rect.height();
        let is_dragged = self.preview_height.changed(height) && is_dragging(ui) && !is_resized;
        if is_dragged && arrangement.emphasis == Emphasis::Tables {
            *share = height / window_height;
        }
    }

    fn maximised(&mut self, ui: &mut Ui, scene: &Scene, view: View) {
        // The panels take their sizes from the settings again when they return.
        self.window = LastSeen::default();
        let panel = |x, y| CentralPanel::no_frame().frame(scene.palette.canvas_frame(x, y));
        match view {
            View::Tab => {
                self.tab_bar_panel(ui, scene, true, None);
                self.tab_content(ui, scene);
            }
            View::Map => {
                stepper_bar(ui, scene);
                panel(12, 6).show(ui, |ui| self.map.ui(ui, scene));
            }
        }
    }

    /// There is no `arrangement` while the tab is maximised.
    fn tab_bar_panel(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        has_sidebar: bool,
        arrangement: Option<&Arrangement>,
    ) {
        Panel::top("tabs")
            .frame(scene.palette.panel_frame(8, 0))
            .exact_size(36.0)
            .show(ui, |ui| self.tab_bar(ui, scene, has_sidebar, arrangement));
    }

    fn tab_content(&mut self, ui: &mut Ui, scene: &Scene) {
        let palette = scene.palette;
        if self.shows_summary {
            CentralPanel::no_frame()
                .frame(palette.panel_frame(0, 0))
                .show(ui, |ui| self.sidebar.ui(ui, scene));
            return;
        }
        let current = scene.view.navigator.tab;
        let is_tiny = ui.content_rect().height() < TINY_WINDOW_HEIGHT;
        let needs_height = current == Tab::Structure && is_tiny;
        if !scene.index.blocks.is_empty()
            && !needs_height
            && !scene.session.hides_tokens()
            && !(current == Tab::Files && scene.session.is_damaged_archive(scene.index))
            && (scene.selection.token.is_some()
                || matches!(current, Tab::Structure | Tab::Tree | Tab::Tokens))
        {
            stepper_bar(ui, scene);
        }
        show_effect_bar(ui, scene);
        CentralPanel::no_frame()
            .frame(palette.canvas_frame(0, 0))
            .show(ui, |ui| match current {
                Tab::Structure => self.structure.ui(ui, scene),
                Tab::Output => self.preview.ui(ui, scene),
                Tab::Files => self.files.ui(ui, scene),
                Tab::Encoders => self.encoders.ui(ui, scene),
                Tab::Readers => super::readers::ui(ui, scene),
                Tab::Compare => self.compare.ui(ui, scene),
                Tab::Hits => self.hits.ui(ui, scene),
                _ if scene.index.blocks.is_empty() && scene.file.is_scanning() => {
                    placeholder(ui, "Looking for the first block…")
                }
                _ if scene.index.blocks.is_empty() => placeholder(ui, "No block could be read."),
                Tab::Blocks => self.blocks.ui(ui, scene),
                Tab::Tree => self.tree.ui(ui, scene),
                Tab::Steps => self.steps.ui(ui, scene),
                Tab::Tokens => self.tokens.ui(ui, scene),
            });
    }

    fn tab_bar(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        has_sidebar: bool,
        arrangement: Option<&Arrangement>,
    ) {
        let navigator = &scene.view.navigator;
        let has_moved = self.shown_tab.changed((
            navigator.tab,
            scene.selection.marked_bit,
            scene.selection.field.clone(),
        ));
        if has_moved || has_sidebar || scene.focuses(Field::Tab) {
            self.shows_summary = false;
        }
        ui.horizontal_centered(|ui| {
            let is_narrow = ui.content_rect().width() < CLOSE_TABS_WINDOW_WIDTH;
            ui.spacing_mut().item_spacing.x = if is_narrow { 0.0 } else { 4.0 };
            for &choice in Tab::ALL {
                if scene.session.has_tab(choice) {
                    self.tab_button(ui, scene, choice);
                }
                if choice == Tab::Output
                    && !has_sidebar
                    && !scene.document.is_uncompressed()
                    && tab(ui, "Summary", self.shows_summary).clicked()
                {
                    self.shows_summary = true;
                }
            }
            let is_map_hidden = arrangement.is_some_and(|arrangement| !arrangement.has_map);
            if is_map_hidden
                && scene.allows(Command::MaximiseMap)
                && ui.available_width() >= HIDDEN_VIEW_WIDTH
            {
                scene.control(ui, Command::MaximiseMap, |ui| tab(ui, "Map", false));
            }
            right_aligned(ui, |ui| {
                if navigator.tab != Tab::Output || arrangement.is_none() {
                    scene.maximise_button(ui, View::Tab);
                }
                let has_picker = navigator.tab.shows_block()
                    && !self.shows_summary
                    && scene.index.blocks.len() > 1;
                if has_picker && ui.available_width() >= PICKER_WIDTH {
                    self.block_picker(ui, scene);
                }
            });
        });
    }

    fn tab_button(&mut self, ui: &mut Ui, scene: &Scene, choice: Tab) {
        let is_current = scene.view.navigator.tab == choice && !self.shows_summary;
        scene.control(ui, choice.command(), |ui| {
            let response = tab(ui, choice.title(), is_current);
            if response.clicked() {
                self.shows_summary = false;
            }
            response
        });
    }

    fn block_picker(&mut self, ui: &mut Ui, scene: &Scene) {
        let count = scene.index.blocks.len() as u64;
        let current = grouped(scene.selection.block as u64 + 1);
        if self.shown_block.changed(scene.selection.block) {
            self.block_number.clone_from(&current);
        }
        ui.spacing_mut().item_spacing.x = 6.0;
        scene.icon_button(ui, Command::NextBlock, Icon::Right);
        ui.weak(format!("of {}", grouped(count)));
        let width = 22.0 + 8.0 * grouped(count).len() as f32;
        let (response, entered) = input(
            ui,
            &mut self.block_number,
            "Block number",
            "",
            width,
            scene.focuses(Field::Block),
        );
        if entered {
            response.surrender_focus();
            if let Some(number) = parse_number(&self.block_number) {
                scene.post(Go::Block(number.clamp(1, count) as usize - 1));
            }
        }
        if !response.has_focus() {
            self.block_number = current;
        }
        ui.weak("Block");
        scene.icon_button(ui, Command::PreviousBlock, Icon::Left);
    }
}
