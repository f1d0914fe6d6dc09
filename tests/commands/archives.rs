//! `list`, and `extract` for the files of an archive.

use super::*;

#[test]
fn archives_are_listed_and_extracted_by_entry_or_whole() {
    let folder = SampleDirectory::new();
    for (archive, out) in [("station.tar.gz", "a"), ("station.zip", "b")] {
        let listing: Value =
            serde_json::from_str(&folder.expect(&format!("list {archive} --json"), 0, "")).unwrap();
        let entry = listing["entries"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == "station/letter.txt")
            .unwrap();
        assert_eq!(
            ["type", "bytes", "integrity"].map(|field| entry[field].to_string()),
            ["\"file\"", "1280", "\"verified\""]
        );
        let table = folder.expect(&format!("list {archive}"), 0, "");
        let row = table
            .lines()
            .find(|row| row.ends_with("  station/letter.txt"))
            .unwrap();
        assert_eq!(
            row[..45],
            format!(
                "verified{:>19}{:>16}  ",
                "1,280",
                entry["packed_bytes"].to_string()
            )
        );
        assert_eq!(row.find("station/"), table.find("Name"));
        let letter = folder.expect(
            &format!("extract {archive} --entry station/letter.txt -c"),
            0,
            "",
        );
        folder.expect(&format!("extract {archive} --into {out}"), 0, "");
        assert!(
            letter.as_bytes() == gunzipped("letter.txt.gz")
                && fs::read_to_string(folder.path(out).join("station/letter.txt")).unwrap()
                    == letter
        );
        folder.expect(
            &format!("extract {archive} --into {out}"),
            1,
            "already exists",
        );
        folder.expect(
            &format!("extract {archive} --entry none"),
            2,
            "none: not found in archive",
        );

        fs::write(
            folder.path("cut"),
            &fs::read(folder.path(archive)).unwrap()[..5000],
        )
        .unwrap();
        folder.expect(
            &format!("extract cut --into cut-{out}"),
            1,
            "nothing was written",
        );
        assert!(!folder.path(format!("cut-{out}")).exists());
        folder.expect(
            &format!("extract cut --into cut-{out} --salvage"),
            1,
            "1 marked .partial",
        );
    }
    folder.expect("extract station.zip", 2, "use --into DIRECTORY or --entry");
    folder.expect("list letter.txt.gz", 1, "not a tar or ZIP");
}
