//! Writing SVG, and the colours that all pictures of a tree share.

use std::fmt::{self, Display};
use std::io::{self, Write};

use crate::report::symbol::Role;

pub const MARGIN: f32 = 24.0;
pub const TITLE_HEIGHT: f32 = 44.0;
/// From the middle of a line of text down to its baseline.
pub const BASELINE_DROP: f32 = 4.0;
pub const EDGE_COLOUR: &str = "#8a93a3";
pub const FAINT_COLOUR: &str = "#5b6472";

/// The ink and the fill of a leaf, on white.
pub fn colours(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Literal => ("#0b66b3", "#e2effa"),
        Role::Length => ("#9a5700", "#fcefd9"),
        Role::Distance => ("#00735a", "#dcf4ec"),
        _ => ("#6f4bc4", "#eee8fb"),
    }
}

/// An element's name and attributes. Shown as it is, it opens the element.
pub struct Tag {
    name: &'static str,
    attributes: String,
}

impl Tag {
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            attributes: String::new(),
        }
    }

    /// The value is not escaped, so it must never come from a file.
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.attributes += &format!(" {name}=\"{value}\"");
        self
    }

    /// Writes the element with nothing in it.
    pub fn write(self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "<{}{}/>", self.name, self.attributes)
    }

    /// Writes the element around `text`, which is escaped.
    pub fn write_text(self, text: &str, out: &mut impl Write) -> io::Result<()> {
        let text = text
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        writeln!(out, "{self}{text}</{}>", self.name)
    }
}

impl Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}{}>", self.name, self.attributes)
    }
}

/// Opens a white picture with its title at the top.
pub fn start(title: &str, width: f32, height: f32, out: &mut impl Write) -> io::Result<()> {
    let svg = Tag::new("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("width", width)
        .with("height", height)
        .with("viewBox", format!("0 0 {width} {height}"))
        .with("font-family", "monospace")
        .with("font-size", 12);
    writeln!(out, "{svg}")?;
    Tag::new("title").write_text(title, out)?;
    Tag::new("rect")
        .with("width", "100%")
        .with("height", "100%")
        .with("fill", "white")
        .write(out)?;
    Tag::new("text")
        .with("x", MARGIN)
        .with("y", 30)
        .with("font-family", "sans-serif")
        .with("font-size", 15)
        .with("font-weight", "bold")
        .write_text(title, out)
}
