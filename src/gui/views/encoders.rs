//! The Size tab: whether the file could be smaller, and then what each encoder makes of it.

use egui::{RichText, ScrollArea, Ui, vec2};

use super::Scene;
use crate::analysis::encoders::{Match, Row, Savings, Survey};
use crate::gui::state::{Action, Command, CompareTarget, Field, SessionJob, SurveyState};
use crate::gui::theme::ROW_HEIGHT;
use crate::gui::widgets::controls::{copyable, link, note, placeholder, primary_button, wrapped};
use crate::gui::widgets::table::{self, Column, Table, TableState, coloured};
use crate::report::encoders::{COLUMNS, answer, causes, cells, offer, table_note};
use crate::units::counted;

pub const SAVE_SMALLER: &str = "Save smaller file…";
/// A bar is cut at this many times the file's size, or level 0 would dwarf all the others.
const MAX_BAR_FACTOR: u64 = 2;
const TITLE_SIZE: f32 = 14.0;
/// What the headings take beyond a row.
const HEADINGS_PADDING: f32 = 8.0;

#[derive(Default)]
pub struct Encoders {
    table: TableState,
    chosen: Option<u64>,
    shows_all: bool,
}

impl Encoders {
    pub fn ui(&mut self, ui: &mut Ui, scene: &Scene) {
        let SurveyState::Started(survey) = &scene.session.survey else {
            return placeholder(ui, "Waiting for the scan to end…");
        };
        let margins = scene.palette.canvas_frame(12, 7);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            margins.show(ui, |ui| match survey.savings() {
                Some(savings) => savings_and_offer(ui, scene, survey, savings),
                None if scene.session.jobs.is_running(SessionJob::Survey) => {
                    ui.label(scene.palette.title("Trying other encoders…", TITLE_SIZE));
                }
                None => drop(note(ui, "The encoder comparison was cancelled.")),
            });
            let mut table = if self.shows_all {
                survey.rows()
            } else {
                survey.chief_rows()
            };
            if table.is_empty() {
                return;
            }
            ui.separator();
            margins.show(ui, |ui| verdict(ui, scene, survey));
            // What is like the file comes first, and then the smallest.
            table.sort_by_key(|row| (std::cmp::Reverse(row.fit), row.bytes));
            let height = (table.len() + 1) as f32 * ROW_HEIGHT + HEADINGS_PADDING;
            let size = vec2(ui.available_width(), height);
            ui.allocate_ui(size, |ui| self.table(ui, scene, survey, &table));
            margins.show(ui, |ui| self.footer(ui, survey));
        });
    }

    fn footer(&mut self, ui: &mut Ui, survey: &Survey) {
        ui.horizontal_wrapped(|ui| {
            let label = if self.shows_all {
                "Show only the best".to_owned()
            } else {
                format!(
                    "Show all {}",
                    counted(survey.rows().len() as u64, "setting")
                )
            };
            if link(ui, &label).clicked() {
                self.shows_all = !self.shows_all;
                self.chosen = None;
            }
            note(
                ui,
                "The line marks the file's own size. Click a row to compare.",
            );
        });
    }

    fn table(&mut self, ui: &mut Ui, scene: &Scene, survey: &Survey, table: &[Row]) {
        let palette = scene.palette;
        let widest = table
            .iter()
            .map(|row| row.bytes)
            .fold(survey.file_bytes, u64::max);
        let widest = widest.min(survey.file_bytes * MAX_BAR_FACTOR);
        let mut columns = COLUMNS.map(Column::from).to_vec();
        columns.push(Column::left("").fill());
        let response = Table::new("Other encoders", &columns, table.len() as u64)
            .selected(self.chosen)
            .focus_if(scene.focuses(Field::Tab))
            .show(ui, &mut self.table, |index| {
                let row = &table[index as usize];
                let colour = match row.fit {
                    Match::None => palette.text,
                    _ => palette.good,
                };
                Some(table::Row::new(
                    cells(row).map(|cell| coloured(cell, colour)),
                ))
            });
        let painter = response.get_painter(ui);
        for index in response.rows.visible.clone() {
            let row = &table[index as usize];
            let Some(cell) = response.get_cell_rect(index, COLUMNS.len()) else {
                continue;
            };
            let x =
                |bytes: u64| cell.left() + cell.width() * bytes.min(widest) as f32 / widest as f32;
            let fill = match row.fit {
                Match::None => palette.dynamic,
                _ => palette.good,
            };
            let bar = cell.with_max_x(x(row.bytes)).shrink2(vec2(0.0, 4.0));
            painter.rect_filled(bar, 2.0, fill);
            painter.vline(x(survey.file_bytes), cell.y_range(), (1.5, palette.strong));
        }
        self.chosen = response.get_selected().or(self.chosen);
        if let Some(index) = response.get_opened() {
            let row = table[index as usize].clone();
            scene.post(Action::Compare(CompareTarget::Encoded(row)));
        }
    }
}

fn savings_and_offer(ui: &mut Ui, scene: &Scene, survey: &Survey, savings: &Savings) {
    let answer = answer(savings);
    copyable(
        &wrapped(ui, scene.palette.title(&answer, TITLE_SIZE)),
        &answer,
    );
    if savings.causes.is_empty() {
        return;
    }
    for [bytes, remedy] in causes(savings) {
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new(bytes).monospace());
            ui.label(remedy);
        });
    }
    if let (None, Some(obstacle)) = (&savings.first_header, survey.obstacle) {
        note(ui, obstacle.to_string());
        return;
    }
    let mut keeps_label = scene.session.keeps_label(savings);
    let (_, bytes) = savings.version(keeps_label);
    ui.horizontal_wrapped(|ui| {
        scene.control(ui, Command::SaveVersion, |ui| {
            ui.add(primary_button(ui, SAVE_SMALLER))
        });
        if savings.has_label() {
            if ui
                .checkbox(&mut keeps_label, "Keep the name and date")
                .changed()
            {
                scene.post(Action::KeepLabel(keeps_label));
            }
            note(ui, offer(savings, bytes));
        }
        if let Some(loss) = savings.first_header.as_ref().and_then(|it| it.loss()) {
            note(ui, loss);
        }
    });
}

fn verdict(ui: &mut Ui, scene: &Scene, survey: &Survey) {
    if scene.session.jobs.is_running(SessionJob::Survey) {
        return;
    }
    let rows = survey.rows();
    wrapped(ui, survey.verdict(&rows));
    for remark in [survey.tried(&rows), survey.caveat()].into_iter().flatten() {
        note(ui, remark);
    }
    if let Some(remark) = survey.savings().and_then(table_note) {
        note(ui, remark);
    }
}
