//! A project's files as the checks see them: read once, in lowercase, and without comments.

use std::cell::OnceCell;

use packbox_survey::{Project, Survey, extension_of, is_test, markdown};
use packs_sdk::{Context, glob};

pub struct Evidence<'a> {
    pub context: &'a Context,
    pub project: &'a Project<'a>,
    pub survey: &'a Survey,
    files: Vec<File<'a>>,
}

pub struct File<'a> {
    pub path: &'a str,
    /// None for all but the project's own code.
    pub language: Option<&'static str>,
    is_foreign: bool,
    text: OnceCell<String>,
}

/// Where something was found.
#[derive(Clone)]
pub struct Sighting {
    pub path: String,
    pub line: Option<usize>,
}

impl<'a> Evidence<'a> {
    pub fn new(context: &'a Context, project: &'a Project<'a>, survey: &'a Survey) -> Self {
        let mut own = project.own_paths().peekable();
        let files = project.paths().map(|path| {
            let is_own = own.next_if_eq(&path).is_some();
            let is_setting =
                [".config.", ".min.js", ".d.ts", ".gen.", "migrations/env.py", "alembic/env.py"]
                    .iter()
                    .any(|it| path.contains(it));
            let language = language_of(path).filter(|it| is_own && !is_setting && survey.has(it));
            let is_foreign =
                ["vendor/", "third_party/", "fixtures/", "testdata/", "examples/", "skills/"]
                    .iter()
                    .any(|it| path.contains(it));
            File { path, language, is_foreign, text: OnceCell::new() }
        });
        Self { context, project, survey, files: files.collect() }
    }

    /// A glob with no slash fits a name in any folder, and one that starts with a slash only at the root.
    pub fn files(&self, patterns: &[impl AsRef<str>], language: Option<&str>) -> Vec<&File<'a>> {
        let fits = |file: &&File<'_>, pattern: &str| {
            let is_code =
                file.language.is_some() && language.is_none_or(|it| file.language == Some(it));
            match pattern {
                "@source" => is_code && !is_test(file.path),
                "@tests" => is_code && (is_test(file.path) || file.language == Some("Rust")),
                _ if file.is_foreign => false,
                _ if pattern.contains('/') => {
                    glob::matches(pattern.trim_start_matches('/'), &file.path.to_lowercase())
                }
                _ => glob::matches(pattern, &packbox_survey::name_of(file.path).to_lowercase()),
            }
        };
        let patterns = Vec::from_iter(patterns.iter().map(|it| it.as_ref().to_lowercase()));
        self.files
            .iter()
            .filter(|file| patterns.iter().any(|pattern| fits(file, pattern)))
            .collect()
    }

    /// Every line keeps its number.
    pub fn text<'b>(&self, file: &'b File<'_>) -> &'b str {
        file.text.get_or_init(|| {
            let text = self.project.text(file.path).to_lowercase();
            let marks: &[&str] = match extension_of(file.path) {
                "md" => return without_html_comments(&text),
                "html" => &["<!--"],
                "rs" | "go" | "js" | "jsx" | "mjs" | "cjs" | "ts" | "tsx" | "json" | "jsonc" => {
                    &["//", "/*", "* "]
                }
                _ => &["#"],
            };
            let lines = text.lines().map(|line| without_comment(line, marks));
            String::from_iter(lines.flat_map(|line| [line, "\n"]))
        })
    }

    /// Each line that has one of `phrases`.
    pub fn sightings(&self, file: &File<'_>, phrases: &[impl AsRef<str>]) -> Vec<Sighting> {
        let text = self.text(file);
        let present = Vec::from_iter(
            phrases
                .iter()
                .map(|it| it.as_ref().to_lowercase())
                .filter(|it| text.contains(it.as_str())),
        );
        let lines = text.lines().zip(1..).take_while(|_| !present.is_empty());
        let lines = lines.filter(|(line, _)| present.iter().any(|phrase| has_phrase(line, phrase)));
        lines.map(|(_, line)| Sighting { path: file.path.to_owned(), line: Some(line) }).collect()
    }

    pub fn words(&self, file: &File<'_>) -> usize {
        let lines = markdown::prose(self.text(file))
            .into_iter()
            .filter(|(_, line)| markdown::heading(line).is_none());
        lines
            .flat_map(|(_, line)| line.split_whitespace())
            .filter(|word| word.contains(char::is_alphabetic))
            .count()
    }

    pub fn in_source(&self, phrases: &[&str]) -> bool {
        self.files(&["@source"], None).iter().any(|file| !self.sightings(file, phrases).is_empty())
    }
}

fn without_comment<'a>(line: &'a str, marks: &[&str]) -> &'a str {
    if marks.iter().any(|it| line.trim_start().starts_with(it)) {
        return "";
    }
    let is_outside_quotes =
        |code: &&str| ['"', '\'', '`'].iter().all(|it| code.matches(*it).count() % 2 == 0);
    let code = marks.first().and_then(|mark| {
        line.match_indices(&format!(" {mark}")).map(|(at, _)| &line[..at]).find(is_outside_quotes)
    });
    code.unwrap_or(line)
}

fn without_html_comments(markdown: &str) -> String {
    let mut parts = markdown.split("<!--");
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (comment, rest) = part.split_once("-->").unwrap_or((part, ""));
        kept.extend(comment.matches('\n').chain([rest]));
    }
    kept
}

/// `print(` is not in `blueprint(`.
fn has_phrase(line: &str, phrase: &str) -> bool {
    let starts_word = phrase.starts_with(char::is_alphanumeric);
    line.match_indices(phrase)
        .any(|(start, _)| !starts_word || !line[..start].ends_with(char::is_alphanumeric))
}

fn language_of(path: &str) -> Option<&'static str> {
    Some(match extension_of(path) {
        "js" | "jsx" | "mjs" | "cjs" | "ts" | "tsx" | "vue" | "svelte" | "astro" => "JavaScript",
        "py" => "Python",
        "go" => "Go",
        "rs" => "Rust",
        _ => return None,
    })
}
