//! `extract`, held to gunzip's and tar's conventions.

use std::time::{Duration, SystemTime};

use super::*;

fn write_gzip(samples: &SampleDirectory, name: &str, stored_name: &str, content: &[u8]) {
    let file = fs::File::create(samples.path(name)).unwrap();
    let builder = flate2::GzBuilder::new()
        .filename(stored_name)
        .mtime(1_000_000_000);
    let mut encoder = builder.write(file, flate2::Compression::none());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap();
}

pub fn run_shell(samples: &SampleDirectory, script: &str) -> String {
    let output = Command::new("sh")
        .args(["-ec", script])
        .current_dir(samples.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn get_modified_time(samples: &SampleDirectory, name: &str) -> SystemTime {
    samples.path(name).metadata().unwrap().modified().unwrap()
}

#[test]
fn the_name_and_time_come_from_the_input_unless_stored_ones_are_requested() {
    let samples = SampleDirectory::new();
    write_gzip(&samples, "app.log.3.gz", "app.log", b"old");
    fs::write(samples.path("app.log"), "live").unwrap();
    samples.expect("extract -f app.log.3.gz", 0, "stores the name app.log");
    assert_eq!(fs::read(samples.path("app.log")).unwrap(), b"live");
    assert_eq!(
        get_modified_time(&samples, "app.log.3"),
        get_modified_time(&samples, "app.log.3.gz")
    );
    samples.expect("extract -fN app.log.3.gz", 0, "wrote app.log");
    assert_eq!(
        get_modified_time(&samples, "app.log"),
        SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000)
    );
}

#[test]
fn standard_input_goes_to_standard_output() {
    let samples = SampleDirectory::new();
    let input = fs::File::open(samples.path("letter.txt.gz")).unwrap();
    let output = gzscope()
        .arg("extract")
        .current_dir(samples.path(""))
        .stdin(input)
        .output()
        .unwrap();
    assert!(output.status.success() && output.stdout == gunzipped("letter.txt.gz"));
}

#[test]
fn a_failed_file_does_not_stop_the_others() {
    let samples = SampleDirectory::new();
    samples.expect(
        "extract truncated.log.gz missing.gz letter.txt.gz",
        1,
        "missing.gz",
    );
    assert!(samples.path("letter.txt").exists() && !samples.path("truncated.log").exists());
    samples.expect(
        "extract letter.txt.gz members.txt.gz -o one.txt",
        2,
        "must be a directory",
    );
}

#[test]
fn a_range_is_verified_by_the_checksums_that_cover_it_and_no_others() {
    let samples = SampleDirectory::new();
    write_gzip(&samples, "a.gz", "a", b"one\ntwo\n");
    let intact = fs::read(samples.path("a.gz")).unwrap();
    let mut damaged = intact.clone();
    damaged[intact.len() - 10] ^= 1;
    fs::write(samples.path("a.gz"), [intact, damaged].concat()).unwrap();
    assert_eq!(samples.expect("extract -c --lines 2 a.gz", 0, ""), "two\n");
    assert_eq!(
        samples.expect("extract -c --lines 3 a.gz", 1, "CRC mismatch"),
        "one\n"
    );
    samples.expect("extract -c --lines 3 --no-verify a.gz", 0, "");
    samples.expect("extract --lines 3 a.gz -o line", 1, "no output file");
}

#[test]
fn the_unpacked_tree_equals_that_of_tar() {
    let samples = SampleDirectory::new();
    run_shell(&samples, "mkdir -p tree/v2/empty expected; cd tree; echo code > v2/run; chmod 755 v2/run; ln v2/run copy
        ln -s v2 current; ln -s /missing v2/absolute; cd ..; tar cf a.tar -C tree .; gzip -c a.tar > a.tgz; tar xf a.tar -C expected");
    let list_tree = |name| {
        run_shell(
            &samples,
            &format!(
                "cd {name}; ls -lR | awk 'NF > 2 {{ $3 = $4 = \"\"; print }}'; cat current/run"
            ),
        )
    };
    for (archive, directory) in [("a.tgz", "first"), ("a.tar", "second")] {
        samples.expect(&format!("extract {archive} --into {directory}"), 0, "");
        assert_eq!(list_tree(directory), list_tree("expected"));
    }
}

#[test]
fn nothing_is_written_through_a_link_of_the_archive() {
    let samples = SampleDirectory::new();
    run_shell(
        &samples,
        "mkdir -p outside one two/link; ln -s ../outside one/link; echo data > two/link/file
        tar cf a.tar -C one link -C ../two link/file",
    );
    samples.expect(
        "extract a.tar --into out",
        1,
        "link: skipped: already exists",
    );
    assert_eq!(fs::read_dir(samples.path("outside")).unwrap().count(), 0);
}

#[test]
fn entries_are_selected_by_name_directory_or_glob() {
    let samples = SampleDirectory::new();
    let patterns = "--entry station/diary/ --entry ./station/letter.txt --entry *-[12].csv";
    samples.expect(&format!("extract station.zip --into out {patterns}"), 0, "");
    let names = run_shell(&samples, "find out -type f | sed 's|.*/||' | sort");
    assert_eq!(
        names,
        "letter.txt\nspring.txt\nsummer.txt\nweek-1.csv\nweek-2.csv\n"
    );
    samples.expect(
        "extract station.zip --into none --entry station/dia",
        2,
        "not found in archive",
    );
}

#[test]
fn the_summary_of_a_salvage_counts_unverified_files() {
    let samples = SampleDirectory::new();
    run_shell(&samples, "head -c 5000 station.tar.gz > cut.tgz");
    samples.expect(
        "extract cut.tgz --into out --salvage",
        1,
        " unverified; 1 marked .partial",
    );
}
