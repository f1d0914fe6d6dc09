//! The flags of `gzscope grep`, which are GNU grep's.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{ArgAction, Args, ColorChoice};
use grep_searcher::Encoding;

use crate::cli::diagnostics::Failure;
use crate::cli::help::format_footer;
use crate::cli::input::{FormatFlags, is_standard_stream};
use crate::io::Error;
use crate::search::{GrepOptions, MAX_PATTERN_BYTES, Pattern, Syntax};
use crate::units::printable_path;

const NOTES: &str = "Patterns have ripgrep's syntax, which has no back-references. An uncompressed file is searched as it is, and each entry of a tar or ZIP as a file named ARCHIVE:ENTRY.

Exit status: 0 if a line is selected, 1 if none is, 2 for a damaged or unreadable file.";

/// Print the lines that match a pattern, as zgrep does
#[derive(Args)]
#[command(disable_help_flag = true, args_override_self = true)]
#[command(
    override_usage = "gzscope grep [OPTIONS] <PATTERN> [FILE]...\n       gzscope grep [OPTIONS] -e <PATTERN>... [FILE]..."
)]
#[command(after_help = format_footer(NOTES, &[
    ("grep -n -2 timeout app.log.gz", "print line numbers and context"),
    ("grep -r -F 'id=42' /var/log", "search a directory"),
    ("grep -l TODO source.tar.gz", "name the entries that match"),
]))]
pub struct Arguments {
    /// A regular expression, unless -e or -f is given, and then the files; - or none for standard input
    #[arg(value_name = "PATTERN, FILE", required_unless_present_any = ["regexp", "file"])]
    operands: Vec<OsString>,
    /// Use this pattern. Repeatable
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    regexp: Vec<String>,
    /// Read patterns from this file, one per line. Repeatable
    #[arg(short = 'f', long, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Treat the patterns as literal strings
    #[arg(short = 'F', long)]
    fixed_strings: bool,
    /// Ignore case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match only whole words
    #[arg(short, long)]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long)]
    line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Search the files below each directory
    #[arg(short, long)]
    pub recursive: bool,
    /// Encoding of text with no byte order mark, such as latin1 or shift_jis
    #[arg(long, value_name = "LABEL", value_parser = parse_encoding)]
    encoding: Option<Encoding>,
    /// Stop reading a file after N selected lines
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
    /// Print only the matching parts of each line
    #[arg(short, long)]
    pub only_matching: bool,
    /// Print only the number of selected lines
    #[arg(short, long)]
    count: bool,
    /// Print only the names of files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    files_with_matches: bool,
    /// Print only the names of files with no selected line
    #[arg(short = 'L', long)]
    files_without_match: bool,
    /// Print nothing, and exit at the first selected line
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Print no message about a missing or unreadable file
    #[arg(short = 's', long)]
    pub no_messages: bool,
    /// Print line numbers
    #[arg(short = 'n', long)]
    line_number: bool,
    /// Print byte offsets
    #[arg(short, long)]
    pub byte_offset: bool,
    /// Never print file names
    #[arg(short = 'h', long, overrides_with = "with_filename")]
    pub no_filename: bool,
    /// Always print file names
    #[arg(short = 'H', long)]
    pub with_filename: bool,
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N")]
    after_context: Option<usize>,
    /// Print N lines before each selected line
    #[arg(short = 'B', long, value_name = "N")]
    before_context: Option<usize>,
    /// Print N lines before and after each selected line; -N does the same
    #[arg(short = 'C', long, value_name = "N")]
    context: Option<usize>,
    /// When to highlight matches
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "auto")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub color: ColorChoice,
    /// Flush the output after each line
    #[arg(long)]
    pub line_buffered: bool,
    /// Accepted and ignored, as is -a
    #[arg(short = 'E', short_alias = 'a', long, alias = "text")]
    extended_regexp: bool,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
    #[command(flatten)]
    pub format: FormatFlags,
}

/// What is printed for each file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputMode {
    Lines,
    Count,
    NameIfSelected,
    NameIfNotSelected,
    Quiet,
}

fn parse_encoding(label: &str) -> Result<Encoding, &'static str> {
    Encoding::new(label).map_err(|_| "expected a label such as latin1, utf-16le or shift_jis")
}

impl Arguments {
    fn has_pattern_operand(&self) -> bool {
        self.regexp.is_empty() && self.file.is_empty()
    }

    pub fn get_paths(&self) -> Vec<PathBuf> {
        let operands = self.operands.iter().skip(self.has_pattern_operand().into());
        operands.map(PathBuf::from).collect()
    }

