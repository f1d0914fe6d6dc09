//! Turning a stored path into a name that is safe to save under.

use std::path::{Path, PathBuf};

/// The longest name that common file systems take.
const MAX_NAME_BYTES: usize = 255;

/// The last part of a stored path, if a file can be called that.
pub fn file_name(stored: &str) -> Option<String> {
    let last_part = stored.rsplit(['/', '\\']).next()?;
    let mut name: String = last_part
        .chars()
        .filter(|character| !character.is_control())
        .collect();
    if cfg!(windows) {
        name = for_windows(&name);
    }
    let is_special = matches!(name.as_str(), "" | "." | "..");
    if is_special || name.len() > MAX_NAME_BYTES {
        return None;
    }
    Some(name)
}

/// Puts `mark` before the ending, so that the file still opens in its usual program.
pub fn with_mark(path: &Path, mark: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(mark);
    if let Some(ending) = path.extension() {
        name.push(".");
        name.push(ending);
    }
    path.with_file_name(name)
}

/// On Windows a colon names a drive or a hidden stream, and some names are devices.
fn for_windows(name: &str) -> String {
    let name = name.replace([':', '*', '?', '"', '<', '>', '|'], "_");
    let name = name.trim_end_matches([' ', '.']);
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    let port = stem
        .strip_prefix("COM")
        .or(stem.strip_prefix("LPT"))
        .and_then(|number| number.parse().ok());
    let is_device = matches!(port, Some('0'..='9' | '¹' | '²' | '³'))
        || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str());
    if is_device {
        format!("_{name}")
    } else {
        name.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_name_cannot_leave_the_folder() {
        for (stored, saved) in [
            ("../../etc/x", "x"),
            ("C:\\a\\b.txt", "b.txt"),
            ("a\x1b\nb", "ab"),
        ] {
            assert_eq!(file_name(stored).as_deref(), Some(saved));
        }
    }

    #[test]
    fn some_names_are_no_file_at_all() {
        for stored in ["", "folder/", "..", "a/.", ".\x01.", &"x".repeat(256)] {
            assert_eq!(file_name(stored), None, "{stored:?}");
        }
    }

    #[test]
    fn a_name_on_windows_is_neither_a_drive_nor_a_device() {
        assert_eq!(
            ["c:evil.", "nul.txt", "com.txt"].map(for_windows),
            ["c_evil", "_nul.txt", "com.txt"]
        );
        assert_eq!(
            ["conin$", "CONOUT$.a", "com¹", "LPT³ .a", "com10"].map(for_windows),
            ["_conin$", "_CONOUT$.a", "_com¹", "_LPT³ .a", "com10"]
        );
    }
}
