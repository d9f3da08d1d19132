//! Checks on this repository itself.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use crate::support::{Folder, checkout};

#[test]
fn the_committed_components_are_built_from_these_sources() {
    let repository = Folder::new(checkout(""));
    let manifests = ["packs-sdk/Cargo.toml", "adapters/Cargo.toml"].map(str::to_owned);
    let folders = ["wit", "packs-sdk/src", "adapters/src", "tests/guests"];
    let sources = folders.into_iter().flat_map(|folder| {
        repository.folder(folder).contents().into_keys().map(move |path| format!("{folder}/{path}"))
    });
    let files = sources.chain(manifests).filter(|path| checkout(path).is_file());
    let current: BTreeSet<String> = files
        .map(|path| format!("{}  {path}", hex::encode(Sha256::digest(repository.bytes(&path)))))
        .collect();
    let recorded =
        repository.read("components/sources.sha256").lines().map(str::to_owned).collect();
    let changed: Vec<_> = current.symmetric_difference(&recorded).collect();
    assert!(changed.is_empty(), "run scripts/build-components.sh: {changed:#?}");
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
