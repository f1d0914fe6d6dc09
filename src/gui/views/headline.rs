//! The band under the top bar: the answer on this file, or a stop of the tour.

use egui::text::LayoutJob;
use egui::{FontId, RichText, TextFormat, Ui};

use super::Scene;
use crate::archive::{Condition, Folders};
use crate::diagnostic::{FindingCode, Status, Truncation};
use crate::gui::state::{Action, RepairState, TOUR};
use crate::gui::theme;
use crate::gui::widgets::controls::{
    copyable, icon_button, left_aligned, primary_button, right_aligned, wrapped,
};
use crate::gui::widgets::icon::Icon;
use crate::report::headline::{Headline, recovered, share};
use crate::units::{counted, grouped, size};

const FONT_SIZE: f32 = 14.0;

pub fn ui(ui: &mut Ui, scene: &Scene) {
    if let Some(number) = scene.view.tour_stop {
        return tour_stop(ui, scene, number);
    }
    let [answer, reason] = sentences(scene);
    let format = TextFormat::simple;
    let mut job = LayoutJob::default();
    job.append(
        &answer,
        0.0,
        format(theme::bold(FONT_SIZE), scene.palette.strong),
    );
    let plain = format(FontId::proportional(FONT_SIZE), scene.palette.text);
    job.append(&format!(" {reason}"), 0.0, plain);
    let text = job.text.clone();
    copyable(&wrapped(ui, job), &text);
}

/// The answer, and what there is to add to it.
fn sentences(scene: &Scene) -> [String; 2] {
    let index = scene.index;
    if scene.file.has_followed_source() {
        let state = if scene.file.is_following() {
            "Following."
        } else {
            "Stopped following."
        };
        return [
            state.to_owned(),
            format!("{} read so far.", size(index.output_bytes)),
        ];
    }
    if scene.document.is_uncompressed() && !scene.session.is_damaged_archive(index) {
        return ["Not compressed.".to_owned(), describe_uncompressed(scene)];
    }
    if scene.is_scan_stopped() {
        let rest = "Only the start of the file is shown.";
        return ["Decoding was stopped.".to_owned(), rest.to_owned()];
    }
    if scene.file.is_growing {
        let so_far = counted(index.output_bytes, "byte");
        return [
            format!("{}.", Truncation::Growing.get_title()),
            format!("It has {so_far} of output so far. Follow shows new data as it arrives."),
        ];
    }
    if scene.session.is_damaged_archive(index)
        && let Some(tree) = &scene.session.files.tree
    {
        return describe_damaged_archive(scene, tree);
    }
    if let Some(finding) = index.main_finding()
        && index.finished
        && !index.status.is_whole()
    {
        return [finding.format_headline() + ".", damage(scene)];
    }
    if index.finished
        && let Some(headline) = scene.queries.headline()
    {
        return archive(scene, &headline).unwrap_or([headline.answer(), headline.reason()]);
    }
    [
        "Decoding…".to_owned(),
        "You can already read and search what is decoded.".to_owned(),
    ]
}

fn describe_uncompressed(scene: &Scene) -> String {
    let file_size = size(scene.document.source().bytes());
    if let Some(tree) = &scene.session.files.tree {
        return format!(
            "A tar archive of {} ({file_size}).",
            counted(tree.all.files, "file")
        );
    }
    match scene.session.line_count(scene.index) {
        Some(line_count) => format!("{file_size}, {}.", counted(line_count, "line")),
        None => format!("{file_size}."),
    }
}

fn damage(scene: &Scene) -> String {
    recovered(scene.index) + describe_repair(scene)
}

fn describe_repair(scene: &Scene) -> &'static str {
    match &scene.file.repair {
        RepairState::Found(mended) if mended.is_proven() => " A repair was found.",
        RepairState::Found(_) => " A probable repair was found.",
        _ => "",
    }
}

fn describe_damaged_archive(scene: &Scene, tree: &Folders) -> [String; 2] {
    // A file whose header is lost is in no listing.
    let has_unlisted_files = tree.listing.skipped.stretches > 0
        || scene.index.has(FindingCode::Truncated)
        || !scene.document.has_entries() && tree.listing.status() == Status::Damaged;
    let format_count = |(condition, count): (Condition, u64)| {
        let amount = match (condition, count) {
            (Condition::Unsupported, 0) => return None,
            (Condition::Lost, 0) if has_unlisted_files => "an unknown number".to_owned(),
            (Condition::Lost, _) if has_unlisted_files => format!("at least {}", grouped(count)),
            _ => grouped(count),
        };
        Some(format!("{amount} {}", condition.get_name()))
    };
    let counts = Condition::ALL.into_iter().zip(tree.condition_counts);
    let counts: Vec<String> = counts.filter_map(format_count).collect();
    let cause = scene
        .index
        .main_finding()
        .map(|it| it.format_headline() + ".");
    [
        format!("Files in this damaged archive: {}.", counts.join(", ")),
        cause.unwrap_or_default() + describe_repair(scene),
    ]
}

fn archive(scene: &Scene, headline: &Headline) -> Option<[String; 2]> {
    let tree = scene.session.files.tree.as_ref()?;
    let files = counted(tree.all.files + tree.listing.unlisted, "file");
    let size = size(scene.index.output_bytes);
    let answer = headline.answer_for(&if tree.listing.bundle.is_some() {
        let sources = counted(tree.all.files, "source file");
        format!("a bundle of {sources} ({size})")
    } else if scene.document.has_entries() {
        format!("{files} ({size})")
    } else {
        format!("a tar archive of {files} ({size})")
    });
    if headline.notable_cause().is_some() {
        return Some([answer, headline.reason()]);
    }
    let reason = match tree.dearest {
        Some(position) if tree.all.files > 1 && tree.listing.unlisted == 0 => {
            let entry = tree.listing.get(position);
            let (name, packed_bytes) = scene
                .session
                .files
                .largest_package
                .clone()
                .unwrap_or_else(|| (entry.short_name(), entry.packed_bytes()));
            let share = share(packed_bytes, tree.whole_bytes());
            let ratio = headline.format_ratio().unwrap_or_default();
            format!("{ratio} Largest: {name}, {share} of the compressed size.")
        }
        _ => headline.reason(),
    };
    Some([answer, reason])
}

fn tour_stop(ui: &mut Ui, scene: &Scene, number: usize) {
    let stop = &TOUR[number];
    ui.horizontal(|ui| {
        right_aligned(ui, |ui| {
            if icon_button(ui, Icon::Cross, "End the tour").clicked() {
                scene.post(Action::TourStop(None));
            }
            let next = Some(number + 1).filter(|&next| next < TOUR.len());
            if ui
                .add(primary_button(ui, next.map_or("Finish", |_| "Next")))
                .clicked()
            {
                scene.post(Action::TourStop(next));
            }
            if number > 0 && ui.button("Previous").clicked() {
                scene.post(Action::TourStop(Some(number - 1)));
            }
            left_aligned(ui, |ui| {
                ui.label(scene.palette.title(stop.title, FONT_SIZE));
                ui.weak(format!("Tour, {} of {}", number + 1, TOUR.len()));
                for &command in stop.links.iter().filter(|&&it| scene.allows(it)) {
                    scene.button(ui, command);
                }
            });
        });
    });
    wrapped(ui, RichText::new(stop.text).size(FONT_SIZE));
}
