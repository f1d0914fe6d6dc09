//! The words for what the pointer is on.

use std::ops::Range;

use super::bars;
use super::marks::{frames, lost_bits};
use super::plot::MAX_SPELLED_BITS;
use crate::deflate::{Field, FieldKind};
use crate::document::{Item, PlacedToken};
use crate::gui::views::Scene;
use crate::gui::widgets::hover::Card;
use crate::position::StreamBit;
use crate::report::glossary::define;
use crate::report::profile::{Bin, ROLES};
use crate::report::token::{bit_string, effect, meaning_text};
use crate::scan::index::Evidence;
use crate::scan::index::Integrity;
use crate::units::{counted, grouped, percent, ratio, size};

fn extent(scene: &Scene, bits: &Range<StreamBit>) -> String {
    let count = bits.end - bits.start;
    let amount = if count < MAX_SPELLED_BITS {
        counted(count, "bit")
    } else {
        size(count.div_ceil(8))
    };
    format!("{amount} from {}", scene.file_bit(bits.start))
}

pub fn item(scene: &Scene, item: &Item) -> Card {
    let mut card = match item {
        Item::Token(placed) => token(placed),
        Item::Field(field) => header_field(field),
    };
    card.lines.push(extent(scene, &item.bits()));
    card
}

fn token(placed: &PlacedToken) -> Card {
    let effect = effect(placed.token, placed.output_offset);
    Card::new(
        meaning_text(placed.token),
        [bit_string(placed.token), effect],
    )
}

fn header_field(field: &Field) -> Card {
    let value = field.value;
    match field.kind {
        FieldKind::ClenLength(symbol) => {
            let line = format!("For symbol {symbol} of the code-length code.");
            Card::new(format!("Length {value}"), [line])
        }
        FieldKind::Lengths(run) => {
            let symbols = counted(run.count.into(), "symbol");
            let first = run.first;
            let line = format!("For {symbols}, from index {first} of the code lengths.");
            Card::new(format!("Length {value}"), [line])
        }
        kind => {
            let padding = "Padding bits up to the byte boundary.";
            let line = define(kind.name()).unwrap_or(padding);
            Card::new(format!("{} {value}", kind.name()), [line.to_owned()])
        }
    }
}

pub fn bin(scene: &Scene, bin: &Bin) -> Card {
    let total = bin.bits_by_role.iter().sum::<u32>().into();
    let mut shares = Vec::new();
    for (role, bits) in ROLES.into_iter().zip(bin.bits_by_role) {
        if bits > 0 {
            shares.push(format!("{} {}", percent(bits.into(), total), role.name()));
        }
    }
    let output = counted(bin.output.end - bin.output.start, "byte");
    Card {
        title: format!("{:.2} bits per byte", bin.bits_per_byte()),
        lines: vec![
            shares.join(", "),
            extent(scene, &bin.bits),
            format!(
                "{output} of output from offset {}",
                grouped(bin.output.start)
            ),
        ],
    }
}

/// What lies at `bit`, if no token does: a group of blocks, framing, or data that was not decoded.
pub fn stretch(scene: &Scene, bit: StreamBit, groups: &[Range<usize>]) -> Card {
    let index = scene.index;
    let card = |title: &str, line: &str, bits: Range<StreamBit>| {
        Card::new(title, [line.to_owned(), extent(scene, &bits)])
    };
    if let Some(hole) = index.holes().find(|hole| hole.bits.contains(&bit)) {
        let (title, line) = match hole.evidence {
            Evidence::Zeros => (
                "Zero-filled range",
                "Compressed data was overwritten with zeros.",
            ),
            Evidence::Habits => (
                "Probable damage",
                "These bits violate the encoder's invariants.",
            ),
            Evidence::Given => ("Marked as damaged", "Nothing is decoded from here."),
        };
        return card(title, line, hole.bits.clone());
    }
    if let Some(bits) = lost_bits(scene)
        .into_iter()
        .find(|bits| bits.contains(&bit))
    {
        return card("Lost", "Nothing here could be decoded.", bits);
    }
    let group = groups
        .iter()
        .find(|group| bars::bits(&index.blocks[(*group).clone()]).contains(&bit));
    if let Some(group) = group {
        return blocks(scene, group.clone());
    }
    let run = index.run_at_bit(bit).unwrap_or(0);
    for position in run..index.runs.len().min(run + 2) {
        for (name, bits) in frames(index, position) {
            if bits.contains(&bit) {
                let member = grouped(u64::from(index.runs[position].member) + 1);
                let owner = match scene.files_in(bit..bit + 1) {
                    Some(file) if scene.document.has_entries() => file,
                    _ => format!("member {member}"),
                };
                return card(
                    &format!("The {name} of {owner}"),
                    "Click to select the field.",
                    bits,
                );
            }
        }
    }
    let is_beyond = index
        .blocks
        .last()
        .is_none_or(|block| block.end_bit() <= bit);
    let title = if is_beyond && scene.is_scan_stopped() {
        "Not read"
    } else if is_beyond && !index.finished {
        "Not read yet"
    } else if is_beyond && !index.lists_all_blocks() {
        "More blocks than can be listed"
    } else {
        "Outside any block"
    };
    Card {
        title: title.to_owned(),
        lines: vec![format!("At {}", scene.file_bit(bit))],
    }
}

fn blocks(scene: &Scene, group: Range<usize>) -> Card {
    let blocks = &scene.index.blocks[group.clone()];
    let bits = bars::bits(blocks);
    let run = scene.index.run_of(&blocks[0]);
    let output = blocks[blocks.len() - 1].output_end() - blocks[0].output_offset;
    let title = match blocks {
        [block] => format!("Block {}, {}", grouped(group.end as u64), block.type_name()),
        _ => format!(
            "Blocks {} to {}",
            grouped(group.start as u64 + 1),
            grouped(group.end as u64)
        ),
    };
    let ratio = ratio(output as f64 * 8.0, (bits.end - bits.start) as f64);
    let cost = match bars::density(blocks) {
        Some(cost) => format!(": {ratio}, {cost:.2} bits per byte"),
        None => String::new(),
    };
    let state = match run.integrity {
        _ if scene.is_scan_stopped() => "unverified, since decoding was stopped",
        Integrity::Verified => "verified",
        Integrity::Unverified => "not verified by a checksum",
        Integrity::Pending => "not checked yet",
    };
    let member = grouped(u64::from(run.member) + 1);
    let lines = [
        extent(scene, &bits),
        format!("{} of output{cost}", size(output)),
        if scene.document.has_entries() {
            format!("Its file: {state}")
        } else {
            format!("In member {member}: {state}")
        },
    ];
    Card::new(title, lines)
}
