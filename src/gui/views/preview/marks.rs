//! How each byte of the output is coloured and marked, the same in text and in hex.

use std::ops::Range;
use std::rc::Rc;

use egui::{Align2, Color32, Painter, Rect, pos2};

use super::filled::FillMark;
use crate::archive;
use crate::deflate::Token;
use crate::document::{Page, PlacedToken};
use crate::gui::state::{Colouring, source_of};
use crate::gui::theme;
use crate::gui::views::Scene;
use crate::position::StreamBit;
use crate::report::symbol::Role;
use crate::scan::index::Integrity;

pub const LINE_HEIGHT: f32 = 18.0;
/// The room between the offsets and the content, where the bars are.
pub const GUTTER_GAP: f32 = 22.0;
/// Empty runs can crowd into one row without limit.
const MAX_RUNS_PER_ROW: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub struct CellStyle {
    pub ink: Color32,
    pub fill: Option<Color32>,
    pub underline: Option<Color32>,
    /// The token's first bit, where neighbouring tokens are to be told apart.
    token: StreamBit,
    pub follows_break: bool,
    pub fill_mark: Option<FillMark>,
}

impl CellStyle {
    pub fn plain(ink: Color32) -> Self {
        Self {
            ink,
            fill: None,
            underline: None,
            token: StreamBit::START,
            follows_break: false,
            fill_mark: None,
        }
    }
}

/// Its methods take offsets within what the pane shows.
pub struct Marks<'a> {
    pub scene: &'a Scene<'a>,
    page: Option<Rc<Page>>,
    /// The selected token's output and, for a match, its source.
    target: Range<u64>,
    source: Range<u64>,
    /// The places in the current row at which output is missing.
    breaks: Vec<u64>,
    /// What Find matches in view, in order.
    hits: Vec<Range<u64>>,
}

