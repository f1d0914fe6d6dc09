//! The system's file dialogs, and noticing when there are none.

#[cfg(target_os = "linux")]
mod linux;

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use crate::io::{Job, Overwrite};

/// On Linux it is up to the portal's backend or to zenity whether to ask before a file is replaced,
/// so gzscope asks itself.
pub const OVERWRITE: Overwrite = if cfg!(any(windows, target_os = "macos")) {
    Overwrite::Allow
} else {
    Overwrite::Refuse
};

#[derive(Clone)]
pub enum Wanted {
    File,
    /// One or more.
    Files,
    /// With the name to suggest.
    NewFile(String),
    Folder,
}

#[derive(Clone)]
pub struct Question {
    pub title: &'static str,
    pub folder: Option<PathBuf>,
    pub wanted: Wanted,
}

pub enum Answer {
    Chosen(PathBuf),
    Several(Vec<PathBuf>),
    Declined,
    NoDialog,
}

impl Answer {
    fn of(mut paths: Vec<PathBuf>) -> Self {
        match paths.len() {
            0 | 1 => paths.pop().map_or(Self::Declined, Self::Chosen),
            _ => Self::Several(paths),
        }
    }
}

pub enum Dialogs {
    /// With the window that they stay in front of.
    Native(Arc<winit::window::Window>),
    /// Behaves like a system that has no dialog.
    Absent,
}

/// A dialog cannot start in a folder that is gone.
fn nearest_folder(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|folder| folder.is_dir())
}

type OpenDialog = Pin<Box<dyn Future<Output = Vec<rfd::FileHandle>> + Send>>;

fn show(question: &Question, parent: &winit::window::Window) -> OpenDialog {
    let Question {
        title,
        folder,
        wanted,
    } = question;
    let mut dialog = rfd::AsyncFileDialog::new()
        .set_title(*title)
        .set_parent(parent);
    if let Some(folder) = folder.as_deref().and_then(nearest_folder) {
        dialog = dialog.set_directory(folder);
    }
    // macOS has no menu of filters, and files are told by content, so it gets none.
    if matches!(wanted, Wanted::File | Wanted::Files) && !cfg!(target_os = "macos") {
        dialog = dialog
            .add_filter("All files", &["*"])
            .add_filter("Compressed files", crate::format::ENDINGS);
    }
    match wanted {
        Wanted::Folder => as_list(dialog.pick_folder()),
        Wanted::NewFile(name) => as_list(dialog.set_file_name(name).save_file()),
        Wanted::File => as_list(dialog.pick_file()),
        Wanted::Files => {
            let picking = dialog.pick_files();
            Box::pin(async move { picking.await.unwrap_or_default() })
        }
    }
}

fn as_list(picking: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> OpenDialog {
    Box::pin(async move { picking.await.into_iter().collect() })
}

fn wait(dialog: OpenDialog) -> Answer {
    let files = pollster::block_on(dialog);
    Answer::of(files.iter().map(|file| file.path().to_owned()).collect())
}

/// Waits for a dialog's answer. It is run off the UI thread.
pub type AnswerWaiter = Box<dyn FnOnce(&Job) -> Answer + Send>;

impl Dialogs {
    pub fn ask(&self, question: Question) -> AnswerWaiter {
        let Self::Native(parent) = self else {
            return Box::new(|_| Answer::NoDialog);
        };
        #[cfg(target_os = "linux")]
        {
            let parent = parent.clone();
            Box::new(move |job| linux::ask(&question, &parent, job).unwrap_or(Answer::NoDialog))
        }
        // macOS wants the dialog made on this thread; only the waiting happens on another.
        #[cfg(not(target_os = "linux"))]
        {
            let dialog = show(&question, parent);
            Box::new(move |_| wait(dialog))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_is_gone_gives_way_to_the_one_around_it() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(
            nearest_folder(&folder.path().join("gone/too")),
            Some(folder.path())
        );
    }
}
