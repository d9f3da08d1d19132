//! A path that is accepted has only plain names, whichever way it is read.

#![no_main]

use std::path::{Component, Path};

use packbox_fuzz::path::RelPath;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for path in RelPath::new(text).ok().into_iter().chain(RelPath::typed(text).ok().flatten()) {
        let names: Vec<_> = Path::new(path.as_str()).components().collect();
        assert!(names.iter().all(|name| matches!(name, Component::Normal(_))));
        assert_eq!(names.len(), path.ancestors().count() + 1);
        assert!(!path.as_str().contains(['\\', ':', '\0']));
        assert_eq!(RelPath::typed(path.as_str()).unwrap().as_ref(), Some(&path));
        assert_eq!(path.folded().as_str().split('/').count(), names.len());
        let is_git = path.as_str().split('/').any(|name| name.eq_ignore_ascii_case(".git"));
        assert!(!is_git || path.is_in_git_folder());
    }
});
