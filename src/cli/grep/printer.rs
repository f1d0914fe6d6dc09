//! Printing the results for one input with ripgrep's printer, adjusted to GNU grep's output.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::ColorChoice;
use grep_matcher::{Match, Matcher, NoCaptures, NoError};
use grep_printer::{ColorSpecs, Standard, StandardBuilder, StandardSink};
use grep_regex::RegexMatcher;
use grep_searcher::{Searcher, Sink, SinkContext, SinkMatch};
use termcolor::{Ansi, ColorSpec, WriteColor};

use super::Message;
use super::arguments::{Arguments, OutputMode};
use crate::archive::FileVisitor;
use crate::cli::input::is_standard_stream;
use crate::cli::terminal;
use crate::io::{Emit, Error};
use crate::search::{Grep, LineCounter, Pattern};
use crate::units::{printable, printable_path};

const CHUNK_BYTES: usize = 64 << 10;

pub struct PrintOptions {
    pub mode: OutputMode,
    pub is_line_buffered: bool,
    builder: StandardBuilder,
    /// For matching lines in the context that follows `max_count` selected lines.
    context_builder: StandardBuilder,
    max_count: u64,
    /// `None` prints the names of entries only.
    prints_names: Option<bool>,
    only_matching: bool,
    separates_groups: bool,
    /// A terminal gets control characters escaped.
    is_terminal: bool,
    has_colour: bool,
}

impl PrintOptions {
    pub fn new(arguments: &Arguments, has_many_files: bool, is_terminal: bool) -> Self {
        let has_colour = match arguments.color {
            ColorChoice::Auto => terminal::is_colour_enabled(),
            choice => choice == ColorChoice::Always,
        };
        let mut builder = StandardBuilder::new();
        builder
            .only_matching(arguments.only_matching)
            .byte_offset(arguments.byte_offset)
            .separator_context(None);
        if has_colour {
            builder.color_specs(ColorSpecs::default_with_color());
        }
        let mut context_builder = builder.clone();
        context_builder.separator_field_match(b"-".into());
        let is_decided = arguments.no_filename || arguments.with_filename || has_many_files;
        Self {
            mode: arguments.get_output_mode(),
            is_line_buffered: is_terminal || arguments.line_buffered,
            builder,
            context_builder,
            max_count: arguments.get_max_count(),
            prints_names: is_decided.then_some(!arguments.no_filename),
            only_matching: arguments.only_matching,
            separates_groups: arguments.has_context(),
            is_terminal,
            has_colour,
        }
    }
}

/// Collects output into chunks for the thread that prints.
struct Output<'a> {
    buffer: RefCell<Ansi<Vec<u8>>>,
    emit: RefCell<Emit<'a, Message>>,
    options: &'a PrintOptions,
}

impl Output<'_> {
    /// Sends the buffered output, and then `message`.
    fn emit(&self, message: Option<Message>) -> Result<(), Error> {
        let mut emit = self.emit.borrow_mut();
        let bytes = std::mem::take(self.buffer.borrow_mut().get_mut());
        let capacity = bytes.len();
        if !bytes.is_empty() {
            emit(Message::Output(bytes))?;
        }
        self.buffer
            .borrow_mut()
            .get_mut()
            .reserve(capacity.min(2 * CHUNK_BYTES));
        message.map_or(Ok(()), &mut *emit)
    }

    fn end_line(&self) -> Result<(), Error> {
        let is_due =
            self.options.is_line_buffered || self.buffer.borrow().get_ref().len() >= CHUNK_BYTES;
        if is_due { self.emit(None) } else { Ok(()) }
    }
}

