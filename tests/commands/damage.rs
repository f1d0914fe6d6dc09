//! Salvage and repair.

use super::*;

#[test]
fn a_damaged_file_is_written_only_with_salvage() {
    let folder = SampleDirectory::new();
    let before = folder.count();
    folder.expect("extract truncated.log.gz", 1, "no output file was written");
    assert_eq!(folder.count(), before);
    assert_eq!(
        folder
            .expect("extract truncated.log.gz -c", 1, "truncated:")
            .len(),
        109_392
    );
    folder.expect(
        "extract truncated.log.gz --salvage",
        1,
        "output bytes 0 to 109,391: unverified",
    );
    assert_eq!(
        fs::metadata(folder.path("truncated.partial.log"))
            .unwrap()
            .len(),
        109_392
    );
}

#[test]
fn damage_is_placed_and_can_be_overruled() {
    let folder = SampleDirectory::new();
    let report = folder.expect("info --json overwritten.log.gz", 1, "probable corruption");
    let report: Value = serde_json::from_str(&report).unwrap();
    // `samples/make.py` overwrites bytes 20,480 to 20,991.
    let place = &report["damage"][0];
    assert!((20_000..=20_480).contains(&place["from"].as_u64().unwrap()));
    assert!((20_992..21_500).contains(&place["to"].as_u64().unwrap()));

    let first_unknown = |flags: &str| {
        let words = format!("extract overwritten.log.gz -c --salvage{flags}");
        folder.expect(&words, 1, "").find("????")
    };
    assert!(first_unknown(" --damage 10000-21500").unwrap() < first_unknown("").unwrap());
    assert_eq!(first_unknown(" --damage none"), None);
    folder.expect(
        "info overwritten.log.gz --salvage --damage 9-5",
        2,
        "end after",
    );
}

#[test]
fn repair_writes_only_what_is_proven_and_compare_agrees_by_content() {
    let folder = SampleDirectory::new();
    assert!(
        folder
            .expect("repair flipped-bit.log.gz -o mended.gz", 0, "")
            .contains("Restored a flipped bit")
    );
    folder.expect("info mended.gz", 0, "");
    folder.expect("repair flipped-bit.log.gz -o mended.gz", 1, "--force");
    folder.expect(
        "repair hole.log.gz -o none.gz --salvage",
        1,
        "overwritten with zeros",
    );
    assert!(!folder.path("none.gz").exists());
    assert!(
        folder
            .expect("compare letter.txt.gz members.txt.gz --json", 0, "")
            .contains(r#""differs":"tokens""#)
    );
    assert!(
        folder
            .expect("compare letter.txt.gz mended.gz", 1, "")
            .contains("at output offset 0")
    );
}

#[test]
fn probable_repair_is_written_only_on_request() {
    let directory = SampleDirectory::new();
    let intact = std::fs::read(directory.path("letter.txt.gz")).unwrap();
    // The zeros may be an erased member.
    std::fs::write(directory.path("in.gz"), [&[0; 512], &intact[..]].concat()).unwrap();
    let description = directory.expect("repair in.gz -o out.gz", 1, "--allow-probable");
    assert!(description.contains("Probable repair") && !directory.path("out.gz").exists());
    directory.expect("repair in.gz -o out.gz --allow-probable", 0, "");
    assert_eq!(std::fs::read(directory.path("out.gz")).unwrap(), intact);
}
