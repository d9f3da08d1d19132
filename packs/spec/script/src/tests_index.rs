//! The project's tests, and the requirements that they name.

use std::ops::Range;

use packbox_survey::{Project, extension_of, is_test};

use crate::spec::leading_number;

pub const CODE: [&str; 13] =
    ["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "py", "go", "rs", "vue", "svelte"];
const SKIPS: [&str; 13] = [
    ".skip",
    "skip:true",
    "todo: true",
    "todo:true",
    ".todo",
    "xit(",
    "xtest(",
    "skip: true",
    "#[ignore",
    "t.Skip",
    ".xfail",
    "skipTest(",
    "expectedFailure",
];

pub struct Tests {
    pub all: Vec<Test>,
}

pub struct Test {
    pub path: String,
    /// With the comments and attributes above it. The first line is 0.
    pub lines: Range<usize>,
    /// Each a spec's number and a requirement's.
    pub names: Vec<(u32, u32)>,
    /// As a runner would print it, as far as that is known.
    pub title: String,
    pub is_nested: bool,
    pub is_skipped: bool,
}

impl Tests {
    pub fn of(project: &Project<'_>) -> Self {
        let files = project.own_paths().filter(|path| may_hold_tests(path));
        Self { all: files.flat_map(|path| in_file(path, &project.text(path))).collect() }
    }

    pub fn unskipped(&self) -> impl Iterator<Item = &Test> {
        self.all.iter().filter(|test| !test.is_skipped)
    }
}

impl Test {
    pub fn is_of(&self, spec: u32) -> bool {
        self.names.iter().any(|(number, _)| *number == spec)
    }
}

pub fn may_hold_tests(path: &str) -> bool {
    extension_of(path) == "rs" || (is_test(path) && CODE.contains(&extension_of(path)))
}

pub fn in_file(path: &str, text: &str) -> Vec<Test> {
    let (lines, extension, mut is_comment) =
        (Vec::from_iter(text.lines()), extension_of(path), false);
    let starts = (0..lines.len()).filter(|index| {
        let line = lines[*index].trim_start();
        is_comment = (is_comment || line.starts_with("/*")) && !line.contains("*/");
        !is_comment && declares(extension, &lines[..=*index])
    });
    let tests = starts.map(|index| {
        let (first, depth) = (start_of_lead(&lines, index), indent(lines[index]));
        let is_inside = |line: &&&str| {
            line.trim().is_empty()
                || indent(line) > depth
                || line.trim_start().starts_with(')') && line.trim_end().ends_with([':', '{'])
        };
        let end = index + 1 + lines[index + 1..].iter().take_while(is_inside).count();
        // A docstring, or a name on a line of its own, comes right after.
        let head = lines[first..(index + 2).min(end)].join("\n");
        let outer = |inner: &usize| {
            (0..*inner).rfind(|it| {
                !lines[*it].trim().is_empty() && indent(lines[*it]) < indent(lines[*inner])
            })
        };
        let groups = std::iter::successors(Some(index), outer).skip(1);
        let around = groups.flat_map(|group| &lines[start_of_lead(&lines, group)..=group]);
        Test {
            path: path.to_owned(),
            lines: first..end,
            names: names_in(&head),
            title: title_in(lines[index]).to_owned(),
            is_nested: depth > 0,
            is_skipped: lines[first..end].iter().chain(around).any(|line| skips(line)),
        }
    });
    tests.collect()
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Where the comments, attributes and decorators above a line begin.
fn start_of_lead(lines: &[&str], index: usize) -> usize {
    let starts =
        |at: usize, marks: &[&str]| marks.iter().any(|it| lines[at].trim_start().starts_with(it));
    let above = |at: &usize| {
        let previous = at.checked_sub(1)?;
        if starts(previous, &["//", "#", "@", "/*", "*"]) {
            return Some(previous);
        }
        // The end of a decorator that takes several lines.
        let opening = (0..=previous).rev().take_while(|it| !lines[*it].trim().is_empty());
        opening
            .into_iter()
            .find(|it| indent(lines[*it]) <= indent(lines[index]) && !starts(*it, &[")", "]"]))
            .filter(|it| starts(*it, &["@"]))
    };
    std::iter::successors(Some(index), above).last().unwrap_or(index)
}

/// A function's name, or the plain start of the text that a call begins with.
fn title_in(line: &str) -> &str {
    let (callee, arguments) = line.split_once('(').unwrap_or((line, ""));
    match (callee.split_once("fn "), arguments.strip_prefix(['"', '\'', '`'])) {
        (Some((_, name)), _) => name,
        (None, text) => {
            text.and_then(|it| it.split(['"', '\'', '`', '$', '\\']).next()).unwrap_or_default()
        }
    }
}

fn skips(line: &str) -> bool {
    SKIPS.iter().any(|mark| line.match_indices(mark).any(|(at, _)| is_a_skip(line, at, mark)))
}

/// `exit(` is no `xit(`, and an iterator's `.skip(1)` skips no test.
fn is_a_skip(line: &str, at: usize, mark: &str) -> bool {
    let before = line[..at].rsplit(|it: char| !it.is_alphanumeric()).next().unwrap_or_default();
    match mark {
        ".skip" | ".todo" => {
            ["it", "test", "describe", "mark", "pytest", "unittest", "t", "this"].contains(&before)
        }
        _ => before.is_empty() || mark.starts_with('.'),
    }
}

/// Whether the last of `lines` starts a test.
fn declares(extension: &str, lines: &[&str]) -> bool {
    let Some((line, above)) = lines.split_last() else { return false };
    let line = line.trim_start().trim_start_matches("pub ").trim_start_matches("async ");
    match extension {
        "py" => line.starts_with("def test"),
        "go" => line.starts_with("func Test") && !line.starts_with("func TestMain"),
        "rs" => {
            let mut attributes = above
                .iter()
                .rev()
                .map(|it| it.trim())
                .take_while(|it| it.starts_with("#[") || it.starts_with("//"));
            line.starts_with("fn ")
                && attributes
                    .any(|it| it.starts_with("#[") && it.contains("test") && !it.contains("cfg"))
        }
        _ => ["it", "test", "xit", "xtest"].iter().filter_map(|name| line.strip_prefix(name)).any(
            |rest| {
                rest.starts_with('(')
                    || [".skip", ".todo", ".only", ".each", ".concurrent"]
                        .iter()
                        .any(|it| rest.starts_with(it))
            },
        ),
    }
}

/// `SPEC-001 R2`, `spec_001_r2` and `Spec001R2` are all the same, and `SPEC-001 R1, R2` is two.
fn names_in(text: &str) -> Vec<(u32, u32)> {
    let (text, mut names) = (text.to_lowercase(), Vec::new());
    let gap = |it: char| " -_,:/#.".contains(it);
    for after in text.split("spec").skip(1) {
        let Some((spec, mut rest)) = leading_number(after.trim_start_matches(gap)) else {
            continue;
        };
        while let Some((requirement, more)) =
            rest.trim_start_matches(gap).strip_prefix('r').and_then(leading_number)
        {
            names.push((spec, requirement));
            rest = more;
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::in_file;

    fn found(path: &str, text: &str) -> Vec<(Vec<(u32, u32)>, bool)> {
        in_file(path, text).into_iter().map(|test| (test.names, test.is_skipped)).collect()
    }

    #[test]
    fn each_language_can_name_a_requirement() {
        for (path, text) in [
            (
                "a.test.ts",
                "describe('a', () => {\n  it('SPEC-001 R2: adds', () => { exit(1) })\n})",
            ),
            ("test_a.py", "def test_spec_001_r2_adds():\n    pass"),
            ("test_a.py", "async def test_adds():\n    'SPEC-001 R2'"),
            ("a_test.go", "func TestSpec001R2(t *testing.T) {\n}"),
            (
                "a.rs",
                "fn spec_001_r1() {}\n/// SPEC-001 R2\n#[tokio::test]\nasync fn adds() {\n    a.skip(1);\n}",
            ),
        ] {
            assert_eq!(found(path, text), [(vec![(1, 2)], false)], "{text}");
        }
    }

    #[test]
    fn what_stands_around_a_test_counts() {
        assert!(
            found(
                "test_a.py",
                "@unittest.skip('a')\nclass A:\n    def test_a(self):\n        pass"
            )[0]
            .1
        );
        assert!(found("a.test.js", "test('a', {todo:true}, () => {})")[0].1);
        assert_eq!(found("a.test.js", "/*\ntest('a', () => {})\n*/"), []);
        let decorated = "def test_a():\n    a()\n# SPEC-001 R2\n@mark.parametrize(\n    'a', [1],\n)\ndef test_b(a):\n    pass";
        assert_eq!(found("test_a.py", decorated), [(vec![], false), (vec![(1, 2)], false)]);
    }

    #[test]
    fn a_skipped_test_is_known_and_a_loose_comment_names_nothing() {
        assert!(found("a.test.js", "describe.skip('a', () => {\n  it('b', () => {})\n})")[0].1);
        assert!(found("test_a.py", "@pytest.mark.skip\ndef test_a():\n    pass")[0].1);
        assert_eq!(
            found("test_a.py", "# SPEC-001 R1\n\ndef test_a():\n    pass"),
            [(vec![], false)]
        );
    }
}
