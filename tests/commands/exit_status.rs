//! The exit status of every command, for each kind of input and of standard output.

use super::*;

/// `{}` stands for the input. The statuses are for an intact input, a damaged one, an unreadable
/// one, and then an intact and a damaged one with standard output closed. `?` is any status: a
/// command that streams may end before it reaches the damage.
const CONTRACT: [(&str, &str); 23] = [
    ("info {}", "01101"),
    ("info --json {}", "01101"),
    ("info intact.tgz {}", "01111"),
    ("test {} intact.tgz", "01101"),
    ("cat {} intact.tgz", "0110?"),
    ("extract -c {}", "0110?"),
    ("extract -f -o out {}", "01101"),
    ("extract -f -o out --salvage {}", "01101"),
    ("extract -c --lines 1 {}", "0110?"),
    ("extract -c --last 1 {}", "01101"),
    ("extract --into directory {}", "01101"),
    ("extract -c --entry station/letter.txt {}", "01101"),
    ("list {}", "01101"),
    ("grep -c encoder {}", "0220?"),
    ("grep absent-text {}", "12212"),
    ("compare intact.tgz {}", "01201"),
    ("readers {}", "01101"),
    ("explain {}", "01101"),
    ("tokens --block 1 {}", "01101"),
    ("tree -f -o tree.svg {}", "01101"),
    ("check {} --output station.tar", "02202"),
    ("repair -f -o repaired.gz {}", "01101"),
    ("encoders -f --save out.gz --encoder zlib {}", "01101"),
];

fn create_inputs() -> SampleDirectory {
    let samples = SampleDirectory::new();
    let mut file = fs::read(samples.path("station.tar.gz")).unwrap();
    fs::write(samples.path("intact.tgz"), &file).unwrap();
    let checksum_offset = file.len() - 8;
    file[checksum_offset..][..4].copy_from_slice(b"\x12\x34\x56\x78");
    fs::write(samples.path("damaged.tgz"), file).unwrap();
    fs::write(samples.path("station.tar"), gunzipped("station.tar.gz")).unwrap();
    samples
}

fn run_with_stdout(samples: &SampleDirectory, call: &str, stdout: Stdio) -> Output {
    let _ = fs::remove_dir_all(samples.path("directory"));
    let mut command = gzscope();
    command
        .args(call.split(' '))
        .current_dir(samples.path(""))
        .stdout(stdout)
        .output()
        .unwrap()
}

#[test]
fn every_command_follows_the_exit_status_contract() {
    let samples = create_inputs();
    let cases = [
        ("intact.tgz", false),
        ("damaged.tgz", false),
        ("missing.tgz", false),
        ("intact.tgz", true),
        ("damaged.tgz", true),
    ];
    let mut violations = Vec::new();
    for (template, statuses) in CONTRACT {
        if template.starts_with("encoders") && !cfg!(feature = "encoders") {
            continue;
        }
        for ((input, is_closed), expected) in cases.into_iter().zip(statuses.chars()) {
            let stdout = if is_closed {
                std::io::pipe().unwrap().1.into()
            } else {
                Stdio::null()
            };
            let output = run_with_stdout(&samples, &template.replace("{}", input), stdout);
            let actual = output.status.code().unwrap() as u32;
            let stderr = String::from_utf8_lossy(&output.stderr);
            if expected.to_digit(10).is_some_and(|status| status != actual)
                || stderr.contains("write error")
            {
                violations.push(format!(
                    "{template} on {input}, closed {is_closed}: {actual} {stderr}"
                ));
            }
        }
    }
    assert_eq!(violations, [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_to_standard_output_is_reported() {
    let samples = create_inputs();
    let printing_calls = [
        "info",
        "cat",
        "extract -c",
        "list",
        "grep encoder",
        "compare intact.tgz",
        "readers",
        "explain",
        "tokens",
        "check --output station.tar",
    ];
    for call in printing_calls {
        let full_device = fs::File::create("/dev/full").unwrap();
        let output = run_with_stdout(&samples, &format!("{call} intact.tgz"), full_device.into());
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && stderr.contains("No space left"),
            "{call}: {stderr}"
        );
    }
}

#[test]
fn practice_distinguishes_a_wrong_decoder_from_a_missing_one() {
    let samples = create_inputs();
    let program = env!("CARGO_BIN_EXE_gzscope");
    for (decoder, expected) in [
        ([program, "cat"], 0),
        ([program, "test"], 1),
        (["missing-decoder", "-"], 2),
    ] {
        let mut command = gzscope();
        command
            .args(["practice", "--"])
            .args(decoder)
            .current_dir(samples.path(""));
        let output = command.stdout(std::io::pipe().unwrap().1).output().unwrap();
        assert_eq!(output.status.code(), Some(expected), "{decoder:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_unreadable_file_in_a_directory_fails_the_batch() {
    let samples = SampleDirectory::new();
    fs::create_dir(samples.path("logs")).unwrap();
    fs::copy(samples.path("letter.txt.gz"), samples.path("logs/a.gz")).unwrap();
    std::os::unix::fs::symlink("missing", samples.path("logs/backup")).unwrap();
    assert!(
        samples
            .expect("info logs", 1, "1 of 2 files failed")
            .contains("unreadable")
    );
    samples.expect("test logs", 1, "logs/backup: No such file");
}

#[cfg(unix)]
#[test]
fn an_unusable_temporary_directory_is_named() {
    let mut command = gzscope();
    let output = command
        .args(["info", "-"])
        .env("TMPDIR", "/missing")
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("cannot write a temporary file in /missing")
    );
}
