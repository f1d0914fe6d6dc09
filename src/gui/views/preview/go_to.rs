//! What can be typed into Go to offset.

use crate::gui::widgets::controls::parse_number;
use crate::units::grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Offset(u64),
    Line(u64),
}

/// What the gutter counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gutter {
    Lines,
    Offsets,
    HexOffsets,
}

/// A number is what the gutter counts, with or without separators. `0x` always means a hex offset,
/// and `@` a decimal one.
pub fn parse(text: &str, gutter: Gutter, total: u64) -> Option<Destination> {
    let text = text.trim().to_ascii_lowercase();
    let mut line_prefixes = ["line", "l", ":"].into_iter();
    let mut line = line_prefixes.find_map(|prefix| text.strip_prefix(prefix));
    let is_number = !text.starts_with("0x") && parse_number(&text).is_some();
    if gutter == Gutter::Lines && is_number {
        line = Some(&text);
    }
    if let Some(number) = line {
        return parse_number(number)
            .filter(|&line| line > 0)
            .map(Destination::Line);
    }
    let number = |text: &str| {
        let is_bare = text.bytes().all(|byte| byte.is_ascii_hexdigit());
        if gutter == Gutter::HexOffsets && is_bare {
            u64::from_str_radix(text, 16).ok()
        } else {
            parse_number(text)
        }
    };
    let offset = match text.strip_prefix('-') {
        Some(from_end) => total.checked_sub(number(from_end)?),
        None => text
            .strip_prefix('@')
            .map_or_else(|| number(&text), parse_number),
    };
    offset
        .filter(|&offset| offset < total)
        .map(Destination::Offset)
}

/// Parses an offset below `total`: decimal, `0x` hex, or negative from the end.
pub fn parse_offset(text: &str, total: u64) -> Option<u64> {
    match parse(text, Gutter::Offsets, total)? {
        Destination::Offset(offset) => Some(offset),
        Destination::Line(_) => None,
    }
}

pub fn hint(gutter: Gutter, total: u64, lines: Option<u64>) -> String {
    let last = total - 1;
    let decimal = grouped(last);
    let forms = match gutter {
        Gutter::Lines => {
            let last_line = lines.map(|lines| format!(" up to {}", grouped(lines)));
            let last_line = last_line.unwrap_or_default();
            format!("A line{last_line}, or an offset up to {decimal}, such as @12 or 0x3e8.")
        }
        Gutter::Offsets => {
            format!("An offset from 0 to {decimal}, such as 1,000 or 0x3e8, or a line: L12.")
        }
        Gutter::HexOffsets => {
            format!("A hex offset from 0 to {last:x}, or a decimal one with a comma: 1,000.")
        }
    };
    format!("{forms} -1 is the last byte.")
}
