//! `trace`: from each requirement to the designs and tests that cite it.

use std::collections::BTreeMap;

use packbox_survey::{Arguments, Project, extension_of, is_test, markdown};
use packs_sdk::{Context, Outcome, Place, Result, Value, json};

use crate::documents::{Documents, path_of};
use crate::id::{Id, Series};

const PREFIXES: [&str; 3] = ["BR", "FR", "NFR"];
const DESIGNS: [&str; 3] = ["ADR", "DATA", "DIAG"];

/// A project, a prefix and a number.
type Key = (u32, &'static str, u32);

#[derive(Default)]
pub struct Trace {
    requirements: BTreeMap<Key, Requirement>,
    /// Designs that cite no requirement.
    unfounded: Vec<String>,
    /// Each with its file and line.
    pub dangling: Vec<String>,
}

#[derive(Default)]
struct Requirement {
    title: String,
    designs: Vec<String>,
    tests: Vec<String>,
}

impl Trace {
    /// Only the newest version of each document counts.
    pub fn of(context: &Context, documents: &Documents) -> Result<Self> {
        let read = |id| {
            Ok((id, context.files.read_text(Place::Project, &path_of(id))?.unwrap_or_default()))
        };
        let (mut trace, texts) =
            (Self::default(), documents.current().map(read).collect::<Result<Vec<_>>>()?);
        texts
            .iter()
            .filter(|(id, _)| id.series.kind.code == "REQ")
            .for_each(|(id, text)| trace.define(*id, text));
        texts.iter().for_each(|(id, text)| trace.follow(documents, *id, text));
        let project = Project::open(&context.files)?;
        let is_searched = |path: &&str| {
            !trace.requirements.is_empty()
                && extension_of(path) != "md"
                && (is_test(path) || extension_of(path) == "rs")
        };
        for path in Vec::from_iter(project.own_paths().filter(is_searched)) {
            trace.follow_test(path, &project.text(path));
        }
        Ok(trace)
    }

    fn define(&mut self, id: Id, text: &str) {
        for (line, title) in markdown::prose(text)
            .into_iter()
            .filter_map(|(line, text)| Some((line, markdown::heading(text)?.1)))
        {
            let (name, title) = title.split_once([':', ' ']).unwrap_or((title, ""));
            let Some(&(prefix, number)) = citations(name).first() else { continue };
            let requirement =
                Requirement { title: title.trim().to_owned(), ..Requirement::default() };
            if self.requirements.insert((id.series.project, prefix, number), requirement).is_some()
            {
                self.dangling.push(format!("{}:{line}: {name} is defined twice", path_of(id)));
            }
        }
    }

    fn follow(&mut self, documents: &Documents, id: Id, text: &str) {
        let (is_design, mut is_founded) = (DESIGNS.contains(&id.series.kind.code), false);
        for (line, text) in markdown::prose(text) {
            for (prefix, number) in citations(text) {
                match self.requirements.get_mut(&(id.series.project, prefix, number)) {
                    Some(requirement) if is_design => {
                        is_founded = true;
                        requirement.designs.extend(
                            (!requirement.designs.contains(&id.to_string()))
                                .then(|| id.to_string()),
                        );
                    }
                    Some(_) => {}
                    None => self
                        .dangling
                        .push(format!("{}:{line}: there is no {prefix}-{number:03}", path_of(id))),
                }
            }
            let words = text
                .split(|it: char| !it.is_alphanumeric() && !"-.".contains(it))
                .map(|it| it.trim_end_matches(".md").trim_end_matches('.'));
            for (word, (series, version)) in
                words.filter_map(|word| Some((word, Series::parse(word)?)))
            {
                // A version that was replaced may have been deleted.
                if documents.newest(series).is_none_or(|newest| version > Some(newest.version)) {
                    self.dangling.push(format!("{}:{line}: there is no {word}", path_of(id)));
                }
            }
        }
        self.unfounded.extend((is_design && !is_founded).then(|| id.to_string()));
    }

    /// A test names no project, so it counts for each that has such a requirement.
    fn follow_test(&mut self, path: &str, text: &str) {
        let lines = text.lines().zip(1..).skip_while(|(line, _)| {
            !is_test(path) && !line.contains("test]") && !line.contains("cfg(test)")
        });
        for (line, (prefix, number)) in
            lines.flat_map(|(text, line)| citations(text).into_iter().map(move |it| (line, it)))
        {
            let mut cited = self
                .requirements
                .iter_mut()
                .filter(|(key, _)| (key.1, key.2) == (prefix, number))
                .peekable();
            self.dangling.extend(
                cited
                    .peek()
                    .is_none()
                    .then(|| format!("{path}:{line}: there is no {prefix}-{number:03}")),
            );
            cited.for_each(|(_, requirement)| requirement.tests.push(format!("{path}:{line}")));
        }
    }

    fn orphans(&self) -> Vec<String> {
        let requirements = self.requirements.iter().flat_map(|(key, it)| {
            let gaps =
                [("design", it.designs.is_empty()), ("test", it.tests.is_empty())].into_iter();
            gaps.filter(|(_, is_missing)| *is_missing)
                .map(|(what, _)| format!("{} has no {what}", self.name(*key)))
        });
        requirements
            .chain(self.unfounded.iter().map(|id| format!("{id} cites no requirement")))
            .collect()
    }

    fn name(&self, (project, prefix, number): Key) -> String {
        let is_alone = self.requirements.keys().all(|key| key.0 == project);
        format!(
            "{prefix}-{number:03}{}",
            if is_alone { String::new() } else { format!(" of project {project:03}") }
        )
    }
}

pub fn run(context: &Context, documents: &Documents, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "trace [--strict] [--json]")?;
    let trace = Trace::of(context, documents)?;
    let orphans = trace.orphans();
    let text = if arguments.has("--json") {
        let rows = trace.requirements.iter().map(|(key, it)| json!({ "id": format!("{}-{:03}", key.1, key.2), "project": key.0, "title": it.title, "designs": it.designs, "tests": it.tests }));
        format!(
            "{:#}",
            json!({ "requirements": Value::from_iter(rows), "orphans": orphans, "dangling": trace.dangling })
        )
    } else {
        let rows = trace.requirements.iter().map(|(key, it)| {
            format!(
                "| {} {} | {} | {} |\n",
                trace.name(*key),
                markdown::one_line(&it.title),
                it.designs.join(", "),
                it.tests.join(", ")
            )
        });
        let head = if trace.requirements.is_empty() {
            "No requirement is defined.\n"
        } else {
            "| Requirement | Designs | Tests |\n|---|---|---|\n"
        };
        let lists = [("Orphans", &orphans), ("Dangling", &trace.dangling)]
            .into_iter()
            .filter(|(_, list)| !list.is_empty());
        rows.chain(lists.map(|(title, list)| format!("\n{title}:\n- {}\n", list.join("\n- "))))
            .fold(head.to_owned(), |all, it| all + &it)
    };
    let has_passed = trace.dangling.is_empty()
        && (!arguments.has("--strict") || (orphans.is_empty() && !trace.requirements.is_empty()));
    Ok(if has_passed { Outcome::success(text) } else { Outcome::failure(text) })
}

