//! The sources of a bundle.

use egui::{Key, Modifiers};

use super::Driver;
use crate::deflate::recipe::gzipped;
use crate::fixtures::bundle::{bundle, code, with_originals};
use crate::gui::state::{Action, CompareTarget, Go, Tab};

fn write_bundle(driver: &Driver, name: &str, large_bytes: usize) -> Vec<u8> {
    let (text, map) = bundle(&[
        ("small.js", &code(1, 2000)),
        ("large.js", &code(2, large_bytes)),
    ]);
    std::fs::write(driver.path(&format!("{name}.map")), map).unwrap();
    let file = gzipped(text.as_bytes());
    std::fs::write(driver.path(&format!("{name}.gz")), &file).unwrap();
    file
}

fn with_bundle() -> Driver {
    let mut driver = Driver::new();
    let file = write_bundle(&driver, "app.js", 9000);
    driver.start_opening("app.js.gz", &file);
    driver.settle();
    driver
}

fn chosen(driver: &Driver) -> String {
    driver.session().files.chosen().unwrap().name().into_owned()
}

#[test]
fn a_bundle_opens_on_its_dearest_source_and_the_choice_follows_the_selection() {
    let mut driver = with_bundle();
    assert_eq!(driver.session().view.navigator.tab, Tab::Files);
    driver.expect(&[
        "a bundle of 2 source files",
        "Largest: large.js",
        "its first occurrence",
    ]);
    assert!(driver.paints("(block headers)"));
    assert_eq!(chosen(&driver), "large.js");
    assert_eq!(driver.session().files.lit[0].start, 2001);
    assert_eq!(driver.blue_buttons(), ["Save output…"]);

    driver.harness.state_mut().apply(Go::Output(5..6).into());
    driver.settle();
    assert_eq!(chosen(&driver), "small.js");
    assert_eq!(driver.session().files.lit[0], 0..2001);
}

#[test]
fn a_map_that_lies_elsewhere_is_asked_for() {
    let mut driver = Driver::new();
    let file = write_bundle(&driver, "elsewhere.js", 9000);
    driver.start_opening("app.js.gz", &file);
    driver.settle();
    driver.click("Size by source file…");
    let map = driver.path("elsewhere.js.map");
    driver.replace_text(map.to_str().unwrap());
    driver.press_with(Modifiers::NONE, Key::Enter);
    driver.expect(&["Largest: large.js"]);

    assert!(!Driver::with_file(&file).shows("Size by source file"));
}

#[test]
fn two_bundles_are_compared_source_by_source() {
    let mut driver = with_bundle();
    write_bundle(&driver, "next.js", 12000);
    let target = CompareTarget::File(driver.path("next.js.gz"));
    driver.harness.state_mut().apply(Action::Compare(target));
    driver.settle();
    driver.expect(&["1 file changed and 1 the same"]);
    let changes = driver
        .session()
        .comparison
        .result()
        .unwrap()
        .whole
        .changes
        .as_ref()
        .unwrap();
    assert_eq!(changes.name(&changes.changes[0]), "large.js");
    assert!(changes.changes[0].growth_bytes > 300);
}

#[test]
fn a_source_that_is_only_minified_otherwise_does_not_count_as_changed() {
    let mut driver = Driver::new();
    for (name, bundled, edited) in [("old.js", "a();", "one"), ("new.js", "b();", "two")] {
        let (text, map) = bundle(&[("kept.js", bundled), ("edited.js", bundled)]);
        let map = with_originals(&map, &["start();", edited]);
        std::fs::write(driver.path(&format!("{name}.map")), map).unwrap();
        driver.start_opening(&format!("{name}.gz"), &gzipped(text.as_bytes()));
        driver.settle();
    }
    let target = CompareTarget::File(driver.path("old.js.gz"));
    driver.harness.state_mut().apply(Action::Compare(target));
    driver.settle();
    driver.expect(&["1 file changed and 1 the same; bundled forms also differ"]);
}

#[test]
fn headline_and_comparison_total_by_package() {
    let mut driver = Driver::new();
    for (name, source_bytes) in [("new.js", 5000), ("old.js", 4000)] {
        let (text, map) = bundle(&[
            ("src/app.js", &code(1, 6000)),
            ("node_modules/lib/a.js", &code(2, source_bytes)),
            ("node_modules/lib/b.js", &code(3, source_bytes)),
        ]);
        std::fs::write(driver.path(&format!("{name}.map")), map).unwrap();
        driver.start_opening(&format!("{name}.gz"), &gzipped(text.as_bytes()));
        driver.settle();
    }
    driver.expect(&["Largest: node_modules/lib (2 sources)"]);
    let target = CompareTarget::File(driver.path("new.js.gz"));
    driver.harness.state_mut().apply(Action::Compare(target));
    driver.settle();
    driver.expect(&["node_modules/lib (2 sources)  +"]);
}
