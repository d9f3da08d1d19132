//! Reads what a linter printed. Its exit code alone cannot tell findings from a crash.

use packs_sdk::workspace::Ended;
use packs_sdk::{Value, serde_json};

#[derive(Clone, Copy)]
pub enum Reader {
    /// `path:line: message`, with or without a column.
    Lines,
    /// Those of GitHub Actions.
    Annotations,
    Eslint,
    Sqlfluff,
}

#[derive(Default)]
pub struct Found {
    /// `line N: message`
    pub here: Vec<String>,
    /// Whether there are findings in other files.
    pub elsewhere: bool,
    pub is_understood: bool,
}

impl Reader {
    pub fn read(self, ended: &Ended, file: &str) -> Found {
        match self {
            Self::Lines => from_lines(ended, file, plain_line),
            Self::Annotations => from_lines(ended, file, annotation),
            Self::Eslint => from_json(ended, "messages", ["line", "message", "ruleId"]),
            Self::Sqlfluff => {
                from_json(ended, "violations", ["start_line_no", "description", "code"])
            }
        }
    }
}

type Parse = fn(&str) -> Option<(&str, u32, &str)>;

fn from_lines(ended: &Ended, file: &str, parse: Parse) -> Found {
    let mut found = Found { is_understood: true, ..Found::default() };
    for (path, line, message) in ended.stdout.lines().chain(ended.stderr.lines()).filter_map(parse)
    {
        // Each tool starts its paths from another folder.
        let path = format!(
            "/{}",
            path.replace('\\', "/").trim_start_matches("../").trim_start_matches("./")
        );
        let (whole, finding) = (format!("/{file}"), format!("line {line}: {message}"));
        if !whole.ends_with(&path) && !path.ends_with(&whole) {
            found.elsewhere = true;
        } else if !found.here.contains(&finding) && !message.starts_with(": #") {
            found.here.push(finding);
        }
    }
    found
}

fn plain_line(text: &str) -> Option<(&str, u32, &str)> {
    let (place, message) = text.split_once(": ")?;
    let (path, numbers) =
        place.split_at(place.trim_end_matches(|it: char| it.is_ascii_digit() || it == ':').len());
    Some((path, numbers.split(':').nth(1)?.parse().ok()?, message))
}

fn annotation(text: &str) -> Option<(&str, u32, &str)> {
    let (keys, message) = text.strip_prefix("::")?.split_once("::")?;
    let value = |key: &str| keys.split([',', ' ']).find_map(|pair| pair.strip_prefix(key));
    Some((value("file=")?, value("line=")?.parse().ok()?, message))
}

fn from_json(ended: &Ended, list: &str, [line, message, rule]: [&str; 3]) -> Found {
    let Ok(files) = serde_json::from_str::<Vec<Value>>(&ended.stdout) else {
        return Found::default();
    };
    let findings = files.iter().filter_map(|file| file[list].as_array()).flatten();
    // Without a line, it only says that the settings leave this file out.
    let here = findings.filter_map(|it| {
        let rule = it[rule].as_str().map(|rule| format!(" ({rule})")).unwrap_or_default();
        Some(format!("line {}: {}{rule}", it[line].as_u64()?, it[message].as_str()?))
    });
    Found { here: here.collect(), elsewhere: false, is_understood: true }
}
