//! Selecting lines from a stream with ripgrep's searcher.

use std::io::{self, Read};

use grep_searcher::{Encoding, Searcher, SearcherBuilder, Sink, SinkMatch};

use super::Pattern;
use crate::io::Error;
use crate::units::size;

/// For one line and the context before it.
const MAX_BUFFER_BYTES: usize = 256 << 20;

#[derive(Debug, thiserror::Error)]
#[error("a line and its context exceed {}, which is the limit", size(MAX_BUFFER_BYTES as u64))]
struct BufferLimitExceeded;

#[derive(Clone, Debug, Default)]
pub struct GrepOptions {
    /// Select the lines that do not match.
    pub is_inverted: bool,
    pub before_context: usize,
    pub after_context: usize,
    pub counts_lines: bool,
    /// Of text with no byte order mark. `None` searches its bytes.
    pub encoding: Option<Encoding>,
}

/// Searches one stream after another, and reuses its buffers.
pub struct Grep {
    pattern: Pattern,
    searcher: Searcher,
}

impl Grep {
    pub fn new(pattern: &Pattern, options: &GrepOptions) -> Self {
        let mut builder = SearcherBuilder::new();
        builder
            .invert_match(options.is_inverted)
            .before_context(options.before_context)
            .after_context(options.after_context)
            .line_number(options.counts_lines)
            .heap_limit(Some(MAX_BUFFER_BYTES));
        Self {
            // A clone has its own regex cache, so threads do not contend for one.
            pattern: pattern.clone(),
            searcher: builder.encoding(options.encoding.clone()).build(),
        }
    }

    /// Passes the selected lines of `content`, and their context, to `sink`. The sink's own errors
    /// are [`Error`]s inside an [`io::Error`].
    pub fn search_reader(
        &mut self,
        content: &mut dyn Read,
        sink: impl Sink<Error = io::Error>,
    ) -> Result<(), Error> {
        let result = self
            .searcher
            .search_reader(self.pattern.get_matcher(), content, sink);
        result.map_err(|error| match Error::from_read(error) {
            // The searcher's only error of its own has no type.
            Error::Read(cause) if cause.to_string().contains("allocation limit") => {
                Error::refused(BufferLimitExceeded)
            }
            other => other,
        })
    }
}

/// A sink that counts the selected lines, and stops the search at `max_count`.
pub struct LineCounter {
    pub count: u64,
    pub max_count: u64,
}

impl Sink for LineCounter {
    type Error = io::Error;

    fn begin(&mut self, _: &Searcher) -> io::Result<bool> {
        Ok(self.max_count > 0)
    }

    fn matched(&mut self, _: &Searcher, _: &SinkMatch) -> io::Result<bool> {
        self.count += 1;
        Ok(self.count < self.max_count)
    }
}
