//! The commands, run as a script would run them.

mod archives;
mod damage;
mod exit_status;
#[cfg(unix)]
mod extract;
#[cfg(unix)]
mod grep;
mod hints;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(all(unix, feature = "encoders"))]
mod snapshots;

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

fn gzscope() -> Command {
    Command::new(env!("CARGO_BIN_EXE_gzscope"))
}

/// A directory that holds a copy of each sample.
struct SampleDirectory(tempfile::TempDir);

impl SampleDirectory {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in fs::read_dir("samples").unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self(folder)
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, words: &str) -> Output {
        gzscope()
            .args(words.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    #[track_caller]
    fn expect(&self, words: &str, status: i32, complaint: &str) -> String {
        let output = self.run(words);
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(status) && errors.contains(complaint),
            "{words}: {:?} {errors}",
            output.status
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    fn count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }
}

fn gunzipped(name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::MultiGzDecoder::new(fs::File::open(Path::new("samples").join(name)).unwrap())
        .read_to_end(&mut bytes)
        .unwrap();
    bytes
}

#[test]
fn info_prints_the_promised_fields() {
    let info: Value = serde_json::from_str(&SampleDirectory::new().expect(
        "info cabracadabra.txt.gz --json",
        0,
        "",
    ))
    .unwrap();
    let block = serde_json::json!({"number": 1, "member": 1, "type": "fixed", "final": true, "start_bit": 216, "header_bits": 3,
        "bits": 115, "output_offset": 0, "output_bytes": 19, "literals": 10, "matches": 2, "complete": true});
    assert_eq!(info["blocks"], serde_json::json!([block]));
    let fields = [
        "/schema",
        "/format",
        "/status",
        "/input_bytes",
        "/output_bytes",
        "/members/0/name",
        "/members/0/mtime",
        "/findings",
    ];
    let values = fields
        .map(|field| info.pointer(field).unwrap().to_string())
        .join(" ");
    assert_eq!(
        values,
        r#"1 "gzip" "ok" 50 19 "cabracadabra.txt" 1767225600 []"#
    );
}

#[test]
fn explain_and_tokens_print_the_promised_fields() {
    let folder = SampleDirectory::new();
    let block: Value =
        serde_json::from_str(&folder.expect("explain station.txt.gz --block 3 --json", 0, ""))
            .unwrap();
    assert_eq!(
        ["hlit", "hdist", "hclen"].map(|field| block[field].as_u64().unwrap()),
        [10, 25, 10]
    );
    assert_eq!(
        ["clen", "litlen", "dist"].map(|name| block[name]["lengths"].as_array().unwrap().len()),
        [19, 267, 26]
    );
    assert_eq!(
        block["litlen"]["codes"]["256"].as_str().unwrap().len() as u64,
        block["litlen"]["lengths"][256]
    );

    let tokens = folder.expect("tokens cabracadabra.txt.gz --json", 0, "");
    assert!(tokens.contains(
        r#"{"kind":"match","block":1,"bit":304,"bits":12,"output_offset":13,"length":5,"distance":3}"#
    ));
    let stored = folder.expect("tokens three-types.bin.gz --block 2 --json", 0, "");
    assert_eq!(
        stored.trim(),
        r#"{"kind":"stored","block":2,"bit":5040,"bits":4800,"output_offset":1280,"length":600}"#
    );
    assert!(
        folder
            .expect("explain letter.txt.gz", 0, "")
            .contains("Step 8. The result")
    );
}

#[test]
fn extract_writes_beside_the_input_and_replaces_nothing_unasked() {
    let folder = SampleDirectory::new();
    folder.expect("extract members.txt.gz", 0, "");
    assert_eq!(
        fs::read(folder.path("members.txt")).unwrap(),
        gunzipped("members.txt.gz")
    );
    fs::rename(folder.path("cabracadabra.txt.gz"), folder.path("other.gz")).unwrap();
    folder.expect("extract other.gz", 0, "stores the name cabracadabra.txt");
    folder.expect("extract -N other.gz", 0, "wrote cabracadabra.txt");
    assert!(folder.run("extract station.txt.gz").stderr.is_empty());
    folder.expect("extract letter.txt.gz -o members.txt", 1, "--force");
    folder.expect("extract station.txt.gz -o members.txt --force", 0, "");
    assert_eq!(
        fs::read(folder.path("members.txt")).unwrap(),
        gunzipped("station.txt.gz")
    );
    folder.expect(
        "extract letter.txt.gz -o letter.txt.gz --force",
        1,
        "is the input file",
    );
}

#[test]
fn info_gives_a_row_for_each_of_several_files() {
    let folder = SampleDirectory::new();
    let words = "info --json letter.txt.gz gone.gz truncated.log.gz";
    let rows = folder.expect(words, 1, "2 of 3 files");
    let rows = rows.lines().map(|row| serde_json::from_str(row).unwrap());
    let rows: Vec<Value> = rows.collect();
    let statuses: Vec<_> = rows.iter().map(|row| &row["status"]).collect();
    assert_eq!(statuses, ["ok", "unreadable", "damaged"]);
    assert_eq!(rows[0]["path"], "letter.txt.gz");
    assert_eq!(rows[0]["lines"], 30);
    assert!(rows[0].get("blocks").is_none());

    let table = folder.expect("info letter.txt.gz station.zip", 0, "");
    assert_eq!(table.matches("verified").count(), 2);
}

#[test]
fn wrong_calls_and_unreadable_files_have_their_own_status() {
    let folder = SampleDirectory::new();
    folder.expect("explain letter.txt.gz --block 2", 2, "no block 2");
    folder.expect("explain letter.txt.gz --block 0", 2, "--block");
    folder.expect("tree letter.txt.gz -o tree.png", 2, ".svg or .dot");
    folder.expect(
        "tree three-types.bin.gz --block 2 -o tree.svg",
        1,
        "stored block",
    );
    folder.expect("info none.gz", 1, "No such file");
    folder.expect("info make.py", 1, "plain text");
    folder.expect("tree letter.txt.gz --alphabet dist -o tree.dot", 0, "");
}

#[test]
fn check_tells_right_from_wrong_from_unreadable() {
    let check = |words: &str, values: &[u8]| {
        let mut input = tempfile::tempfile().unwrap();
        input
            .write_all(values)
            .and_then(|()| std::io::Seek::rewind(&mut input))
            .unwrap();
        let output = gzscope()
            .arg("check")
            .args(words.split(' '))
            .stdin(input)
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
        )
    };
    let header = "samples/station.txt.gz --block 3 --array header";
    let utf16: Vec<u8> = "\u{feff}HLIT = 10\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(
        [&b"10 25 10"[..], &utf16, b"10 25 11", b"oops"].map(|values| check(header, values).0),
        [0, 0, 1, 2]
    );
    assert!(check(header, b"267 26 14").1.contains("Offsets added"));
    assert_eq!(check("samples/none.gz --array header", b"1").0, 2);
    assert_eq!(
        check("samples/cabracadabra.txt.gz --array clen-codes", b"1").0,
        2
    );
}

