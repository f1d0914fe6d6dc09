//! The layout of `--help`, and suggestions for a mistyped command.

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::Path;

use clap::CommandFactory;
use clap::error::ErrorKind;

use super::Arguments;
use crate::units::printable;

const GROUPS: [(&str, &[&str]); 3] = [
    (
        "Everyday commands",
        &[
            "info", "test", "cat", "extract", "list", "grep", "compare", "repair",
        ],
    ),
    (
        "Analysis",
        &["encoders", "readers", "explain", "tokens", "tree"],
    ),
    ("Decoder debugging", &["check", "practice"]),
];

/// What other tools call each command.
const SYNONYMS: [(&str, &[&str]); 8] = [
    ("compare", &["diff", "cmp", "zdiff", "zcmp"]),
    ("cat", &["zcat", "gzcat", "tail"]),
    (
        "extract",
        &[
            "decompress",
            "uncompress",
            "gunzip",
            "unzip",
            "untar",
            "unpack",
            "salvage",
        ],
    ),
    ("list", &["ls", "dir"]),
    ("test", &["verify", "validate"]),
    ("grep", &["zgrep", "search", "find"]),
    ("repair", &["fix", "recover"]),
    ("info", &["stat", "inspect", "show"]),
];

const FOOTER: &str = "With no command, the window opens. `gzscope <COMMAND> --help` describes a command.

Exit status: 0 on success; 1 if an input is damaged, unsupported or unreadable; 2 for a usage error. grep, compare, check and practice follow grep and diff.";

/// The complete command line, from which the man pages and completions are generated too.
pub fn build_command() -> clap::Command {
    let command = Arguments::command();
    let header = *command.get_styles().get_header();
    let literal = *command.get_styles().get_literal();
    let mut template = "{about}\n\n{usage-heading} {usage}\n".to_owned();
    for (heading, names) in GROUPS {
        let _ = writeln!(template, "\n{header}{heading}:{header:#}");
        for name in names {
            let about = command
                .find_subcommand(name)
                .and_then(clap::Command::get_about);
            let about = about.expect("GROUPS lists only commands with a description");
            let _ = writeln!(template, "  {literal}{name:<10}{literal:#}{about}");
        }
    }
    let _ = write!(
        template,
        "\n{header}Options:{header:#}\n{{options}}{{after-help}}"
    );
    command
        .help_template(template)
        .after_help(FOOTER)
        .max_term_width(110)
}

/// The text after a command's options: `notes`, and `examples` as pairs of arguments and effect.
pub fn format_footer(notes: &str, examples: &[(&str, &str)]) -> String {
    let header = *clap::builder::Styles::styled().get_header();
    let width = examples
        .iter()
        .map(|(arguments, _)| arguments.len())
        .max()
        .unwrap_or(0);
    let mut text = format!("{header}Examples:{header:#}");
    for (arguments, effect) in examples {
        let _ = write!(text, "\n  gzscope {arguments:<width$}  # {effect}");
    }
    if !notes.is_empty() {
        let _ = write!(text, "\n\n{notes}");
    }
    text
}

fn find_similar_command(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let synonym = SYNONYMS
        .iter()
        .find(|(_, synonyms)| synonyms.contains(&word.as_str()));
    let is_similar = |name: &&str| {
        let max_distance = if name.len() > 5 { 2 } else { 1 };
        word.len() >= 3 && name.starts_with(&word)
            || strsim::damerau_levenshtein(name, &word) <= max_distance
    };
    let mut names = GROUPS.iter().flat_map(|(_, names)| names.iter().copied());
    synonym
        .map(|(name, _)| *name)
        .or_else(|| names.find(is_similar))
}

/// Fails if `word` is neither a command nor an existing path, and resembles a command.
pub fn reject_unknown_command(parser: &mut clap::Command, word: &OsStr) -> Result<(), clap::Error> {
    let text = word.to_string_lossy();
    let is_file_or_flag = text.contains('.') || text.starts_with('-') || Path::new(word).exists();
    if is_file_or_flag || parser.find_subcommand(word).is_some() {
        return Ok(());
    }
    let Some(name) = find_similar_command(&text) else {
        return Ok(());
    };
    let message = format!(
        "unknown command '{}'; did you mean '{name}'?",
        printable(&text)
    );
    Err(parser.error(ErrorKind::InvalidSubcommand, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_one_group_and_has_examples() {
        let command = build_command();
        let grouped: Vec<_> = GROUPS
            .iter()
            .flat_map(|(_, names)| names.iter().copied())
            .collect();
        let defined: Vec<_> = command
            .get_subcommands()
            .map(clap::Command::get_name)
            .collect();
        assert_eq!(grouped, defined);
        for subcommand in command.get_subcommands() {
            let footer = subcommand.get_after_help().unwrap().to_string();
            assert!(
                (2..=3).contains(&footer.matches("\n  gzscope ").count()),
                "{footer}"
            );
        }
        command.debug_assert();
    }

    #[test]
    fn synonyms_prefixes_and_typos_get_a_suggestion_and_other_words_do_not() {
        let actual =
            ["diff", "ext", "gerp", "INFO", "compair", "backup", "help"].map(find_similar_command);
        let expected = ["compare", "extract", "grep", "info", "compare"].map(Some);
        assert_eq!(actual[..5], expected);
        assert_eq!(actual[5..], [None, None]);
    }
}
