//! New suppressions and skipped tests.

use packbox_survey::extension_of;
use packs_sdk::{Context, Event};

const SCRIPTS: &[&str] =
    &["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "vue", "svelte", "astro"];
const MARKS: [(&[&str], &[&str]); 5] = [
    (
        SCRIPTS,
        &[
            "eslint-disable",
            "biome-ignore",
            "@ts-ignore",
            "@ts-nocheck",
            "@ts-expect-error",
            "as any",
            "istanbul ignore",
            "it.skip",
            "test.skip",
            "describe.skip",
            "it.only",
            "test.only",
            "describe.only",
            "xit(",
            "xdescribe(",
        ],
    ),
    (
        &["py", "pyi"],
        &[
            "noqa",
            "type: ignore",
            "pyright: ignore",
            "pylint: disable",
            "nosec",
            "pragma: no cover",
            "mark.skip",
            "mark.skipif",
            "mark.xfail",
            "pytest.skip",
            "unittest.skip",
            "skipTest(",
        ],
    ),
    (&["go"], &["nolint", "nosec", "lint:ignore", "t.Skip(", "t.Skipf(", "t.SkipNow("]),
    (&["rs"], &["[allow(", "[expect(", "#[ignore"]),
    (&["sql"], &["noqa"]),
];

/// After the edit, when a whole file's former text is left only in the tool's answer or in git.
pub fn added(context: &Context, event: &Event) -> Option<String> {
    let file = event.file()?;
    let (_, marks) =
        MARKS.iter().find(|(extensions, _)| extensions.contains(&extension_of(file)))?;
    let former = || {
        let told = event.input["tool_response"]["originalFile"].as_str().map(str::to_owned);
        told.or_else(|| context.workspace.committed(file).ok()?).unwrap_or_default()
    };
    let replacements = event.replacements();
    let before = String::from_iter(
        replacements.iter().map(|it| it.old.map_or_else(former, str::to_owned) + "\n"),
    );
    let after = String::from_iter(replacements.iter().flat_map(|it| [it.new, "\n"]));
    let new = marks.iter().filter(|mark| count(&after, mark) > count(&before, mark));
    let new = Vec::from_iter(new.map(|mark| format!("`{}`", mark.trim_matches(['[', '(', '#']))));
    (!new.is_empty()).then(|| {
        format!("This edit adds {} to {file}. Fix the cause instead, or tell the user why the check has to be silenced.", new.join(" and "))
    })
}

/// Only whole words count, so `exit(` is no `xit(`.
fn count(text: &str, mark: &str) -> usize {
    let joins = |outer: Option<char>, inner: Option<char>| {
        [outer, inner].iter().all(|it| it.is_some_and(char::is_alphanumeric))
    };
    let is_whole = |(start, _): &(usize, &str)| {
        !joins(text[..*start].chars().next_back(), mark.chars().next())
            && !joins(text[start + mark.len()..].chars().next(), mark.chars().next_back())
    };
    text.match_indices(mark).filter(is_whole).count()
}
