//! Checks on this repository itself.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use crate::support::{Folder, checkout};

#[test]
fn the_committed_components_are_built_from_these_sources() {
    let manifests = ["packs-sdk/Cargo.toml", "adapters/Cargo.toml"];
    let packs = Folder::new(checkout("packs")).list(".");
    let scripts = Vec::from_iter(packs.iter().map(|pack| format!("packs/{pack}/script")));
    let mut folders = vec!["wit", "packs-sdk/src", "adapters/src", "tests/guests", "packs/survey"];
    folders.extend(scripts.iter().map(String::as_str).filter(|it| checkout(it).is_dir()));
    let changed = changed_since("components/sources.sha256", &folders, &manifests);
    assert!(changed.is_empty(), "run scripts/build-components.sh: {changed:#?}");
}

#[test]
fn the_committed_shell_is_built_from_these_sources() {
    let files = ["packs/shell/Cargo.toml", "packs/shell/Cargo.lock", "packs/shell/build.rs"];
    let folders = ["packs/shell/src", "packs/shell/wit"];
    let changed = changed_since("components/shell-sources.sha256", &folders, &files);
    assert!(changed.is_empty(), "run scripts/build-shell.sh: {changed:#?}");
}

/// The lines in which a list of checksums differs from the sources.
fn changed_since(checksums: &str, folders: &[&str], files: &[&str]) -> Vec<String> {
    let repository = Folder::new(checkout(""));
    let sources = folders.iter().flat_map(|folder| {
        repository.folder(folder).contents().into_keys().map(move |path| format!("{folder}/{path}"))
    });
    let files = sources.chain(files.iter().map(|&path| path.to_owned()));
    let current: BTreeSet<String> = files
        .filter(|path| checkout(path).is_file())
        .map(|path| format!("{}  {path}", hex::encode(Sha256::digest(repository.bytes(&path)))))
        .collect();
    let recorded = repository.read(checksums).lines().map(str::to_owned).collect();
    current.symmetric_difference(&recorded).cloned().collect()
}

#[test]
fn every_test_file_is_a_module() {
    let tests = Folder::new(checkout("tests"));
    let main = tests.read("main.rs");
    let names = tests.list(".");
    let modules =
        names.iter().filter_map(|name| name.strip_suffix(".rs")).filter(|name| *name != "main");
    assert_eq!(
        modules.filter(|name| !main.contains(&format!("mod {name};"))).collect::<Vec<_>>(),
        [""; 0]
    );
}