impl<'a> Marks<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let token = scene.token.filter(|_| !scene.session.hides_tokens());
        let target = token.map(|placed| placed.output()).unwrap_or_default();
        let source = token
            .and_then(|placed| source_of(&placed, scene.index))
            .unwrap_or_default();
        Self {
            scene,
            page: None,
            target,
            source,
            breaks: Vec::new(),
            hits: Vec::new(),
        }
    }

    pub fn find_hits(&mut self, in_view: Range<u64>) {
        if let Some(search) = &self.scene.session.search
            && !search.is_inverted
        {
            let hits = search.hits.read();
            let touching = hits.touching(self.in_output(in_view));
            self.hits = touching.map(|hit| hit.output).collect();
        }
    }

    fn in_output(&self, bytes: Range<u64>) -> Range<u64> {
        self.scene.output.start + bytes.start..self.scene.output.start + bytes.end
    }

    fn page(&mut self, offset: u64) -> Option<&Page> {
        let held = self.page.as_ref().and_then(|page| page.byte(offset));
        if held.is_none() {
            self.page = self.scene.queries.page(self.scene.index, offset);
        }
        self.page.as_deref()
    }

    pub fn byte(&mut self, offset: u64) -> Option<u8> {
        let offset = self.scene.output.start + offset;
        self.page(offset)?.byte(offset)
    }

    /// The style of a byte, or of a character of several. A character costs the mean of its bytes.
    pub fn style(&mut self, bytes: Range<u64>, ink: Color32) -> CellStyle {
        let palette = self.scene.palette;
        let bytes = self.in_output(bytes);
        let mut style = CellStyle::plain(ink);
        style.follows_break = self.breaks.iter().any(|offset| bytes.contains(offset));
        let mut bits = 0.0;
        let mut has_symbol = false;
        for offset in bytes.clone() {
            let Some(page) = self.page(offset) else {
                continue;
            };
            if page.is_unknown(offset) {
                style.ink = palette.error;
            } else if let Some(mark) = FillMark::of(page.certainty(offset)) {
                style.ink = mark.colour(palette);
                style.fill_mark = Some(mark);
            }
            let Some(&placed) = page.token_at(offset) else {
                continue;
            };
            bits += f32::from(placed.token.bits()) / (placed.token.output_bytes() as f32);
            has_symbol |= self.uses_selected_symbol(&placed);
            match (self.scene.view.colouring, placed.token) {
                (Colouring::Kind, Token::Match { .. }) => {
                    style.fill = Some(palette.tint(palette.length, 0.16));
                    style.underline = Some(palette.tint(palette.length, 0.7));
                    style.token = placed.bit;
                }
                (Colouring::Kind, _) => style.fill = Some(palette.tint(palette.literal, 0.28)),
                (Colouring::Cost, _) => {
                    let bytes_so_far = offset + 1 - bytes.start;
                    style.fill = Some(palette.heat(bits / bytes_so_far as f32));
                }
                (Colouring::None, _) => {}
            }
        }
        let mut style = self.highlighted(style, &bytes, has_symbol);
        let effect = self.scene.session.editor.effect.as_ref();
        if effect.is_some_and(|effect| effect.is_changed(&bytes)) {
            style.underline = Some(palette.typed);
            style.fill = style.fill.or(Some(palette.tint(palette.typed, 0.3)));
        }
        style
    }

    fn uses_selected_symbol(&self, placed: &PlacedToken) -> bool {
        let selection = self.scene.selection;
        let block_start = self.scene.block().map(|block| block.start_bit);
        let coded = placed.token.coded(selection.alphabet);
        block_start == Some(placed.block_start_bit)
            && coded.is_some_and(|coded| Some(coded.symbol) == selection.symbol)
    }

    /// Lays over `style` the weightiest of the selection, a hit, the symbol, the token and the
    /// chosen source.
    fn highlighted(&self, style: CellStyle, bytes: &Range<u64>, has_symbol: bool) -> CellStyle {
        let palette = self.scene.palette;
        let selection = self.scene.selection;
        let touches = |range: &Range<u64>| range.start < bytes.end && bytes.start < range.end;
        let solid = |colour| CellStyle {
            ink: palette.canvas,
            fill: Some(colour),
            ..style
        };
        let marked = |colour, underline| CellStyle {
            ink: palette.strong,
            fill: Some(palette.tint(colour, 0.4)),
            underline: Some(underline),
            token: StreamBit::START,
            ..style
        };
        let next_hit = self.hits.partition_point(|hit| hit.end <= bytes.start);
        if selection.output.as_ref().is_some_and(touches) {
            solid(palette.accent)
        } else if self.hits.get(next_hit).is_some_and(touches) {
            CellStyle {
                ink: Color32::BLACK,
                ..solid(palette.hit)
            }
        } else if has_symbol && let Some(symbol) = selection.symbol {
            solid(palette.role(Role::of(selection.alphabet, symbol)))
        } else if touches(&self.target) && touches(&self.source) {
            // Where a match overlaps its source, it keeps the source's underline.
            marked(palette.length, palette.distance)
        } else if touches(&self.target) && self.source.is_empty() {
            marked(palette.literal, palette.literal)
        } else if touches(&self.target) {
            marked(palette.length, palette.length)
        } else if touches(&self.source) {
            marked(palette.distance, palette.distance)
        } else if archive::touches(&self.scene.session.files.lit, bytes) {
            // A colouring keeps its fills, so there a line has to tell.
            CellStyle {
                fill: style.fill.or(Some(palette.tint(palette.accent, 0.28))),
                underline: style.fill.map(|_| palette.accent),
                token: StreamBit::START,
                ..style
            }
        } else {
            style
        }
    }

    /// Paints a row's offset, a bar if it is of the selected block, and one if no checksum covers
    /// it.
    pub fn gutter(
        &mut self,
        painter: &Painter,
        right: f32,
        row: Rect,
        label: String,
        bytes: Range<u64>,
    ) {
        let Scene { palette, index, .. } = self.scene;
        let bytes = self.in_output(bytes);
        painter.text(
            pos2(right, row.center().y),
            Align2::RIGHT_CENTER,
            label,
            theme::mono(),
            palette.weak.gamma_multiply(0.8),
        );
        let bar = |left: f32, inset: f32, colour| {
            let x = right + left..=right + left + 2.5;
            let rect = Rect::from_x_y_ranges(x, row.y_range().shrink(inset));
            painter.rect_filled(rect, 0.0, colour);
        };
        if index.blocks.len() > 1
            && !self.scene.session.hides_tokens()
            && let Some(block) = self.scene.block()
            && block.output_offset.max(bytes.start) < block.output_end().min(bytes.end)
        {
            bar(7.0, 0.0, palette.accent);
        }
        if index.status.is_whole() {
            return;
        }
        let Some(first) = index.run_at_output(bytes.start) else {
            return;
        };
        let runs = || {
            index.runs[first..]
                .iter()
                .take_while(|run| run.output_offset < bytes.end)
                .take(MAX_RUNS_PER_ROW)
        };
        if runs().all(|run| run.integrity == Integrity::Verified) {
            bar(13.0, 0.0, palette.good);
        } else {
            bar(13.0, 3.0, palette.warning);
        }
        self.breaks = runs()
            .filter(|run| run.follows_break)
            .map(|run| run.output_offset)
            .collect();
    }
}
