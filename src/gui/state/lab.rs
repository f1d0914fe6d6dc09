//! The Lab: a text that is compressed again at each keystroke.

use std::sync::Arc;

use crate::analysis::encoders::{Setting, Strategy};
use crate::document::Document;
use crate::format::gzip_member;
use crate::gui::worker::Task;
use crate::io::{Error, Job, Source};
use crate::scan::ScanOptions;
use crate::units::hex;

pub const MAX_LAB_BYTES: usize = 256 << 10;

/// As many as fit on a line of the editor at its narrowest.
const HEX_LINE_BYTES: usize = 8;

pub struct Example {
    pub name: &'static str,
    pub idea: &'static str,
    pub text: &'static str,
    pub strategy: Strategy,
}

pub static EXAMPLES: [Example; 5] = [
    Example {
        name: "Repeated text",
        idea: "Repeated text becomes a match. Change one letter of the last \
             line, and watch its match break in two.",
        text: "The tide comes in and the tide goes out.\nThe wind comes in and the wind \
             goes out.\nThe tide comes in and the tide goes out.\n",
        strategy: Strategy::Default,
    },
    Example {
        name: "Overlapping match",
        idea: "A match may be longer than its distance. Add more of the same, and the \
             file hardly grows.",
        text: "ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha ha",
        strategy: Strategy::Default,
    },
    Example {
        name: "Common letters, short codes",
        idea: "With no matches, only the Huffman tree saves bits. Type many z, and \
             watch z climb the tree.",
        text: "seven serene geese see eleven green trees; these geese never seek sleep, \
             even when the sheep sleep, yet see the breeze freeze",
        strategy: Strategy::HuffmanOnly,
    },
    Example {
        name: "Too short for a tree",
        idea: "A tree has to be described first. Keep typing, and see when the block \
             turns from fixed to dynamic.",
        text: "A few words cost less with the fixed code.",
        strategy: Strategy::Default,
    },
    Example {
        name: "Incompressible text",
        idea: "No letter comes twice, so nothing can be saved, and the header and \
             trailer still take 18 bytes.",
        text: "qZ7!xK2@vM9#bN4$wR8%",
        strategy: Strategy::Default,
    },
];

/// What the Lab compresses, and how.
#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    pub text: String,
    /// Whether the text spells the bytes in hex.
    pub is_hex: bool,
    pub setting: Setting,
    pub example: Option<usize>,
}

impl Experiment {
    pub fn example(number: usize) -> Self {
        let Example { text, strategy, .. } = EXAMPLES[number];
        Self {
            text: text.to_owned(),
            is_hex: false,
            setting: Setting {
                strategy,
                ..Setting::default()
            },
            example: Some(number),
        }
    }

    /// Bytes that an editor could not show are spelled in hex.
    pub fn of(bytes: &[u8], wants_hex: bool, setting: Setting) -> Self {
        let is_untypable =
            |character: char| character.is_control() && !"\n\r\t".contains(character);
        let (text, is_hex) = match str::from_utf8(bytes) {
            Ok(text) if !wants_hex && !text.contains(is_untypable) => (text.to_owned(), false),
            _ => {
                let lines: Vec<String> = bytes.chunks(HEX_LINE_BYTES).map(hex).collect();
                (lines.join("\n"), true)
            }
        };
        Self {
            text,
            is_hex,
            setting,
            example: None,
        }
    }

    /// The example's hint, while its strategy is selected and at least half of its text remains.
    pub fn get_hint(&self) -> Option<&'static str> {
        let example = &EXAMPLES[self.example?];
        let (original, edited) = (example.text.bytes(), self.text.bytes());
        let is_equal = |(left, right): &(u8, u8)| left == right;
        let prefix = original
            .clone()
            .zip(edited.clone())
            .take_while(is_equal)
            .count();
        let suffix = original
            .rev()
            .zip(edited.rev())
            .take_while(is_equal)
            .count();
        let applies = 2 * (prefix + suffix) >= example.text.len()
            && self.setting.strategy == example.strategy;
        applies.then_some(example.idea)
    }

    pub fn content(&self) -> Vec<u8> {
        if !self.is_hex {
            return self.text.as_bytes().to_vec();
        }
        let digits: Vec<u32> = self
            .text
            .chars()
            .filter_map(|digit| digit.to_digit(16))
            .collect();
        let (pairs, _odd_digit) = digits.as_chunks();
        pairs
            .iter()
            .map(|[high, low]| (high << 4 | low) as u8)
            .collect()
    }
}

/// What another setting made of the same text.
#[derive(Clone, Copy, Debug)]
pub struct Earlier {
    pub setting: Setting,
    pub file_bytes: u64,
}

pub struct Lab {
    pub experiment: Experiment,
    /// What is being compressed, or was last.
    started: Option<Experiment>,
    task: Option<Task<Arc<Document>>>,
    /// The experiment of the last result, and the size of its file.
    last: Option<(Experiment, u64)>,
    /// If the last result differs from the one before only in how it was compressed.
    pub before: Option<Earlier>,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            experiment: Experiment::example(0),
            started: None,
            task: None,
            last: None,
            before: None,
        }
    }
}

impl Lab {
    pub fn is_busy(&self) -> bool {
        self.task.is_some() || self.started.as_ref() != Some(&self.experiment)
    }

    pub fn start_over(&mut self) {
        self.started = None;
        self.task = None;
    }

    fn note_result(&mut self, file_bytes: u64) {
        let Some(experiment) = self.started.clone() else {
            return;
        };
        self.before = None;
        if let Some((last, file_bytes)) = self.last.take()
            && last.text == experiment.text
            && last.setting != experiment.setting
        {
            self.before = Some(Earlier {
                setting: last.setting,
                file_bytes,
            });
        }
        self.last = Some((experiment, file_bytes));
    }

    /// Returns the next result. An encoder cannot be stopped, so one runs at a time, and then the
    /// newest text.
    pub fn poll(&mut self, context: &egui::Context) -> Option<Result<Arc<Document>, Error>> {
        let result = self.task.as_ref().and_then(Task::poll);
        if result.is_some() {
            self.task = None;
        }
        if let Some(Ok(document)) = &result {
            self.note_result(document.source().bytes());
        }
        if self.task.is_none() && self.is_busy() {
            let content = self.experiment.content();
            let setting = self.experiment.setting;
            self.started = Some(self.experiment.clone());
            self.task = Some(Task::start(context, move |job| {
                compress(&content, setting, job)
            }));
        }
        result
    }
}

fn compress(content: &[u8], setting: Setting, job: &Job) -> Result<Arc<Document>, Error> {
    let file = gzip_member(&setting.encode(content)?, content);
    let document = Document::new(Source::memory("lab.gz", file));
    let options = ScanOptions {
        threads: 1,
        ..ScanOptions::default()
    };
    document.scan(options, job)?;
    Ok(Arc::new(document))
}
