//! Code lengths in which a run is too long or too short, so that all after it is shifted.
//!
//! Compared index by index, such an array differs almost everywhere. So it is aligned run by run.

use std::ops::Range;

use super::difference::Difference;
use super::layout::PastedEntries;
use crate::deflate::Alphabet;
use crate::report::array::{Array, Repeat, Subject, Value};
use crate::units::counted;

pub const SLIP: &str = "A run is miscounted, which shifts all that follows it. Symbol 16 repeats \
                        3 + extra times, 17 gives 3 + extra zeros, and 18 gives 11 + extra.";

/// Neighbours of the right array that have the same value.
struct Run {
    indices: Range<usize>,
    value: u32,
}

/// The runs whose counts account for every difference, or `None` if none do.
pub fn runs(array: &Array, reading: &PastedEntries) -> Option<Vec<Difference>> {
    use Alphabet::{Distance, LiteralLength};
    if !matches!(array.subject, Subject::Lengths(LiteralLength | Distance)) {
        return None;
    }
    let pasted = numbers(reading)?;
    // A decoder that reads a fixed number of lengths loses the last ones, or reads on past them.
    let is_cut_to_size = pasted.len() == array.values.len();
    let mut rest = &pasted[..];
    let mut differences = Vec::new();
    let mut aligned_runs = 0;
    for run in right_runs(array) {
        let count = rest.iter().take_while(|&&value| value == run.value).count();
        rest = &rest[count..];
        let is_last = run.indices.end == array.values.len();
        let is_shifted_end = is_cut_to_size && rest.is_empty() && !differences.is_empty();
        if is_shifted_end || (is_last && run.value == 0) {
            break;
        }
        if count == run.indices.len() {
            aligned_runs += 1;
        } else if count > 0 && (run.value == 0 || !repeats_in(array, &run).is_empty()) {
            differences.push(difference(array, &run, count));
        } else {
            return None;
        }
    }
    let is_rest_explained = is_cut_to_size || rest.iter().all(|&value| value == 0);
    let is_telling = !differences.is_empty() && aligned_runs > differences.len();
    (is_rest_explained && is_telling).then_some(differences)
}

/// The paste by index, with 0 for what it leaves out. `None` if any value is no number.
fn numbers(reading: &PastedEntries) -> Option<Vec<u32>> {
    let last = reading.entries.iter().map(|entry| entry.index).max()?;
    let mut numbers = vec![0; last + 1];
    for entry in &reading.entries {
        if !entry.value.is_blank() {
            numbers[entry.index] = entry.value.number()?;
        }
    }
    Some(numbers)
}

fn right_runs(array: &Array) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut start = 0;
    for equal in array.values.chunk_by(|one, next| one == next) {
        let value = match equal[0] {
            Value::Number { value, .. } => value,
            Value::Unused | Value::Code(_) => 0,
        };
        let indices = start..start + equal.len();
        start = indices.end;
        runs.push(Run { indices, value });
    }
    runs
}

fn repeats_in<'a>(array: &'a Array, run: &Run) -> Vec<&'a Repeat> {
    let repeats = array.repeats.iter();
    repeats
        .filter(|repeat| run.indices.contains(&repeat.first_index))
        .collect()
}

fn difference(array: &Array, run: &Run, pasted_count: usize) -> Difference {
    let index = run.indices.start;
    let yours = match run.value {
        0 => counted(pasted_count as u64, "zero"),
        value => format!("{} of {value}", counted(pasted_count as u64, "length")),
    };
    let mut text = format!(
        "{}: actual {yours} from here, expected {}.",
        array.name_of(index),
        run.indices.len()
    );
    for repeat in repeats_in(array, run) {
        text += &format!(
            " Symbol {} at bit {} gives {}.",
            repeat.symbol,
            repeat.file_bit.grouped(),
            repeat.count
        );
    }
    Difference { index, text }
}
