//! Which views have room in the window, and which of them gets the most.

use egui::Ui;

use crate::gui::state::{OutputForm, Tab};
use crate::gui::theme::{LOW_WINDOW_HEIGHT, TINY_WINDOW_HEIGHT};
use crate::gui::views::Scene;

/// Its tools and four rows of text.
const SMALL_PREVIEW_HEIGHT: f32 = 112.0;
/// In a narrower window, the summary is a tab.
const SIDEBAR_WINDOW_WIDTH: f32 = 876.0;
/// In a narrower window, the tables of Steps and Check my values leave no room for the sidebar.
const STEPS_SIDEBAR_WINDOW_WIDTH: f32 = 1200.0;
/// In a lower window, the output would leave the table of blocks no row.
const MIN_SHARED_WINDOW_HEIGHT: f32 = 360.0;
/// In a narrower window, the Structure tab takes the width of the summary too.
const STRUCTURE_SIDEBAR_WINDOW_WIDTH: f32 = 1600.0;
const STRUCTURE_PREVIEW_SHARE: f32 = 0.25;
const PICTURE_SHARE: f32 = 0.55;
/// Of the room that the output and the list of hits have together.
const SEARCH_SHARE: f32 = 0.57;
/// Like the heights after it, this does not count the bar of tabs.
const MIN_TAB_HEIGHT: f32 = 134.0;
pub const STEPPER_HEIGHT: f32 = 34.0;
/// What the tabs get before the preview gets its share, unless the user drags them smaller.
const GOOD_TAB_HEIGHT: f32 = 264.0;

/// What the window is mainly showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Tables,
    Structure,
    Tree,
    Picture,
    /// Someone who rescues a file is reading its output.
    Output,
    /// The output and the list of hits.
    Search,
    /// The output has the window.
    Reading,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HeadlinePlace {
    Top,
    /// Where there is room for it only on the tab that a file opens with.
    BelowTabs,
    Hidden,
}

/// What lies above the tabs never depends on the tab, so a click does not move them.
pub struct Arrangement {
    pub emphasis: Emphasis,
    pub headline: HeadlinePlace,
    pub has_map: bool,
    pub has_room_for_sidebar: bool,
    /// Whether the tab needs the sidebar's width. The tab bar does not depend on it.
    pub is_tab_full_width: bool,
    pub has_preview: bool,
    /// If not, the tab shows only the stepper, until it is maximised.
    pub has_tab_content: bool,
}

impl Arrangement {
    pub fn of(ui: &Ui, scene: &Scene, shows_summary: bool) -> Self {
        let session = scene.session;
        let tab = scene.view.navigator.tab;
        // A list of files must keep still while one image after another is chosen from it.
        let is_picture = session.form() == OutputForm::Image && !session.files.is_archive();
        let emphasis = match tab {
            _ if shows_summary => Emphasis::Tables,
            Tab::Output => Emphasis::Reading,
            Tab::Structure => Emphasis::Structure,
            Tab::Tree => Emphasis::Tree,
            Tab::Hits => Emphasis::Search,
            Tab::Blocks if is_picture => Emphasis::Picture,
            Tab::Blocks if !scene.index.damage.is_empty() && !session.files.is_archive() => {
                Emphasis::Output
            }
            _ => Emphasis::Tables,
        };
        let height = ui.content_rect().height();
        let is_low = height < LOW_WINDOW_HEIGHT;
        let is_tiny = height < TINY_WINDOW_HEIGHT;
        let is_lab = scene.file.is_lab;
        let has_search = session.search.is_some() && !is_lab;
        let is_first_tab = matches!(tab, Tab::Files | Tab::Blocks) && !shows_summary;
        let headline = if scene.view.tour_stop.is_some() {
            HeadlinePlace::Top
        } else if is_lab || has_search || is_tiny && !is_first_tab {
            HeadlinePlace::Hidden
        } else if is_tiny {
            HeadlinePlace::BelowTabs
        } else {
            HeadlinePlace::Top
        };
        let has_preview = match emphasis {
            Emphasis::Reading => true,
            // The Lab has its editor, and a comparison has token lists of its own.
            _ if is_lab && is_low => false,
            _ if tab == Tab::Compare && !shows_summary => false,
            Emphasis::Search => true,
            Emphasis::Structure => !is_tiny,
            Emphasis::Tree => !is_low,
            _ if !is_tiny => true,
            Emphasis::Tables if height < MIN_SHARED_WINDOW_HEIGHT => false,
            _ => tab == Tab::Blocks && !shows_summary,
        };
        let hides_map = is_tiny
            || is_low && tab == Tab::Files && session.is_damaged_archive(scene.index)
            || scene.document.is_uncompressed()
            || is_low && (has_search || is_picture || is_lab)
            || matches!(tab, Tab::Output | Tab::Tree | Tab::Steps) && !shows_summary;
        Self {
            emphasis,
            headline,
            has_map: !hides_map,
            has_room_for_sidebar: !has_search
                && !scene.document.is_uncompressed()
                && ui.content_rect().width() >= SIDEBAR_WINDOW_WIDTH,
            is_tab_full_width: emphasis == Emphasis::Structure
                && ui.content_rect().width() < STRUCTURE_SIDEBAR_WINDOW_WIDTH
                || tab == Tab::Steps && ui.content_rect().width() < STEPS_SIDEBAR_WINDOW_WIDTH,
            has_tab_content: !is_tiny || emphasis != Emphasis::Picture,
            has_preview,
        }
    }

    /// The height that the preview starts with, and the most that it can be dragged to.
    pub fn preview_heights(&self, ui: &Ui, usual_share: f32) -> (f32, f32) {
        let window = ui.content_rect().height();
        let room = ui.available_height();
        let most = room - MIN_TAB_HEIGHT;
        match self.emphasis {
            Emphasis::Tables => ((usual_share * window).min(room - GOOD_TAB_HEIGHT), most),
            Emphasis::Output | Emphasis::Reading => (most, most),
            Emphasis::Search => (SEARCH_SHARE * room, room - STEPPER_HEIGHT),
            Emphasis::Structure => (
                (STRUCTURE_PREVIEW_SHARE * room).max(SMALL_PREVIEW_HEIGHT),
                most,
            ),
            Emphasis::Tree => (SMALL_PREVIEW_HEIGHT, most),
            Emphasis::Picture if !self.has_tab_content => (room, room - STEPPER_HEIGHT),
            Emphasis::Picture => (PICTURE_SHARE * window, most),
        }
    }
}
