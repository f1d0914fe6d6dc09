use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::*;
use crate::deflate::recipe::{gzipped, noise, prose};
use crate::io::{Overwrite, Target};

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn opened(folder: &Path, bytes: &[u8]) -> Document {
    fs::write(folder.join("in.gz"), bytes).unwrap();
    let document = Document::new(Source::open(&folder.join("in.gz")).unwrap());
    document.scan(thorough(), &Job::default()).unwrap();
    document
}

fn save(document: &Document, path: &Path, overwrite: Overwrite) -> Result<u64, Error> {
    let write = |file: &mut dyn Write| {
        document.write_output(Extent::Whole, thorough(), file, &Job::default())
    };
    Target {
        path: path.to_owned(),
        overwrite,
    }
    .write(document.source(), |file| write(file))
}

/// Passes on the first write, then calls `then` before each further one.
struct Interrupted<'a, F>(&'a mut dyn Write, bool, F);

impl<F: FnMut() -> io::Result<()>> Write for Interrupted<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::mem::replace(&mut self.1, true) {
            self.2()?;
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Saves over an old file, with `trouble` before the second write, and checks that no trace is
/// left.
fn failed_save(trouble: impl Fn(&Job) -> io::Result<()>) -> Error {
    let folder = tempfile::tempdir().unwrap();
    // Output is written a megabyte at a time.
    let document = opened(folder.path(), &gzipped(&prose(1, 10_000).repeat(400)));
    let target = Target {
        path: folder.path().join("old"),
        overwrite: Overwrite::Allow,
    };
    fs::write(&target.path, "mine").unwrap();
    let job = Job::default();
    let result = target.write(document.source(), |file| {
        let mut sink = Interrupted(file, false, || trouble(&job));
        document.write_output(Extent::Whole, thorough(), &mut sink, &job)
    });
    assert_eq!(names(folder.path()), ["in.gz", "old"]);
    assert_eq!(fs::read(&target.path).unwrap(), b"mine");
    result.unwrap_err()
}

#[test]
fn a_full_disk_leaves_only_the_old_file() {
    let error = failed_save(|_| Err(io::ErrorKind::StorageFull.into()));
    assert!(matches!(error, Error::Save(..)), "{error:?}");
}

#[test]
fn a_cancel_leaves_only_the_old_file() {
    let error = failed_save(|job| {
        job.cancel();
        Ok(())
    });
    assert!(matches!(error, Error::Cancelled), "{error:?}");
}

#[test]
fn a_file_is_replaced_only_with_consent() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"new"));
    let old = folder.path().join("old");
    fs::write(&old, "mine").unwrap();
    let refused = save(&document, &old, Overwrite::Refuse);
    assert!(matches!(refused, Err(Error::Exists(_))));
    assert_eq!(save(&document, &old, Overwrite::Allow).unwrap(), 3);
    assert_eq!(fs::read(&old).unwrap(), b"new");
    let permissions = |path: &Path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(&old), permissions(document.source().path()));
}

#[test]
fn the_input_is_never_replaced_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"new"));
    let link = folder.path().join("link");
    fs::hard_link(document.source().path(), &link).unwrap();
    let result = save(&document, &link, Overwrite::Allow);
    assert!(matches!(result, Err(Error::OverInput(_))));
}

#[test]
fn a_missing_folder_fails_the_save() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"new"));
    let result = save(
        &document,
        &folder.path().join("no/such/folder"),
        Overwrite::Allow,
    );
    assert!(matches!(result, Err(Error::Save(..))));
}

#[test]
fn a_file_that_has_changed_is_never_saved() {
    let folder = tempfile::tempdir().unwrap();
    let file = gzipped(&noise(1, 700_000));
    for changed in [with(&file, 500_000, |byte| !byte), file[..400_000].to_vec()] {
        let document = opened(folder.path(), &file);
        fs::write(document.source().path(), changed).unwrap();
        let result = save(&document, &folder.path().join("out"), Overwrite::Refuse);
        assert!(matches!(result, Err(Error::Changed)));
        assert_eq!(names(folder.path()), ["in.gz"]);
    }
}

#[test]
fn a_file_that_has_shrunk_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(&noise(1, 700_000)));
    let source = document.source();
    source.check_unchanged().unwrap();
    fs::write(source.path(), "short").unwrap();
    let page = document.page(600_000..600_010, &Job::default());
    assert!(matches!(page, Err(Error::Changed)));
    assert!(matches!(source.check_unchanged(), Err(Error::Changed)));
}

#[test]
fn a_file_that_changes_while_a_range_is_written_is_noticed() {
    struct ModifyingWriter<'a>(&'a Path);
    impl Write for ModifyingWriter<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let file = fs::File::options().write(true).open(self.0)?;
            file.set_modified(std::time::UNIX_EPOCH)
                .map(|()| bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let directory = tempfile::tempdir().unwrap();
    let document = opened(directory.path(), &gzipped(b"text"));
    let mut writer = ModifyingWriter(document.source().path());
    let result = document.write_range(0..4, &mut writer, &Job::default());
    assert!(matches!(result, Err(Error::Changed)));
}

#[test]
fn a_file_that_has_gone_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"here"));
    let source = document.source();
    // Wine puts off deleting a file that is open.
    fs::rename(source.path(), folder.path().join("elsewhere")).unwrap();
    assert!(matches!(source.check_unchanged(), Err(Error::Vanished)));
}

#[test]
fn a_path_past_260_characters_is_saved_to() {
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"far"));
    let deep = folder.path().join("x".repeat(200)).join("y".repeat(99));
    fs::create_dir_all(&deep).unwrap();
    for overwrite in [Overwrite::Refuse, Overwrite::Allow] {
        save(&document, &deep.join("out"), overwrite).unwrap();
    }
    assert_eq!(
        (fs::read(deep.join("out")).unwrap(), names(&deep).len()),
        (b"far".to_vec(), 1)
    );
}

#[cfg(unix)]
#[test]
fn output_is_never_more_open_than_the_input_or_what_it_replaces() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let folder = tempfile::tempdir().unwrap();
    let document = opened(folder.path(), &gzipped(b"secret"));
    let input = folder.path().join("in.gz");
    let out = folder.path().join("out");
    let set =
        |path: &Path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    let saved_mode = || {
        let target = Target {
            path: out.clone(),
            overwrite: Overwrite::Allow,
        };
        let while_written = target
            .write(document.source(), |file| {
                Ok(file.get_ref().metadata().unwrap().mode())
            })
            .unwrap();
        assert_eq!(while_written, out.metadata().unwrap().mode());
        while_written & 0o777
    };
    set(&input, 0o600);
    assert_eq!(saved_mode(), 0o600);
    set(&input, 0o755);
    assert_eq!(saved_mode(), 0o600);
    // Only root can give the input to a group that is not ours.
    if std::os::unix::fs::chown(&input, None, Some(54321)).is_ok() {
        fs::remove_file(&out).unwrap();
        set(&input, 0o640);
        assert_eq!(saved_mode(), 0o600);
    }
}
