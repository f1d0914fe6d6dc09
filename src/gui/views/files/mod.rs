//! The Files tab: an archive or a bundle as a tree of folders, beside a treemap by compressed cost.

mod list;
mod treemap;

use egui::{Panel, RichText, Ui};

use super::Scene;
use crate::archive::{
    Condition, FIRST_USE_PAYS, Folders, MAX_ENTRIES, Node, SortAndFilter, Soundness,
};
use crate::gui::state::{Action, Choice, Command};
use crate::gui::widgets::controls::{
    input, note, placeholder, right_aligned, segmented, truncated,
};
use crate::units::{capitalised, counted, grouped, size};
use list::FileList;
use treemap::Treemap;

const SIDE_BY_SIDE_WIDTH: f32 = 860.0;
const MIN_LIST_WIDTH: f32 = 540.0;

#[derive(Default)]
pub struct FilesView {
    filter: String,
    list: FileList,
    treemap: Treemap,
    /// In a narrow window, whether the treemap is shown in place of the list.
    shows_treemap: bool,
}

fn choose(scene: &Scene, tree: &Folders, node: Node) {
    scene.post(Action::Choose(Some(match node {
        Node::Entry(position) => Choice::Entry(position as usize),
        Node::Folder(_) => Choice::Folder(tree.path(node)),
    })));
}

/// Once the scan has stopped, nothing is being checked any more.
fn soundness(scene: &Scene, tree: &Folders, node: Node) -> Soundness {
    match tree.totals(node).soundness {
        Soundness::Pending if scene.is_scan_stopped() => Soundness::Unverified,
        soundness => soundness,
    }
}

fn entry_menu(ui: &mut Ui, scene: &Scene) {
    scene.button(ui, Command::OpenEntry);
    scene.button(ui, Command::SaveChosen);
    scene.button(ui, Command::SaveAll);
}

fn warnings(ui: &mut Ui, scene: &Scene, tree: &Folders) {
    let mut warn = |text: &str| ui.label(RichText::new(text).small().color(scene.palette.warning));
    if let Some(fault) = &tree.listing.fault {
        warn(fault);
    }
    if let Some(skipped) = tree.listing.skipped.sentence() {
        warn(&skipped);
    }
    if tree.listing.unlisted > 0 {
        let more = grouped(tree.listing.unlisted);
        let limit = grouped(MAX_ENTRIES as u64);
        warn(&format!(
            "{more} more are not listed: the limit is {limit} entries, or 256 MiB of names."
        ));
    }
}

/// Each condition that some file has, as a filter that shows its count.
fn condition_filter(ui: &mut Ui, scene: &Scene, tree: &Folders) {
    let mut labels = vec![(None, format!("All {}", grouped(tree.all.files)))];
    for (condition, count) in Condition::ALL.into_iter().zip(tree.condition_counts) {
        if count > 0 {
            let name = capitalised(condition.get_name());
            labels.push((Some(condition), format!("{name} {}", grouped(count))));
        }
    }
    let choices: Vec<_> = labels.iter().map(|(it, label)| (*it, &**label)).collect();
    let current = &scene.session.files.sort_and_filter;
    if let Some(condition) = segmented(ui, current.condition, &choices) {
        scene.post(Action::SortAndFilter(SortAndFilter {
            condition,
            ..current.clone()
        }));
    }
}

impl FilesView {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(tree) = &scene.session.files.tree else {
            return;
        };
        let palette = scene.palette;
        let is_wide = ui.available_width() >= SIDE_BY_SIDE_WIDTH;
        let panel = Panel::top("file tools").frame(palette.canvas_frame(10, 5));
        panel.show(ui, |ui| {
            if scene.session.is_damaged_archive(scene.index) {
                ui.horizontal(|ui| condition_filter(ui, scene, tree));
            }
            ui.horizontal(|ui| self.tools(ui, scene, tree, is_wide));
            warnings(ui, scene, tree);
            if tree.listing.bundle.is_some() {
                truncated(ui, RichText::new(FIRST_USE_PAYS).small().weak());
            }
        });
        if tree.children(Node::Folder(0)).is_empty() {
            let text = if !tree.listing.is_finished {
                "Listing the files…"
            } else if !tree.sort_and_filter.has_filter() {
                "The archive is empty."
            } else {
                "No file matches the filter."
            };
            return placeholder(ui, text);
        }
        if is_wide {
            let most = ui.available_width() - MIN_LIST_WIDTH;
            let panel = Panel::right("treemap")
                .frame(palette.canvas_frame(6, 4))
                .size_range(200.0..=most);
            panel
                .default_size(ui.available_width() * 0.44)
                .show(ui, |ui| self.treemap.ui(ui, scene, tree));
        }
        if self.shows_treemap && !is_wide {
            palette
                .canvas_frame(6, 4)
                .show(ui, |ui| self.treemap.ui(ui, scene, tree));
        } else {
            self.list.ui(ui, scene, tree);
        }
    }

    fn tools(&mut self, ui: &mut Ui, scene: &Scene, tree: &Folders, is_wide: bool) {
        let choices = [(false, "List"), (true, "Treemap")];
        if !is_wide && let Some(choice) = segmented(ui, self.shows_treemap, &choices) {
            self.shows_treemap = choice;
        }
        let width = if is_wide { 200.0 } else { 96.0 };
        let (filter, _) = input(
            ui,
            &mut self.filter,
            "Filter the files",
            "Filter",
            width,
            false,
        );
        if filter.changed() {
            scene.post(Action::SortAndFilter(SortAndFilter {
                filter: self.filter.clone(),
                ..scene.session.files.sort_and_filter.clone()
            }));
        }
        let sort_and_filter = &scene.session.files.sort_and_filter;
        if is_wide || !self.shows_treemap {
            let flat = egui::Button::selectable(sort_and_filter.is_flat, "Flat list")
                .frame_when_inactive(true);
            if ui
                .add(flat)
                .on_hover_text("List every file by its full path")
                .clicked()
            {
                scene.post(Action::SortAndFilter(SortAndFilter {
                    is_flat: !sort_and_filter.is_flat,
                    ..sort_and_filter.clone()
                }));
            }
        }
        if !self.filter.is_empty() && is_wide {
            let totals = tree.totals(Node::Folder(0));
            let files = counted(totals.files, "file");
            note(ui, format!("{files}, {}", size(totals.bytes)));
        }
        right_aligned(ui, |ui| {
            if let Some(bundle) = &tree.listing.bundle {
                truncated(ui, RichText::new(&bundle.map_name).small().weak());
                return;
            }
            // For a ZIP or a damaged archive, that is the top bar's button.
            if !scene.document.has_entries() && scene.likeliest != Some(Command::SaveAll) {
                scene.button(ui, Command::SaveAll);
            }
            let label = if scene.session.files.entry().is_some() {
                "Extract file…"
            } else {
                "Extract directory…"
            };
            if scene.session.files.choice.is_some() {
                scene.control(ui, Command::SaveChosen, |ui| ui.button(label));
            }
            if scene.allows(Command::OpenEntry) {
                scene.control(ui, Command::OpenEntry, |ui| ui.button("Open entry"));
            }
        });
    }
}