    /// `None` if no line can be selected and nothing is printed, where GNU grep reads no file.
    pub fn compile_pattern(&self) -> Result<Option<Pattern>, Failure> {
        let mut texts: Vec<&str> = self.regexp.iter().map(String::as_str).collect();
        if self.has_pattern_operand() {
            let text = self.operands.first().and_then(|operand| operand.to_str());
            texts.push(text.ok_or(Failure::usage(
                r"the pattern is not UTF-8; write other bytes as (?-u:\xe9)",
            ))?);
        }
        let file_texts = self.file.iter().map(|path| read_pattern_file(path));
        let file_texts = file_texts.collect::<Result<Vec<_>, _>>()?;
        let expressions: Vec<&str> = texts
            .iter()
            .flat_map(|text| text.split('\n'))
            .chain(file_texts.iter().flat_map(|text| text.lines()))
            .collect();
        let syntax = Syntax {
            is_fixed: self.fixed_strings,
            ignores_case: self.ignore_case,
            is_whole_word: self.word_regexp,
            is_whole_line: self.line_regexp,
            ..Syntax::default()
        };
        let hint = if self.fixed_strings {
            ""
        } else {
            "; use -F for a literal string"
        };
        let pattern = Pattern::of_expressions(&expressions, syntax);
        let pattern = pattern.map_err(|message| Failure::Usage(format!("{message}{hint}")))?;
        let selects_nothing =
            self.max_count == Some(0) || expressions.is_empty() && !self.invert_match;
        Ok((!selects_nothing || self.files_without_match).then_some(pattern))
    }

    pub fn get_output_mode(&self) -> OutputMode {
        match self {
            Self { quiet: true, .. } => OutputMode::Quiet,
            Self {
                files_with_matches: true,
                ..
            } => OutputMode::NameIfSelected,
            Self {
                files_without_match: true,
                ..
            } => OutputMode::NameIfNotSelected,
            Self { count: true, .. } => OutputMode::Count,
            _ => OutputMode::Lines,
        }
    }

    /// Even a context of 0 lines separates the groups.
    pub fn has_context(&self) -> bool {
        self.before_context
            .or(self.after_context)
            .or(self.context)
            .is_some()
    }

    /// How many selected lines of a file decide its output.
    pub fn get_max_count(&self) -> u64 {
        let max_count = self.max_count.unwrap_or(u64::MAX);
        match self.get_output_mode() {
            OutputMode::Lines | OutputMode::Count => max_count,
            _ => max_count.min(1),
        }
    }

    pub fn get_search_options(&self) -> GrepOptions {
        let mut options = GrepOptions {
            is_inverted: self.invert_match,
            encoding: self.encoding.clone(),
            ..GrepOptions::default()
        };
        if self.get_output_mode() == OutputMode::Lines {
            options.before_context = self.before_context.or(self.context).unwrap_or(0);
            options.after_context = self.after_context.or(self.context).unwrap_or(0);
            options.counts_lines = self.line_number;
        }
        options
    }
}

fn read_pattern_file(path: &Path) -> Result<String, Failure> {
    let open_error = |error| Error::Open(path.to_owned(), error);
    let file: Box<dyn Read> = if is_standard_stream(path) {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path).map_err(open_error)?)
    };
    let mut bytes = Vec::new();
    file.take(MAX_PATTERN_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(open_error)?;
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let path = printable_path(path);
    if bytes.len() > MAX_PATTERN_BYTES {
        return Err(Failure::Usage(format!(
            "{path}: larger than the limit of {MAX_PATTERN_BYTES} bytes"
        )));
    } else if is_malformed {
        return Err(Failure::Usage(format!(
            "{path}: the patterns are not UTF-8"
        )));
    }
    Ok(text.into_owned())
}

/// Rewrites `-3`, also within `-n3`, as `-C 3`, because clap has no numeric flags. `words` is the
/// whole command line.
pub fn expand_context_shorthand(words: &mut Vec<OsString>) {
    let command = Arguments::augment_args(clap::Command::new("grep"));
    let has_value = |argument: &&clap::Arg| {
        argument.get_action().takes_values() && !argument.is_require_equals_set()
    };
    let valued_flags: Vec<_> = command.get_arguments().filter(has_value).collect();
    let takes_value = |letter| {
        valued_flags
            .iter()
            .any(|flag| flag.get_short() == Some(letter))
    };
    let mut index = 2;
    while let Some(word) = words.get(index).filter(|word| *word != "--") {
        let word = word.to_str().unwrap_or_default().to_owned();
        index += 1;
        if let Some(name) = word.strip_prefix("--") {
            index += usize::from(
                valued_flags
                    .iter()
                    .any(|flag| flag.get_long() == Some(name)),
            );
        } else if word.starts_with('-')
            && let Some(start) =
                word.find(|letter: char| letter.is_ascii_digit() || takes_value(letter))
        {
            let rest = word[start..].trim_start_matches(|letter: char| letter.is_ascii_digit());
            let digits = &word[start..word.len() - rest.len()];
            if digits.is_empty() {
                index += usize::from(rest.len() == 1);
                continue;
            }
            words[index - 1] = format!("{}C{digits}", &word[..start]).into();
            if !rest.is_empty() {
                words.insert(index, format!("-{rest}").into());
            }
        }
    }
}
