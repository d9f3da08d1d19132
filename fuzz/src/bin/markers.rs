//! A section with any content reads back from any file, and removing it restores the bytes.

#![no_main]

use packbox_fuzz::edit::{Comment, canonical_section, edit_sections, read_sections};

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (file, content) = input.split_once('\0').unwrap_or((input, "text"));
    for comment in [Comment::Html, Comment::Hash] {
        let Ok(mut sections) = read_sections(comment, file) else { continue };
        let body = canonical_section(comment, content);
        assert_eq!(canonical_section(comment, &body), body);
        if sections.insert("new".to_owned(), body.clone()).is_some() {
            continue;
        }
        let Ok(added) = edit_sections(comment, file, &[("new".to_owned(), Some(body))]) else {
            continue;
        };
        assert_eq!(read_sections(comment, &added).unwrap(), sections);
        assert_eq!(edit_sections(comment, &added, &[("new".to_owned(), None)]).unwrap(), file);
    }
});
