//! Random files of the user's. Every piece of them holds a word such as `own7`.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::edits::SEED;

pub const WHOLE_FILES: [&str; 2] = ["puppet/file.txt", "puppet/deep/er/file.md"];
/// One for each style of comment.
pub const SECTIONED_FILES: [&str; 2] = ["puppet/notes.md", "puppet/ignore"];
pub const KEYED_FILES: [&str; 4] =
    ["puppet/a.json", "puppet/a.jsonc", "puppet/a.toml", "puppet/a.yaml"];

pub type UserFiles = Vec<(&'static str, String)>;

pub fn user_files() -> impl Strategy<Value = UserFiles> {
    let [json_file, jsonc_file, toml_file, yaml_file] = KEYED_FILES;
    let files = vec![
        saved(WHOLE_FILES[0], 0.3, prose()),
        saved(SEED, 0.3, prose()),
        saved(SECTIONED_FILES[0], 0.8, prose()),
        saved(SECTIONED_FILES[1], 0.8, prose()),
        saved(json_file, 0.8, json(false)),
        saved(jsonc_file, 0.8, json(true)),
        saved(toml_file, 0.8, toml()),
        saved(yaml_file, 0.8, yaml()),
    ];
    files.prop_map(|files| files.into_iter().flatten().collect())
}

/// As some editor would save it, if the file is there at all.
fn saved(
    path: &'static str,
    likelihood: f64,
    text: impl Strategy<Value = String> + 'static,
) -> BoxedStrategy<Option<(&'static str, String)>> {
    let mark = select(vec!["", "", "", "\u{feff}"]);
    let endings = (select(vec!["\n", "\n", "\r\n"]), select(vec!["\n", "\n", "", "\n\n"]));
    let file = (mark, text, endings).prop_map(move |(mark, text, (line_end, last))| {
        (path, format!("{mark}{text}{last}").replace('\n', line_end))
    });
    prop::option::weighted(likelihood, file).boxed()
}

fn some_of(pieces: &[&'static str]) -> impl Strategy<Value = Vec<&'static str>> + use<> {
    subsequence(pieces.to_vec(), 0..=pieces.len()).prop_shuffle()
}

fn prose() -> impl Strategy<Value = String> {
    let lines =
        ["# own1", "", "", "own2  ", "\town3 é", "```\nown4\n```", "<!-- own5 -->", "*.own6"];
    some_of(&lines).prop_map(|lines| lines.join("\n"))
}

fn json(has_comments: bool) -> impl Strategy<Value = String> {
    let members = some_of(&[
        r#""own1": 1.50"#,
        r#""shared" : "own2""#,
        r#""tool": { "own3": null }"#,
        r#""list": ["own4", {"own5": "\u00e9"}]"#,
        r#""own6": {}"#,
    ]);
    let gaps = match has_comments {
        true => vec!["\n  // own7\n  ", " /* own8 */ ", "\n\t"],
        false => vec!["", " ", "\n  ", "\n    ", "\n\t"],
    };
    (members, select(gaps), any::<bool>()).prop_map(move |(members, gap, trails)| {
        let comma = if has_comments && trails && !members.is_empty() { "," } else { "" };
        let end = if gap.contains('\n') { "\n" } else { "" };
        format!("{{{gap}{}{comma}{end}}}", members.join(&format!(",{gap}")))
    })
}

fn toml() -> impl Strategy<Value = String> {
    let keys = some_of(&["# own1", "", "own2 = 0x1F # own3", "shared='own4'"]);
    let list = select(vec!["", "list = [\"own5\"]", "list = [\n  'own5', # own6\n]", "list = []"]);
    let tool =
        select(vec!["", "tool = { own7 = 1 }", "tool.own7 = 1", "\n[tool] # own7\nown8 = 1"]);
    let tables = some_of(&["\n[own9]\ntext = '''\n[tool]\n'''", "[[own10]]\na = 1", "# own11"]);
    (keys, list, tool, tables).prop_map(|(keys, list, tool, tables)| {
        [keys, vec![list, tool], tables].concat().join("\n").trim().to_owned()
    })
}

fn yaml() -> impl Strategy<Value = String> {
    let keys = some_of(&["# own1", "", "own2: 010 # own3", "shared: 'own4'", "own5: |-\n  a\n  b"]);
    let list = select(vec!["", "list: [own6]", "list:\n- own6", "list:\n    - own6 # own7"]);
    let tool = select(vec!["", "tool: { own8: 1 }", "tool:\n    own8: 1\n    # own9"]);
    let members =
        (keys, list, tool).prop_map(|(keys, list, tool)| [keys, vec![list, tool]].concat());
    (select(vec!["", "", "---\n"]), members.prop_shuffle())
        .prop_map(|(start, members)| format!("{start}{}", members.join("\n").trim()))
}
