//! What each command prints. Review a difference, then accept it with `INSTA_UPDATE=always`.

use super::*;

fn record_transcript(calls: &[&str]) -> String {
    let samples = SampleDirectory::new();
    let mut transcript = String::new();
    for call in calls {
        let mut command = gzscope();
        command.args(call.split(' ')).current_dir(samples.path(""));
        let output = command
            .env_clear()
            .env("TZ", "UTC")
            .env("COLUMNS", "110")
            .output()
            .unwrap();
        let [stdout, stderr] =
            [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        transcript += &format!("$ gzscope {call}\n{stdout}{stderr}[{}]\n\n", output.status);
    }
    transcript
}

#[test]
fn help() {
    let commands = "info test cat extract list grep compare repair encoders readers explain tokens tree check practice";
    let calls: Vec<_> = commands
        .split(' ')
        .map(|name| format!("{name} --help"))
        .collect();
    let calls: Vec<_> = ["--help"]
        .into_iter()
        .chain(calls.iter().map(String::as_str))
        .collect();
    insta::assert_snapshot!(record_transcript(&calls));
}

#[test]
fn everyday_commands() {
    insta::assert_snapshot!(record_transcript(&[
        "info letter.txt.gz",
        "info truncated.log.gz",
        "info letter.txt.gz truncated.log.gz missing.gz",
        "info --json cabracadabra.txt.gz",
        "info --json missing.gz",
        "test letter.txt.gz flipped-bit.log.gz make.py",
        "cat cabracadabra.txt.gz",
        "extract letter.txt.gz letter.txt.gz station.zip",
        "extract --salvage overwritten.log.gz",
        "list station.tar.gz",
        "grep -n -1 checksum station.zip",
        "compare letter.txt.gz members.txt.gz",
        "compare station.tar.gz station.zip",
        "repair flipped-bit.log.gz -o repaired.gz",
        "diff letter.txt.gz members.txt.gz",
    ]));
}

#[test]
fn analysis_commands() {
    insta::assert_snapshot!(record_transcript(&[
        "encoders cabracadabra.txt.gz",
        "readers members.txt.gz",
        "explain cabracadabra.txt.gz",
        "tokens cabracadabra.txt.gz",
        "tree cabracadabra.txt.gz -o tree.png",
        "check cabracadabra.txt.gz --output make.py",
        "practice exercises",
    ]));
}

#[test]
fn colour_is_used_only_where_it_is_enabled() {
    for (variables, expected) in [
        (&["CLICOLOR_FORCE"][..], true),
        (&["CLICOLOR_FORCE", "NO_COLOR"], false),
        (&[], false),
    ] {
        for call in [
            "info samples/truncated.log.gz",
            "grep checksum samples/letter.txt.gz",
        ] {
            let mut command = gzscope();
            command
                .args(call.split(' '))
                .env_clear()
                .envs(variables.iter().map(|name| (name, "1")));
            assert_eq!(
                command.output().unwrap().stdout.contains(&0x1b),
                expected,
                "{call} {variables:?}"
            );
        }
    }
}
