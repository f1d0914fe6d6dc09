//! Why a file's sources cannot be listed. All names in here are safe to show.

use crate::units::{counted, grouped, size};

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("not compressed, so its sources have no compressed size")]
    NotCompressed,
    #[error("a source map applies only to a single compressed file")]
    NotOneFile,
    #[error("damaged, so the sizes of its sources are unknown")]
    NotWhole,
    #[error("{0}: not a regular file")]
    NotAFile(String),
    #[error("{map}: source map exceeds the limit of {}", size(*.limit))]
    TooLarge { map: String, limit: u64 },
    #[error("{map}: source map exceeds the limit of {} {what}", grouped(*.limit))]
    TooMany {
        map: String,
        limit: u64,
        what: &'static str,
    },
    #[error("{map}: invalid source map: {reason}")]
    Malformed { map: String, reason: String },
    #[error("{map}: source map assigns no bytes of {file} to a source")]
    NothingMapped { map: String, file: String },
    #[error("{map}: source map does not match {file}, and may be from another build: {misfit}")]
    Misfit {
        map: String,
        file: String,
        misfit: Misfit,
    },
}

/// Lines count from 1 and columns from 0, as tools for JavaScript show them.
#[derive(Debug, thiserror::Error)]
pub enum Misfit {
    #[error(
        "it maps column {} of line {}, which has only {}",
        grouped(*.column), grouped(*.line), counted(*.columns, "column")
    )]
    PastLineEnd {
        line: u64,
        column: u64,
        columns: u64,
    },
    #[error("it maps line {}, and the output ends in line {}", grouped(*.line), grouped(*.lines))]
    PastLastLine { line: u64, lines: u64 },
    #[error("{} of its {} mappings start inside a word", grouped(*.inside), grouped(*.all))]
    InsideWords { inside: u64, all: u64 },
}
