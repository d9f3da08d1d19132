//! Adding keys to any document and removing them restores its bytes.

#![no_main]

use packbox_fuzz::edit::{Format, KeyChange, Scaffold, edit_keys, parse};
use serde_json::json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let path = |keys: [&str; 2]| keys.map(str::to_owned).to_vec();
    let (key, list, value) = (path(["a", "new-key"]), path(["b", "c"]), json!({"new": ["x: y"]}));
    let add = [
        KeyChange::Set { path: key.clone(), value: value.clone() },
        KeyChange::Append { path: list.clone(), value: value.clone() },
    ];
    let remove = [KeyChange::Remove { path: key }, KeyChange::Discard { path: list, value }];
    for format in [Format::Json, Format::Toml, Format::Yaml] {
        let mut scaffold = Scaffold::default();
        let Ok(added) = edit_keys(format, text, &add, &mut scaffold) else { continue };
        assert!(parse(format, &added).unwrap()["a"]["new-key"].is_object());
        // With mixed line ends, an empty container may come back with the other kind.
        if !text.contains("new-key") && !text.contains('\r') {
            assert_eq!(
                edit_keys(format, &added, &remove, &mut scaffold).unwrap(),
                text,
                "{format:?}"
            );
        }
    }
});
