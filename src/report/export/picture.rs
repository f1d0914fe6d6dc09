//! A whole tree as SVG or as Graphviz DOT.

use std::io::Write;
use std::path::Path;

use super::diagram::Diagram;
use super::overview;
use crate::deflate::Alphabet;
use crate::io::Error;
use crate::report::detail::BlockDetail;
use crate::units::{counted, grouped};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Svg,
    Dot,
}

/// How a tree is drawn. DOT leaves the drawing to Graphviz, so it is the same for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TreeForm {
    #[default]
    Diagram,
    Overview,
}

impl PictureFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" => Some(Self::Svg),
            "dot" | "gv" => Some(Self::Dot),
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Dot => "dot",
        }
    }
}

pub fn tree_picture(
    detail: &BlockDetail,
    alphabet: Alphabet,
    form: TreeForm,
    format: PictureFormat,
    writer: &mut impl Write,
) -> Result<(), Error> {
    let table = detail.code_table(alphabet);

    let title = format!(
        "Block {}: the {} tree, {}",
        grouped(detail.number),
        alphabet.name(),
        counted(table.len() as u64, "code")
    );
    let written = match (format, form) {
        (PictureFormat::Svg, TreeForm::Overview) => overview::svg(table, alphabet, &title, writer),
        (PictureFormat::Svg, TreeForm::Diagram) => {
            Diagram::new(table, alphabet).svg(&title, writer)
        }
        (PictureFormat::Dot, _) => Diagram::new(table, alphabet).dot(&title, writer),
    };
    written.map_err(Error::Write)
}
