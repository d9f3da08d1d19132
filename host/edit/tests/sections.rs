use proptest::prelude::*;
use proptest::sample::select;

use super::seeded;
use crate::edit::Comment::{self, Hash, Html};
use crate::edit::{canonical_section, edit_sections, is_section_id, read_sections};

const A: &str = "<!-- packbox:begin a -->\nx\n<!-- packbox:end a -->";

fn change(id: &str, body: Option<&str>) -> (String, Option<String>) {
    (id.to_owned(), body.map(str::to_owned))
}

#[test]
fn section_comes_and_goes_with_its_spacing() {
    for (before, after) in [
        ("", format!("{A}\n")),
        ("\n", format!("\n\n{A}\n")),
        ("u\n", format!("u\n\n{A}\n")),
        ("u", format!("u\n\n{A}")),
        ("u\r\n", format!("u\n\n{A}\n").replace('\n', "\r\n")),
        ("- ```\n  c\n  ```\n", format!("- ```\n  c\n  ```\n\n{A}\n")),
    ] {
        assert_eq!(edit_sections(Html, before, &[change("a", Some("x"))]).unwrap(), after);
        assert_eq!(read_sections(Html, &after).unwrap()["a"], "x\n");
        assert_eq!(edit_sections(Html, &after, &[change("a", None)]).unwrap(), before);
    }
}

#[test]
fn section_is_updated_in_place() {
    let before = "u\n# packbox:begin a\nx\n# packbox:end a\nv";
    let after = edit_sections(Hash, before, &[change("a", Some("y"))]).unwrap();
    assert_eq!(after, "u\n# packbox:begin a\ny\n# packbox:end a\nv");
}

#[test]
fn blank_lines_from_a_formatter_are_no_edit() {
    let text = A.replace("\nx\n", "\n\nx\n\n");
    assert_eq!(edit_sections(Html, &text, &[change("a", Some("x"))]).unwrap(), text);
}

#[test]
fn marker_in_a_fence_is_text() {
    let text = format!("````md\n```\n{A}\n````\n");
    assert!(read_sections(Html, &text).unwrap().is_empty());
    assert_eq!(canonical_section(Html, &text), text);
}

#[test]
fn content_cannot_break_out() {
    assert_eq!(canonical_section(Hash, "# packbox:end a"), "# packbox\\:end a\n");
    assert_eq!(canonical_section(Html, "~~~~ sh\r\nx"), "~~~~ sh\nx\n~~~~\n");
    assert!(is_section_id("pack/rule-1_a.md:x"));
    assert!(edit_sections(Html, "", &[change("a -->", Some("x"))]).is_err());
}

#[test]
fn broken_markers_name_their_line() {
    for (text, line, cause) in [
        ("u\n# packbox:begin a\n", 2, "no end"),
        ("# packbox:end a\n", 1, "no begin"),
        ("# packbox:begin a\n# packbox:end b\n", 2, "no begin"),
        ("# packbox:begin a\n# packbox:begin b\n", 2, "before section `a`"),
        ("# packbox:begin a\n# packbox:end a\n# packbox:begin a\n", 3, "twice"),
    ] {
        let error = read_sections(Hash, text).unwrap_err();
        assert_eq!(error.line, Some(line));
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn nothing_is_appended_inside_an_unclosed_fence() {
    let error = edit_sections(Html, "u\n```\n", &[change("a", Some("x"))]).unwrap_err();
    assert_eq!(error.line, Some(2));
    let text = format!("{A}\n\n```\n");
    assert_eq!(edit_sections(Html, &text, &[change("a", None)]).unwrap(), "```\n");
}

fn comment() -> impl Strategy<Value = Comment> {
    select(vec![Html, Hash])
}

fn hostile_text() -> impl Strategy<Value = String> {
    let pieces = vec![
        "\n",
        "\n",
        "\r\n",
        "\r",
        " ",
        "é",
        "- ",
        "```",
        "~~~",
        A,
        "<!-- packbox:end a -->",
        "# packbox:begin b\n",
        "# packbox:end b\n",
    ];
    prop::collection::vec(select(pieces), 0..10).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_content_reads_back_and_leaves_no_trace(
        comment in comment(),
        before in "[ué \n\r]{0,6}",
        bodies in prop::collection::vec(("[abc]", hostile_text()), 1..5),
        removal_order in Just(["a", "b", "c"]).prop_shuffle(),
    ) {
        let mut text = before.clone();
        for (id, body) in bodies {
            let canonical = canonical_section(comment, &body);
            prop_assert_eq!(&canonical_section(comment, &canonical), &canonical);
            let changes = [change(&id, Some(&body))];
            text = edit_sections(comment, &text, &changes).unwrap();
            prop_assert_eq!(&read_sections(comment, &text).unwrap()[&id], &canonical);
            prop_assert_eq!(&edit_sections(comment, &text, &changes).unwrap(), &text);
        }
        let removals = removal_order.map(|id| change(id, None));
        prop_assert_eq!(&edit_sections(comment, &text, &removals).unwrap(), &before);
        for removal in removals {
            text = edit_sections(comment, &text, &[removal]).unwrap();
        }
        prop_assert_eq!(text, before);
    }

    #[test]
    fn any_file_is_edited_or_refused_with_a_line(comment in comment(), before in hostile_text()) {
        match edit_sections(comment, &before, &[change("new", Some("x"))]) {
            Ok(after) => prop_assert!(after.starts_with(&before)),
            Err(error) => prop_assert!(error.line.is_some()),
        }
    }
}
