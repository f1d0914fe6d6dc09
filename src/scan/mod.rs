//! The one pass over a file that checks it and builds its index.
//!
//! - `recognise` finds out how the file is framed, and where its data starts.
//! - `scanner` goes from member to member, `decoder` decodes each, and `builder` writes the index.
//! - `failure` is the boundary to `recovery`, and `history` lets that examine the failed run.
//! - `search` finds a member or block at an unknown position.
//! - `parallel` lets other threads work ahead.
//! - `content` checks what the output holds, and `review` adds what can only be said at the end.

mod builder;
mod content;
pub mod decode;
mod decoder;
pub mod failure;
pub mod history;
pub mod index;
mod options;
mod parallel;
mod recognise;
mod review;
mod scanner;
pub mod search;

use content::ContentCheck;
pub use options::{ScanInput, ScanMode, ScanOptions};
pub use parallel::HelpUsed;
pub use recognise::{Recognised, Start, recognise};
use scanner::Scanner;

use crate::diagnostic::Diagnostic;
use crate::format::{Hints, Part, PartKind};
use crate::io::{Error, Job, Phase, Source};

use crate::scan::decode::{Follower, Followers};
use crate::scan::index::{Index, SharedIndex};

/// Checks `source` and fills `index`, which must be empty. Other threads may read it meanwhile.
pub fn scan(
    source: &Source,
    hints: &Hints,
    recognised: &Recognised,
    index: &SharedIndex,
    options: ScanOptions,
    follower: &mut dyn Follower,
    job: &Job,
) -> Result<HelpUsed, Error> {
    let mut help_used = HelpUsed::default();
    match recognised {
        Recognised::Stream(layout, found) => {
            begin_progress(source, layout.stream.bytes(), job);
            let mut content = ContentCheck::new(&*layout.container);
            let mut followers = Followers::of(follower);
            followers.add(&mut content);
            let input = ScanInput {
                source,
                hints,
                layout,
                options,
                job,
            };
            let walked = Scanner::new(input, index, followers).walk(*found)?;
            help_used = walked.help_used;
            source.read_to_end(job)?;
            review::review_file(input, index, &walked, &content)?;
        }
        Recognised::Foreign(diagnostic) => {
            note_foreign(&mut index.write(), diagnostic, source.bytes())
        }
    }
    // Adding up may take a while, so readers are not locked out for it.
    let unknown_bytes = index.read().runs.iter().map(|run| run.unknown_bytes).sum();
    let mut index = index.write();
    index.unknown_bytes = unknown_bytes;
    index.finished = true;
    Ok(help_used)
}

fn begin_progress(source: &Source, bytes: u64, job: &Job) {
    let total = if source.is_pipe() { 0 } else { bytes };
    job.begin(Phase::Decoding, total);
}

fn note_foreign(index: &mut Index, diagnostic: &Diagnostic, file_bytes: u64) {
    index.add_diagnostic(diagnostic.clone(), None);
    if file_bytes > 0 {
        index.parts = vec![Part::new(0..file_bytes, PartKind::Foreign, "Not decoded")];
    }
}