/// `FR-001` or `FR-1`, and in a test's name `fr_001` or `TestFR001`.
fn citations(line: &str) -> Vec<(&'static str, u32)> {
    let lower = line.to_ascii_lowercase();
    let mut found = Vec::new();
    for prefix in PREFIXES {
        for (at, _) in lower.match_indices(&prefix.to_lowercase()) {
            let (before, after) = (&lower[..at], &lower[at + prefix.len()..]);
            let rest = after.strip_prefix(['-', '_']).unwrap_or(after);
            let digits = rest.split(|it: char| !it.is_ascii_digit()).next().unwrap_or_default();
            let is_formal = line[at..].starts_with(prefix) && after.starts_with('-');
            let in_a_name = before.ends_with("test");
            let starts_word = !before.ends_with(char::is_alphanumeric) && rest != after;
            if (starts_word && is_formal) || ((starts_word || in_a_name) && digits.len() == 3) {
                found.extend(digits.parse().ok().map(|number| (at, prefix, number)));
            }
        }
    }
    found.sort_unstable();
    found.into_iter().map(|(_, prefix, number)| (prefix, number)).collect()
}

#[cfg(test)]
mod tests {
    use super::citations;

    #[test]
    fn an_id_is_known_in_each_usual_form_and_nowhere_else() {
        let line = "NFR-2, FR-0003 func TestFR004 test_br_005 Prix fr 100 fr-1 refr-006";
        assert_eq!(citations(line), [("NFR", 2), ("FR", 3), ("FR", 4), ("BR", 5)]);
    }
}
