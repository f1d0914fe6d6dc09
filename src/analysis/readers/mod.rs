//! Which other programs refuse a sound file, and which accept a damaged one.
//!
//! `facts` finds the rules that a file touches. `table` holds all that is known of the readers, and
//! `scripts/readers` holds that table to the readers themselves.

mod facts;
mod table;

#[cfg(test)]
mod tests;

pub use facts::farthest_distance;
pub use table::{Basis, Reaction, Rule};

use crate::document::Document;
use crate::io::{Error, Job};
use facts::Facts;
use table::TABLE;

/// What one reader does with this file, because of one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Behaviour {
    pub reader: &'static str,
    pub reaction: Reaction,
    pub basis: Basis,
}

#[derive(Clone, Debug)]
pub struct Topic {
    pub rule: Rule,
    /// Only of the readers that differ from gzscope.
    pub behaviours: Vec<Behaviour>,
}

#[derive(Clone, Debug)]
pub struct Compatibility {
    /// Whether gzscope reads the file whole. If so the topics are problems, and else faults that some
    /// readers pass.
    pub is_whole: bool,
    pub member_count: u64,
    pub topics: Vec<Topic>,
}

impl Compatibility {
    /// For a file whose scan has ended. It reads only headers.
    pub fn of(document: &Document, job: &Job) -> Result<Self, Error> {
        let facts = Facts::of(document, job)?;
        let topics = facts.rules.iter().map(|&rule| Topic {
            rule,
            behaviours: behaviours(rule, &facts),
        });
        let topics = topics.filter(|it| !it.behaviours.is_empty()).collect();
        let index = document.index();
        Ok(Self {
            is_whole: index.status.is_whole(),
            member_count: index.member_count,
            topics,
        })
    }

    pub fn problems(&self) -> &[Topic] {
        if self.is_whole { &self.topics } else { &[] }
    }

    pub fn tolerated(&self) -> &[Topic] {
        if self.is_whole { &[] } else { &self.topics }
    }

    /// Whether one plain member would remove a problem.
    pub fn needs_plain_copy(&self) -> bool {
        self.problems()
            .iter()
            .any(|it| it.rule.is_of_gzip_framing())
    }
}

fn behaviours(rule: Rule, facts: &Facts) -> Vec<Behaviour> {
    let rows = TABLE.iter().filter(|row| row.rule == rule);
    rows.filter(|row| facts.meet(row.condition))
        .flat_map(|row| {
            row.readers.iter().map(|&reader| Behaviour {
                reader,
                reaction: row.reaction,
                basis: row.basis,
            })
        })
        .collect()
}