impl Write for &Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut buffer = self.buffer.borrow_mut();
        if self.options.is_terminal {
            buffer.write_all(escape_for_terminal(bytes).as_bytes())
        } else {
            buffer.write_all(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl WriteColor for &Output<'_> {
    fn supports_color(&self) -> bool {
        self.options.has_colour
    }

    fn set_color(&mut self, spec: &ColorSpec) -> io::Result<()> {
        if self.options.has_colour {
            self.buffer.borrow_mut().set_color(spec)
        } else {
            Ok(())
        }
    }

    fn reset(&mut self) -> io::Result<()> {
        if self.options.has_colour {
            self.buffer.borrow_mut().reset()
        } else {
            Ok(())
        }
    }
}

/// Escapes control characters, except tabs and the line end.
fn escape_for_terminal(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let (line, line_end) = text
        .strip_suffix('\n')
        .map_or((&*text, ""), |line| (line, "\n"));
    let fields = line.strip_suffix('\r').unwrap_or(line).split('\t');
    fields.map(printable).collect::<Vec<_>>().join("\t") + line_end
}

pub struct FilePrinter<'a> {
    grep: &'a mut Grep,
    matcher: NonEmptyMatcher<'a>,
    path: &'a Path,
    output: Output<'a>,
    pub has_failed: bool,
}

impl<'a> FilePrinter<'a> {
    pub fn new(
        grep: &'a mut Grep,
        pattern: &'a Pattern,
        options: &'a PrintOptions,
        path: &'a Path,
        emit: Emit<'a, Message>,
    ) -> Self {
        Self {
            grep,
            matcher: NonEmptyMatcher(pattern.get_matcher()),
            path: if is_standard_stream(path) {
                Path::new("(standard input)")
            } else {
                path
            },
            output: Output {
                buffer: RefCell::new(Ansi::new(Vec::new())),
                emit: RefCell::new(emit),
                options,
            },
            has_failed: false,
        }
    }

    pub fn emit(&self, message: Message) -> Result<(), Error> {
        self.output.emit(Some(message))
    }

    fn format_name(&self, entry_path: &[u8]) -> PathBuf {
        let mut name = self.path.as_os_str().to_owned();
        if !entry_path.is_empty() {
            name.push(":");
            #[cfg(unix)]
            name.push(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(entry_path));
            #[cfg(not(unix))]
            name.push(&*String::from_utf8_lossy(entry_path));
        }
        if self.output.options.is_terminal {
            printable_path(name.as_ref()).into()
        } else {
            name.into()
        }
    }

    fn print_summary(&self, name: &Path, prints_name: bool, count: u64) -> io::Result<()> {
        let mut output = &self.output;
        let name = name.as_os_str().as_encoded_bytes();
        match (output.options.mode, count) {
            (OutputMode::Count, _) if prints_name => output
                .write_all(name)
                .and_then(|()| writeln!(output, ":{count}")),
            (OutputMode::Count, _) => writeln!(output, "{count}"),
            (OutputMode::NameIfSelected, 1..) | (OutputMode::NameIfNotSelected, 0) => {
                output.write_all(name).and_then(|()| writeln!(output))
            }
            _ => Ok(()),
        }
    }
}

impl FileVisitor for FilePrinter<'_> {
    fn visit_file(&mut self, entry_path: &[u8], content: &mut dyn Read) -> Result<(), Error> {
        let name = self.format_name(entry_path);
        let options = self.output.options;
        let prints_name = options.prints_names.unwrap_or(!entry_path.is_empty());
        if options.mode != OutputMode::Lines {
            let mut counter = LineCounter {
                count: 0,
                max_count: options.max_count,
            };
            let result = self.grep.search_reader(content, &mut counter);
            if counter.count > 0 {
                self.emit(Message::Selected)?;
            }
            result?;
            self.print_summary(&name, prints_name, counter.count)
                .map_err(Error::Write)?;
            return self.output.emit(None);
        }
        let name = prints_name.then_some(&*name);
        let mut printer = options.builder.build(&self.output);
        let mut context_printer = options.context_builder.build(&self.output);
        let sink = LineSink {
            inner: create_sink(&mut printer, &self.matcher, name),
            trailing_context: create_sink(&mut context_printer, &self.matcher, name),
            trailing_line_count: 0,
            matcher: &self.matcher,
            output: &self.output,
            previous_line_end: None,
            selected_count: 0,
        };
        self.grep.search_reader(content, sink)?;
        self.output.emit(None)
    }

    fn report_error(&mut self, entry_path: &[u8], error: Error) -> Result<(), Error> {
        self.has_failed = true;
        self.emit(Message::Failed(self.format_name(entry_path), error))
    }
}

