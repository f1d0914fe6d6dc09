//! After a salvage: which ranges of the output are verified, unverified or lost.

use crate::cli::diagnostics::print_error;
use crate::diagnostic::Status;
use crate::scan::index::{Index, Integrity, Run};
use crate::units::{counted, grouped};

/// Further ranges are only counted.
const MAX_LISTED_RANGES: usize = 1000;

pub fn print(index: &Index) {
    if index.status != Status::Damaged {
        return;
    }
    let are_alike =
        |a: &Run, b: &Run| a.integrity == b.integrity && !b.follows_break && !b.is_recovered();
    let mut groups = index.runs.chunk_by(are_alike);
    for group in groups.by_ref().take(MAX_LISTED_RANGES) {
        let start = grouped(group[0].output_offset);
        let end = group[group.len() - 1].output_end();
        if group[0].follows_break {
            print_error(format_args!(
                "output offset {start}: gap; output may be missing"
            ));
        }
        if end > group[0].output_offset {
            let state = describe_run(&group[0]);
            print_error(format_args!(
                "output bytes {start} to {}: {state}",
                grouped(end - 1)
            ));
        }
    }
    let totals = [
        (groups.count() as u64, "more range", "not shown"),
        (
            index.filled_in_all().guessed_bytes,
            "byte",
            "guessed in total",
        ),
        (index.unknown_bytes, "byte", "unknown in total"),
    ];
    for (count, noun, state) in totals.into_iter().filter(|(count, ..)| *count > 0) {
        print_error(format_args!("{} {state}", counted(count, noun)));
    }
}

fn describe_run(run: &Run) -> String {
    let unknown_count = counted(run.unknown_bytes, "unknown byte");
    if run.is_lost() && run.unknown_bytes < run.output_bytes {
        let guessed_count = counted(run.output_bytes - run.unknown_bytes, "byte");
        format!("lost; {guessed_count} guessed, the rest written as ?")
    } else if run.is_lost() {
        "lost; written as ?".to_owned()
    } else if run.integrity == Integrity::Verified {
        "verified".to_owned()
    } else if run.is_recovered() {
        format!("unverified; {unknown_count} written as ?")
    } else {
        "unverified".to_owned()
    }
}
