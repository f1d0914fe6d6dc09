//! `grep` where GNU grep gives no reference: archives, encodings and slow pipes.

use super::extract::run_shell;
use super::*;

#[test]
fn each_entry_is_a_file_at_any_depth() {
    let samples = SampleDirectory::new();
    run_shell(&samples, "printf 'port=1\\nlast' > a.ini; printf 'port=2\\n' | gzip > b.log.gz; tar czf inner.tgz a.ini
        tar cf outer.tar a.ini b.log.gz inner.tgz station.zip; gzip -k outer.tar");
    for name in ["outer.tar", "outer.tar.gz"] {
        let expected = format!(
            "{name}:a.ini:1:port=1\n{name}:b.log.gz:1:port=2\n{name}:inner.tgz:a.ini:1:port=1\n"
        );
        assert_eq!(
            samples.expect(&format!("grep -n ^port= {name}"), 0, ""),
            expected
        );
        assert_eq!(
            samples.expect(&format!("grep -hx last {name}"), 0, ""),
            "last\nlast\n"
        );
    }
    let names = samples.expect("grep -l ^The.encoder outer.tar", 0, "");
    assert_eq!(
        names,
        "outer.tar:station.zip:station/letter.txt\nouter.tar:station.zip:station/old/letter.txt.gz\n"
    );
}

#[test]
fn a_damaged_entry_is_reported_and_the_others_are_searched() {
    let samples = SampleDirectory::new();
    run_shell(&samples, "tar czf a.tgz truncated.log.gz letter.txt.gz");
    assert_eq!(
        samples.expect("grep -l ^The.encoder a.tgz", 2, "a.tgz:truncated.log.gz: "),
        "a.tgz:letter.txt.gz\n"
    );
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let samples = SampleDirectory::new();
    run_shell(
        &samples,
        "echo text > 0; for n in 1 2 3 4 5 6 7 8 9; do tar czf $n $((n - 1)); done",
    );
    assert_eq!(samples.expect("grep -h text 8", 0, ""), "text\n");
    samples.expect("grep text 9", 2, "nested more than 8 deep");
}

#[test]
fn a_byte_order_mark_or_the_flag_selects_the_encoding() {
    let samples = SampleDirectory::new();
    let text = "\u{feff}clïent\nother\n";
    fs::write(
        samples.path("utf16"),
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    fs::write(samples.path("utf8"), text).unwrap();
    fs::write(samples.path("latin1"), b"cl\xefent\n").unwrap();
    fs::write(samples.path("patterns"), "\u{feff}^clïent\r\n").unwrap();
    run_shell(&samples, "gzip -k utf16");
    let output = samples.expect(
        "grep -h -f patterns --encoding latin1 utf16 utf16.gz latin1",
        0,
        "",
    );
    assert_eq!(output, "clïent\n".repeat(3));
    assert_eq!(samples.expect("grep -f patterns utf8", 0, ""), "clïent\n");
}

#[test]
fn the_first_match_ends_the_search_of_a_pipe_that_stays_open() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder
        .write_all(b"yes\n")
        .and_then(|()| encoder.flush())
        .unwrap();
    for (flag, input) in [("-q", &b"yes\n"[..]), ("-m1", encoder.get_ref())] {
        let mut child = gzscope()
            .args(["grep", flag, "y"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut open_pipe = child.stdin.take().unwrap();
        open_pipe.write_all(input).unwrap();
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_syntax_error_suggests_a_literal_search() {
    SampleDirectory::new().expect("grep a)(b letter.txt.gz", 2, "use -F");
}
