//! Enforces the layer order of docs/architecture.md: a module imports only from lower layers.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top down. Modules in one layer do not import each other.
const LAYERS: [&[&str]; 16] = [
    &["cli", "gui"],
    &["api"],
    &["tutor"],
    &["report"],
    &["analysis"],
    &["diff", "search"],
    &["archive"],
    &["recovery"],
    &["document"],
    &["scan"],
    &["format"],
    &["io"],
    &["diagnostic"],
    &["deflate"],
    &["position"],
    &["units"],
];
/// Top-level modules that are outside the layers.
const ENTRY_POINTS_AND_FIXTURES: [&str; 5] = ["bin", "fixtures", "internal", "lib", "main"];

fn find_layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn get_module_name(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// The source files at or below `path`, without tests.
fn list_source_files(path: PathBuf) -> Vec<PathBuf> {
    if get_module_name(&path).ends_with("tests") {
        Vec::new()
    } else if path.is_dir() {
        let children = fs::read_dir(path).unwrap().map(|it| it.unwrap().path());
        children.flat_map(list_source_files).collect()
    } else {
        Vec::from_iter(Some(path).filter(|it| it.extension() == Some("rs".as_ref())))
    }
}

/// The first segment of each `crate::` path, outside comments and the inline test module.
fn list_imports(source: &str) -> Vec<&str> {
    let code = source.split("\nmod tests {").next().unwrap();
    code.lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| line.split("crate::").skip(1))
        .filter_map(|rest| {
            rest.split(|it: char| !it.is_alphanumeric() && it != '_')
                .next()
        })
        .collect()
}

#[test]
fn modules_import_only_from_lower_layers() {
    let mut violations = Vec::new();
    for path in fs::read_dir("src").unwrap().map(|it| it.unwrap().path()) {
        let module = get_module_name(&path);
        if ENTRY_POINTS_AND_FIXTURES.contains(&module) {
            continue;
        }
        let layer = find_layer(module).unwrap_or_else(|| panic!("{module} is not in LAYERS"));
        for file in list_source_files(path.clone()) {
            for import in list_imports(&fs::read_to_string(&file).unwrap()) {
                let is_lower = find_layer(import).is_some_and(|other| other > layer);
                if !is_lower && import != module {
                    violations.push(format!("{} imports crate::{import}", file.display()));
                }
            }
        }
    }
    assert_eq!(violations, [""; 0]);
}
