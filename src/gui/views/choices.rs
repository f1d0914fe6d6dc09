//! Why this match? What else could have stood in the selected token's place.

use egui::{RichText, Ui};

use super::Scene;
use crate::deflate::Token;
use crate::document::PlacedToken;
use crate::gui::widgets::controls::{note, wrapped};
use crate::gui::widgets::table::InlineTable;
use crate::report::choices::extra_bits;

/// What a person would ask of this token, if the encoder had a choice there.
pub fn question(token: Token) -> Option<&'static str> {
    match token {
        Token::Match { .. } => Some("Why this match?"),
        Token::Literal(_) => Some("Why a literal?"),
        Token::End(_) | Token::Stored(_) => None,
    }
}

pub fn ui(ui: &mut Ui, scene: &Scene, placed: &PlacedToken) {
    let (Some(choices), Some(analysis)) = (scene.queries.choices(placed), scene.analysis()) else {
        return;
    };
    let scroll = egui::ScrollArea::vertical()
        .id_salt("choices")
        .auto_shrink(false);
    scroll.show(ui, |ui| {
        egui::Frame::new().inner_margin(egui::Margin::symmetric(10, 7)).show(ui, |ui| {
            if let Some(choices) = &*choices {
                let answer = RichText::new(choices.answer(&analysis.detail));
                wrapped(ui, answer.size(12.0).color(scene.palette.strong));
                let table = choices.table(&analysis.detail);
                InlineTable::new(ui, &table).show(ui, &[], None);
            } else {
                note(ui, "Other matches are listed only for plain DEFLATE with no dictionary, and not after damage.");
            }
            for sentence in extra_bits(placed.token) {
                wrapped(ui, RichText::new(sentence).size(12.0));
            }
        });
    });
}
