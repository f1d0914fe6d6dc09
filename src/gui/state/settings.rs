//! What is remembered between runs. docs/window.md describes the stored format.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::bookmark::Bookmark;
use super::command::Command;

const VERSION: u64 = 1;
const MAX_RECENT: usize = 10;
const MAX_FILE_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ThemeChoice {
    #[default]
    System,
    Light,
    Dark,
}

impl ThemeChoice {
    /// The theme that `command` picks, if it picks one.
    pub fn of(command: Command) -> Option<Self> {
        match command {
            Command::SystemTheme => Some(Self::System),
            Command::LightTheme => Some(Self::Light),
            Command::DarkTheme => Some(Self::Dark),
            _ => None,
        }
    }
}

/// JSON has no spelling for a path that is not Unicode, so such a path is stored as its raw units.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Raw(OsString),
}

impl StoredPath {
    fn of(path: &Path) -> Self {
        match path.to_str() {
            Some(text) => Self::Text(text.into()),
            None => Self::Raw(path.into()),
        }
    }

    fn read(entry: &Value) -> Option<PathBuf> {
        Some(match Self::deserialize(entry).ok()? {
            Self::Text(text) => text.into(),
            Self::Raw(raw) => raw.into(),
        })
    }
}

#[derive(Clone)]
pub enum RecentChange {
    Add(PathBuf),
    /// A recent file is left at this place.
    Leave(PathBuf, Bookmark),
    Forget,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub theme: ThemeChoice,
    pub zoom: f32,
    pub window_size: [f32; 2],
    pub maximized: bool,
    /// Whether the user last chose the reading layout.
    pub reading_layout: bool,
    pub sidebar_shown: bool,
    pub sidebar_width: f32,
    /// The preview's share of the window's height.
    pub preview_share: f32,
    pub recent: Vec<PathBuf>,
    /// Only of recent files, and only of those that were not left at their start.
    pub bookmarks: BTreeMap<PathBuf, Bookmark>,
    /// All entries as they were read, so that those of a later release survive a rewrite.
    stored: Map<String, Value>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::from_json(b"")
    }
}

impl Settings {
    pub const ZOOMS: std::ops::RangeInclusive<f32> = 0.5..=3.0;
    /// Where they are kept on this system. Stored settings are found only if this never changes.
    pub fn usual_path() -> Option<PathBuf> {
        let mut folder = dirs::data_dir()?.join("gzscope");
        if cfg!(windows) {
            folder.push("data");
        }
        Some(folder.join("settings.json"))
    }