#[test]
fn a_name_cannot_act_on_the_terminal() {
    let folder = SampleDirectory::new();
    let file = fs::File::create(folder.path("odd.gz")).unwrap();
    flate2::GzBuilder::new()
        .filename("\x1b[2J\u{9b}x")
        .write(file, flate2::Compression::fast())
        .finish()
        .unwrap();
    for words in ["info odd.gz", "info odd.gz --json", "explain odd.gz"] {
        assert!(
            !folder.expect(words, 0, "").contains(['\x1b', '\u{9b}']),
            "{words}"
        );
    }
}

#[test]
fn a_long_pipe_passes_through() {
    let mut child = gzscope()
        .args(["extract", "-", "-c"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut encoder =
        flate2::write::GzEncoder::new(child.stdin.take().unwrap(), flate2::Compression::none());
    let piece = gunzipped("station.txt.gz");
    let (expected, writer) = (
        piece.repeat(150),
        std::thread::spawn(move || (0..150).for_each(|_| encoder.write_all(&piece).unwrap())),
    );
    let output = child.wait_with_output().unwrap();
    writer.join().unwrap();
    assert!(output.status.success() && output.stdout == expected);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for words in [["tokens", "--json"], ["extract", "-c"]] {
        let mut command = gzscope();
        let mut child = command
            .args(words)
            .arg("samples/station.txt.gz")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_leaves_no_file_behind() {
    let folder = SampleDirectory::new();
    let before = folder.count();
    let output = Command::new("sh")
        .args(["-c", "ulimit -f 1; exec \"$0\" extract station.txt.gz"])
        .arg(env!("CARGO_BIN_EXE_gzscope"))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    assert_eq!(folder.count(), before);
}
