//! Signals, permissions and names, as Linux has them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};

use super::*;

#[test]
fn paths_need_not_be_unicode() {
    let (folder, name) = (
        SampleDirectory::new(),
        OsStr::from_bytes(b"caf\xe9 \xc3\xa9"),
    );
    let input = folder.path(name).with_extension("gz");
    let mut encoder = flate2::write::GzEncoder::new(
        fs::File::create(&input).unwrap(),
        flate2::Compression::fast(),
    );
    encoder
        .write_all(b"text")
        .and_then(|()| encoder.try_finish())
        .unwrap();
    assert!(
        gzscope()
            .arg("extract")
            .arg(input)
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(fs::read(folder.path(name)).unwrap(), b"text");
}

#[test]
fn a_read_only_folder_and_a_denied_read_are_named_and_leave_all_as_it_was() {
    const NOBODY: u32 = 65534;
    let folder = SampleDirectory::new();
    let set_mode = |name, mode| {
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    // Permissions do not bind root, so the command then runs as someone else, from a copy they
    // may run.
    let is_root = fs::metadata(folder.path("")).unwrap().uid() == 0;
    assert!(
        Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_gzscope"))
            .arg(folder.path("gzscope"))
            .status()
            .unwrap()
            .success()
    );
    fs::write(folder.path("letter.txt"), "mine").unwrap();
    let before = folder.count();
    [
        ("gzscope", 0o755),
        ("letter.txt.gz", 0o644),
        ("members.txt.gz", 0o000),
        ("", 0o555),
    ]
    .into_iter()
    .for_each(|(name, mode)| set_mode(name, mode));
    for (input, complaint) in [
        ("letter.txt.gz", "cannot write"),
        ("members.txt.gz", "Permission denied"),
    ] {
        let mut command = Command::new(folder.path("gzscope"));
        if is_root {
            command.uid(NOBODY);
        }
        let output = command
            .args(["extract", "--force"])
            .arg(folder.path(input))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains(complaint),
            "{output:?}"
        );
    }
    set_mode("", 0o700);
    assert_eq!(
        (folder.count(), fs::read(folder.path("letter.txt")).unwrap()),
        (before, b"mine".to_vec())
    );
}

/// Starts an extraction that waits for more input, and sends it a signal.
fn signalled(folder: &SampleDirectory, setup: &str, signal: &str) -> std::process::Child {
    let (before, line) = (
        folder.count(),
        format!(r#"{setup}; exec "$0" extract - -o out"#),
    );
    let mut command = Command::new("sh");
    command
        .args(["-c", &line, env!("CARGO_BIN_EXE_gzscope")])
        .current_dir(folder.path(""));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(&fs::read("samples/station.txt.gz").unwrap()[..9000])
        .unwrap();
    while folder.count() == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    child
}

#[test]
fn a_signal_ends_the_process_and_leaves_no_temporary_file() {
    let folder = SampleDirectory::new();
    let (before, mut child) = (folder.count(), signalled(&folder, ":", "TERM"));
    let _stays_open = child.stdin.take();
    assert_eq!(
        (child.wait().unwrap().signal(), folder.count()),
        (Some(15), before)
    );
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = SampleDirectory::new();
    let mut child = signalled(&folder, "trap '' HUP", "HUP");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(&fs::read("samples/station.txt.gz").unwrap()[9000..])
        .unwrap();
    assert!(
        child.wait().unwrap().success()
            && fs::read(folder.path("out")).unwrap() == gunzipped("station.txt.gz")
    );
}

#[test]
fn a_private_archive_gives_private_files() {
    let folder = SampleDirectory::new();
    fs::set_permissions(
        folder.path("station.zip"),
        fs::Permissions::from_mode(0o400),
    )
    .unwrap();
    folder.expect("extract station.zip --into out", 0, "");
    let modes = ["out/station", "out/station/letter.txt"]
        .map(|name| folder.path(name).metadata().unwrap().mode() & 0o777);
    assert_eq!(modes, [0o700, 0o600]);
}

#[test]
fn with_no_display_the_message_points_to_the_commands() {
    let output = gzscope()
        .env_clear()
        .env("HOME", SampleDirectory::new().path(""))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("gzscope --help"),
        "{output:?}"
    );
}