/// GNU grep neither prints nor highlights an empty match.
struct NonEmptyMatcher<'a>(&'a RegexMatcher);

impl Matcher for NonEmptyMatcher<'_> {
    type Captures = NoCaptures;
    type Error = NoError;

    fn find_at(&self, haystack: &[u8], mut start: usize) -> Result<Option<Match>, NoError> {
        while start < haystack.len() {
            match self.0.find_at(haystack, start)? {
                Some(found) if found.is_empty() => start = found.end() + 1,
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    fn new_captures(&self) -> Result<NoCaptures, NoError> {
        Ok(NoCaptures::new())
    }
}

type PrinterSink<'s, 'o, 'a> = StandardSink<'s, 's, &'s NonEmptyMatcher<'s>, &'o Output<'a>>;

fn create_sink<'s, 'o, 'a>(
    printer: &'s mut Standard<&'o Output<'a>>,
    matcher: &'s NonEmptyMatcher<'s>,
    name: Option<&'s Path>,
) -> PrinterSink<'s, 'o, 'a> {
    match name {
        Some(name) => printer.sink_with_path(matcher, name),
        None => printer.sink(matcher),
    }
}

/// Follows GNU grep where ripgrep's printer differs: in group separators, in the lines that `-o`
/// omits, and in matching lines after the count of `-m`, which are context.
struct LineSink<'s, 'o, 'a> {
    inner: PrinterSink<'s, 'o, 'a>,
    trailing_context: PrinterSink<'s, 'o, 'a>,
    /// Lines since the last one that `-m` allows, including that one.
    trailing_line_count: usize,
    matcher: &'s NonEmptyMatcher<'s>,
    output: &'o Output<'a>,
    previous_line_end: Option<u64>,
    selected_count: u64,
}

impl LineSink<'_, '_, '_> {
    /// Returns whether the line is to be printed. `is_matching` is false for a line that is
    /// selected by `-v`, or is context without it.
    fn begin_line(&mut self, offset: u64, line: &[u8], is_matching: bool) -> io::Result<bool> {
        let options = self.output.options;
        match self.previous_line_end.replace(offset + line.len() as u64) {
            None if options.separates_groups => self.output.emit(Some(Message::FirstGroup))?,
            Some(end) if options.separates_groups && end != offset => {
                self.output.write_all(b"--\n")?
            }
            _ => {}
        }
        let text = line.strip_suffix(b"\n").unwrap_or(line);
        Ok(!options.only_matching || is_matching && self.matcher.is_match(text)?)
    }

    /// Returns whether the search continues. The searcher's own `max_matches` is not used, because
    /// it panics when an inverted search has trailing context.
    fn end_line(&mut self, searcher: &Searcher) -> io::Result<bool> {
        self.output.end_line()?;
        self.trailing_line_count +=
            usize::from(self.selected_count >= self.output.options.max_count);
        Ok(self.trailing_line_count <= searcher.after_context())
    }
}

impl Sink for LineSink<'_, '_, '_> {
    type Error = io::Error;

    fn matched(&mut self, searcher: &Searcher, line: &SinkMatch) -> io::Result<bool> {
        self.selected_count += 1;
        if self.selected_count == 1 {
            self.output.emit(Some(Message::Selected))?;
        }
        let is_context = self.selected_count > self.output.options.max_count;
        let is_matching = !searcher.invert_match() && !is_context;
        if self.begin_line(line.absolute_byte_offset(), line.bytes(), is_matching)? {
            let sink = if is_context {
                &mut self.trailing_context
            } else {
                &mut self.inner
            };
            sink.matched(searcher, line)?;
        }
        self.end_line(searcher)
    }

    fn context(&mut self, searcher: &Searcher, line: &SinkContext) -> io::Result<bool> {
        if self.begin_line(
            line.absolute_byte_offset(),
            line.bytes(),
            searcher.invert_match(),
        )? {
            self.inner.context(searcher, line)?;
        }
        self.end_line(searcher)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn control_characters_do_not_reach_a_terminal() {
        assert_eq!(
            super::escape_for_terminal(b"a\tb\x1b[2J\rc\r\n"),
            "a\tb\\x1b[2J\\rc\n"
        );
    }
}