    pub fn load(path: &Path) -> Self {
        let is_plausible =
            fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() <= MAX_FILE_BYTES);
        if !is_plausible {
            return Self::default();
        }
        Self::from_json(&fs::read(path).unwrap_or_default())
    }

    /// Each entry stands alone: one that is missing or makes no sense gets its default.
    fn from_json(bytes: &[u8]) -> Self {
        let text = encoding_rs::UTF_8.decode(bytes).0;
        let stored: Map<String, Value> = serde_json::from_str(&text).unwrap_or_default();
        let flag = |name| stored.get(name).and_then(Value::as_bool);
        let number = |name, range: std::ops::RangeInclusive<f32>| {
            let number = stored.get(name)?.as_f64()? as f32;
            range.contains(&number).then_some(number)
        };
        let list = |name| {
            stored
                .get(name)
                .and_then(Value::as_array)
                .into_iter()
                .flatten()
        };
        let recent = list("recent").filter_map(StoredPath::read);
        let bookmarks = list("bookmarks").filter_map(|entry| {
            Some((
                StoredPath::read(&entry["path"])?,
                Bookmark::deserialize(entry).ok()?,
            ))
        });
        Self {
            theme: stored
                .get("theme")
                .and_then(|theme| ThemeChoice::deserialize(theme).ok())
                .unwrap_or_default(),
            zoom: number("zoom", Self::ZOOMS).unwrap_or(1.0),
            window_size: [
                number("window_width", 300.0..=16384.0).unwrap_or(1360.0),
                number("window_height", 200.0..=16384.0).unwrap_or(860.0),
            ],
            maximized: flag("maximized").unwrap_or(false),
            reading_layout: flag("reading_layout").unwrap_or(false),
            sidebar_shown: flag("sidebar_shown").unwrap_or(true),
            sidebar_width: number("sidebar_width", 100.0..=2000.0).unwrap_or(270.0),
            preview_share: number("preview_share", 0.02..=0.98).unwrap_or(0.27),
            recent: recent.take(MAX_RECENT).collect(),
            bookmarks: bookmarks.take(MAX_RECENT).collect(),
            stored,
        }
    }

    fn to_json(&self) -> Value {
        let recent: Vec<_> = self
            .recent
            .iter()
            .map(|path| StoredPath::of(path))
            .collect();
        let stored_version = self.stored.get("version").and_then(Value::as_u64);
        let mut all = Value::Object(self.stored.clone());
        all["version"] = json!(stored_version.unwrap_or(0).max(VERSION));
        all["theme"] = json!(self.theme);
        all["zoom"] = json!(self.zoom);
        all["window_width"] = json!(self.window_size[0]);
        all["window_height"] = json!(self.window_size[1]);
        all["maximized"] = json!(self.maximized);
        if self.reading_layout || self.stored.contains_key("reading_layout") {
            all["reading_layout"] = json!(self.reading_layout);
        }
        all["sidebar_shown"] = json!(self.sidebar_shown);
        all["sidebar_width"] = json!(self.sidebar_width);
        all["preview_share"] = json!(self.preview_share);
        all["recent"] = json!(recent);
        let bookmarks = self.bookmarks.iter().map(|(path, bookmark)| {
            let mut entry = json!(bookmark);
            entry["path"] = json!(StoredPath::of(path));
            entry
        });
        if !self.bookmarks.is_empty() || self.stored.contains_key("bookmarks") {
            all["bookmarks"] = bookmarks.collect();
        }
        all
    }

    /// Replaces the file in one step, so that a crash cannot leave half of it.
    ///
    /// Another window may have stored recent files meanwhile, so the list is taken from the file,
    /// with only `change` made to it.
    pub fn store(mut self, path: &Path, change: Option<RecentChange>) -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let lock_file = fs::File::create(path.with_extension("lock"))?;
        // Not every file system has locks, and the list is still nearly always right without one.
        let _ = lock_file.lock();
        let stored = Self::load(path);
        self.recent = stored.recent;
        self.bookmarks = stored.bookmarks;
        if let Some(change) = change {
            self.change_recent(change);
        }
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(format!("{:#}\n", self.to_json()).as_bytes())?;
        file.persist(path)?;
        Ok(())
    }

    pub fn change_recent(&mut self, change: RecentChange) {
        match change {
            RecentChange::Add(path) => {
                self.recent.retain(|other| *other != path);
                self.recent.insert(0, path);
                self.recent.truncate(MAX_RECENT);
            }
            RecentChange::Leave(path, bookmark) => {
                self.bookmarks.insert(path, bookmark);
            }
            RecentChange::Forget => self.recent.clear(),
        }
        self.bookmarks.retain(|path, bookmark| {
            self.recent.contains(path) && *bookmark != Bookmark::default()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Users have this on disk. It must open whole in every later release.
    const VERSION_1: &str = r#"{
        "version": 1, "theme": "light", "zoom": 1.5,
        "window_width": 1000.0, "window_height": 700.0,
        "maximized": true, "sidebar_shown": false, "sidebar_width": 300.0,
        "preview_share": 0.5, "recent": ["/a/é.gz", "/b.gz"]
    }"#;

    #[test]
    fn version_1_opens_whole() {
        let settings = Settings::from_json(VERSION_1.as_bytes());
        assert_eq!(settings.theme, ThemeChoice::Light);
        assert_eq!(settings.zoom, 1.5);
        assert_eq!(settings.window_size, [1000.0, 700.0]);
        assert!(settings.maximized);
        assert!(!settings.sidebar_shown);
        assert_eq!(settings.sidebar_width, 300.0);
        assert_eq!(settings.preview_share, 0.5);
        assert_eq!(settings.recent, ["/a/é.gz", "/b.gz"].map(PathBuf::from));
        assert_eq!(
            settings.to_json(),
            serde_json::from_str::<Value>(VERSION_1).unwrap()
        );
        assert_eq!(
            Settings::from_json(format!("\u{feff}{VERSION_1}").as_bytes()),
            settings
        );
    }

    #[test]
    fn bad_entries_fall_back_one_by_one_and_unknown_ones_survive() {
        let odd = br#"{"version": 7, "theme": "sepia", "zoom": -1, "maximized": true,
            "recent": [3, "/a.gz"], "later": 1}"#;
        let settings = Settings::from_json(odd);
        assert_eq!(settings.theme, ThemeChoice::System);
        assert_eq!(settings.zoom, 1.0);
        assert!(settings.maximized);
        assert_eq!(settings.recent, [PathBuf::from("/a.gz")]);
        assert_eq!(settings.to_json()["later"], json!(1));
        assert_eq!(settings.to_json()["version"], json!(7));
        assert_eq!(
            Settings::from_json(b"{\"theme\": \"da\xff"),
            Settings::default()
        );
    }

    #[cfg(unix)]
    #[test]
    fn a_path_that_is_not_unicode_is_remembered() {
        use std::os::unix::ffi::OsStringExt;
        let folder = tempfile::tempdir().unwrap();
        let path = PathBuf::from(OsString::from_vec(b"/caf\xe9.gz".to_vec()));
        let file = folder.path().join("new/settings.json");
        Settings::default()
            .store(&file, Some(RecentChange::Add(path.clone())))
            .unwrap();
        assert_eq!(Settings::load(&file).recent, [path]);
    }

    #[test]
    fn a_bookmark_is_stored_for_as_long_as_its_file_is_recent() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("settings.json");
        let stored = |change| {
            Settings::load(&file).store(&file, Some(change)).unwrap();
            Settings::load(&file).bookmarks
        };
        let bookmark = Bookmark {
            offset: 1 << 40,
            find: Some(crate::search::Query::of_bytes(b"ab")),
            ..Bookmark::default()
        };
        stored(RecentChange::Add("one".into()));
        let bookmarks = stored(RecentChange::Leave("one".into(), bookmark.clone()));
        assert_eq!(bookmarks[Path::new("one")], bookmark);
        assert!(stored(RecentChange::Forget).is_empty());
    }

    #[test]
    fn two_windows_keep_each_others_recent_files() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("settings.json");
        let stored = |change| {
            Settings::default()
                .store(&file, change)
                .map(|()| Settings::load(&file).recent)
                .unwrap()
        };
        stored(Some(RecentChange::Add("one".into())));
        stored(Some(RecentChange::Add("two".into())));
        assert_eq!(stored(None), ["two", "one"].map(PathBuf::from));
        assert!(stored(Some(RecentChange::Forget)).is_empty());
    }
}
