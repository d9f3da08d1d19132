//! The body is always the end of the text, and an error's line is in it.

#![no_main]

use packbox_fuzz::frontmatter;

libfuzzer_sys::fuzz_target!(|block: &str| {
    let block = block.replace('\r', "\n");
    for text in [format!("---\n{block}\n---\nBody\n"), block] {
        match frontmatter::parse(&text, 1 << 20) {
            Ok(markdown) => assert!(text.ends_with(markdown.body)),
            Err(error) => assert!(error.line.is_some_and(|line| line <= text.lines().count())),
        }
    }
});
