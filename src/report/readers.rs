//! Whether a file opens elsewhere, in words, for the window and the command alike.

use crate::analysis::readers::{Basis, Behaviour, Compatibility, Reaction, Rule, Topic};
use crate::deflate::WINDOW_BYTES;
use crate::units::{counted, grouped, listed, size};

/// A match from further back than this needs the whole window, so no more has to be known.
pub const HALF_WINDOW_BYTES: u32 = WINDOW_BYTES as u32 / 2;
/// The least that a zlib header can declare (RFC 1950, 2.2).
const MIN_WINDOW_BYTES: u32 = 256;

pub fn answer(compatibility: &Compatibility) -> &'static str {
    let loses_data = |it: &Behaviour| it.reaction == Reaction::LosesData;
    let mut behaviours = compatibility.topics.iter().flat_map(|it| &it.behaviours);
    match (compatibility.is_whole, compatibility.topics.is_empty()) {
        (true, true) => "No known compatibility problem.",
        (true, false) if behaviours.any(loses_data) => {
            "Incompatible: some readers lose data and report no error."
        }
        (true, false) => "Incompatible: some readers reject it.",
        (false, true) => "Damaged: no reader is known to accept it.",
        (false, false) => "Damaged, but some readers report no error.",
    }
}

/// What it is about the file.
pub fn reason(rule: Rule, compatibility: &Compatibility) -> String {
    match rule {
        Rule::SeveralMembers => {
            let members = grouped(compatibility.member_count);
            return format!("It has {members} members, and some readers expect only one.");
        }
        Rule::TrailingZeros => "Zeros follow its last member.",
        Rule::TrailingData => "Other data follows its last member.",
        Rule::LongHeaderText => "A header has a very long name or comment.",
        Rule::NoDistanceCode => "A block that has no matches defines no distance code.",
        Rule::SmallWindow => "Its header declares a smaller window than its matches use.",
        Rule::IncompleteCode => {
            "A Huffman code is incomplete. The data after it cannot be verified."
        }
        Rule::WrongTrailer => "Its checksum or size is wrong, so its output may be wrong too.",
        Rule::ZerosBetweenMembers => "Zero bytes separate two members.",
        Rule::MissingTrailer => "Its checksum and size are missing.",
    }
    .to_owned()
}

/// Each reaction, and the readers that have it.
pub fn reactions(topic: &Topic) -> Vec<[String; 2]> {
    let groups = topic.behaviours.chunk_by(|a, b| a.reaction == b.reaction);
    groups
        .map(|group| {
            let readers: Vec<_> = group.iter().map(reader).collect();
            [heading(group[0].reaction).to_owned(), listed(&readers)]
        })
        .collect()
}

fn heading(reaction: Reaction) -> &'static str {
    match reaction {
        Reaction::LosesData => "Silent data loss:",
        Reaction::LosesDataOrRefuses => "Data loss or error:",
        Reaction::Refuses => "Error:",
        Reaction::Warns => "Read, with exit status 2:",
        Reaction::Reads => "No error:",
    }
}

fn reader(behaviour: &Behaviour) -> String {
    let basis = match behaviour.basis {
        Basis::Run => "",
        Basis::Source => " (from its source code)",
        Basis::Documented => " (as reported)",
    };
    format!("{}{basis}", behaviour.reader)
}

/// Past [`HALF_WINDOW_BYTES`], `farthest` need not be the very farthest distance.
pub fn window(farthest: u32) -> String {
    let needed = size(farthest.max(MIN_WINDOW_BYTES).next_power_of_two().into());
    match farthest {
        0 => "It has no matches, so a reader needs no window for it.".to_owned(),
        1..=HALF_WINDOW_BYTES => format!(
            "A reader needs a window of {needed} for it: the maximum match distance is {}.",
            counted(farthest.into(), "byte")
        ),
        _ => format!("A reader needs a window of {needed} for it."),
    }
}
