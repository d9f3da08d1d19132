//! The files in `specs/`.

use std::fmt;

use packbox_survey::markdown::{self, heading};
use packs_sdk::{Context, Error, Place, Result};

pub const FOLDER: &str = "specs";
const EVIDENCE: &str = "evidence";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Spec,
    Test,
    Code,
    Qa,
    Complete,
}

pub struct Specs {
    pub all: Vec<Spec>,
    /// Each file's path and fault.
    pub unreadable: Vec<String>,
    /// Also counts those.
    pub highest: u32,
}

pub struct Spec {
    pub number: u32,
    pub path: String,
    pub stage: Stage,
    pub text: String,
}

/// A heading such as `### R1: Title`, and what stands under it.
pub struct Part<'a> {
    pub number: u32,
    pub line: usize,
    pub title: &'a str,
    pub body: Vec<&'a str>,
}

impl Stage {
    pub const ALL: [Self; 5] = [Self::Spec, Self::Test, Self::Code, Self::Qa, Self::Complete];

    pub fn parse(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|stage| stage.to_string().eq_ignore_ascii_case(word))
    }

    pub fn next(self) -> Option<Self> {
        Self::ALL.into_iter().find(|stage| *stage > self)
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_uppercase())
    }
}

impl Specs {
    pub fn read(context: &Context) -> Result<Self> {
        let mut specs = Self { all: Vec::new(), unreadable: Vec::new(), highest: 0 };
        for entry in context.files.find(Place::Project, &format!("{FOLDER}/*.md"))? {
            let Some(number) = number_in(&entry.path) else { continue };
            specs.highest = specs.highest.max(number);
            let text =
                context.files.read_text(Place::Project, &entry.path).map_err(|it| it.to_string());
            let spec =
                text.and_then(|text| Spec::parse(number, &entry.path, text.unwrap_or_default()));
            match (spec, specs.all.iter().find(|other| other.number == number)) {
                (Ok(spec), None) => specs.all.push(spec),
                (Ok(_), Some(twin)) => specs
                    .unreadable
                    .push(format!("{}: {} has the same number", entry.path, twin.path)),
                (Err(fault), _) => specs.unreadable.push(format!("{}: {fault}", entry.path)),
            }
        }
        specs.all.sort_by_key(|spec| spec.number);
        Ok(specs)
    }

    pub fn active(&self) -> impl Iterator<Item = &Spec> {
        self.all.iter().filter(|spec| spec.is_open() && spec.field("paused").is_none())
    }

    /// The active spec that the hooks go by.
    pub fn furthest(&self) -> Option<&Spec> {
        self.active().max_by_key(|spec| spec.stage)
    }

    pub fn children(&self, parent: &Spec) -> impl Iterator<Item = &Spec> {
        let number = parent.number;
        self.all.iter().filter(move |spec| spec.parent() == Some(number) && spec.number != number)
    }

    /// `SPEC-007`, `7` or its path. Without one, the only active spec that waits for no child.
    pub fn get(&self, typed: Option<&str>) -> Result<&Spec> {
        let faults = String::from_iter(self.unreadable.iter().map(|fault| format!("; {fault}")));
        let Some(typed) = typed else {
            let active = Vec::from_iter(
                self.active().filter(|spec| !self.children(spec).any(Spec::is_open)),
            );
            return match active[..] {
                [only] => Ok(only),
                [] => Err(Error::new(format!("no spec is active{faults}"))),
                _ => Err(Error::new(format!(
                    "name one of {}",
                    Vec::from_iter(active.iter().map(|it| it.id())).join(", ")
                ))),
            };
        };
        let number = typed.parse().ok().or_else(|| number_in(typed));
        let found = self.all.iter().find(|spec| Some(spec.number) == number);
        found.ok_or_else(|| Error::new(format!("there is no spec `{typed}`{faults}")))
    }
}

impl Spec {
    pub fn parse(number: u32, path: &str, text: String) -> Result<Self, String> {
        let spec = Self { number, path: path.to_owned(), stage: Stage::Spec, text };
        let stage = spec.field("stage").ok_or("its frontmatter has no `stage`")?;
        Ok(Self { stage: Stage::parse(stage).ok_or(format!("`{stage}` is no stage"))?, ..spec })
    }

    pub fn id(&self) -> String {
        id_of(self.number)
    }

    pub fn title(&self) -> &str {
        self.body().into_iter().find_map(|(_, line)| heading(line)).map_or("", |(_, title)| title)
    }

    pub fn parent(&self) -> Option<u32> {
        self.field("parent").and_then(|typed| typed.parse().ok().or_else(|| number_in(typed)))
    }

    pub fn is_open(&self) -> bool {
        self.stage != Stage::Complete && self.field("archived").is_none()
    }

    pub fn field(&self, key: &str) -> Option<&str> {
        let values = self.frontmatter().into_iter().filter_map(|line| line.split_once(':'));
        let (_, value) =
            values.into_iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
        let value = value.split(" #").next().unwrap_or_default();
        Some(value.trim().trim_matches(['"', '\''])).filter(|value| !value.is_empty())
    }

    /// Its lines, without the two fences.
    pub fn frontmatter(&self) -> Vec<&str> {
        let lines = Vec::from_iter(self.text.lines());
        let end = lines.iter().skip(1).position(|line| line.trim_end() == "---");
        end.filter(|_| lines[0].trim_end() == "---")
            .map(|end| lines[1..=end].to_vec())
            .unwrap_or_default()
    }

    pub fn body(&self) -> Vec<(usize, &str)> {
        let start = self.frontmatter().len() + 2;
        markdown::prose(&self.text).into_iter().filter(|(number, _)| *number > start).collect()
    }

    /// What stands under a second-level heading. None if there is no such heading.
    pub fn section(&self, name: &str) -> Option<Vec<(usize, &str)>> {
        let mut lines = self.body().into_iter();
        lines.find(|(_, line)| {
            heading(line).is_some_and(|(level, text)| {
                level == 2 && text.trim_matches(['*', ':']).eq_ignore_ascii_case(name)
            })
        })?;
        Some(
            lines
                .take_while(|(_, line)| heading(line).is_none_or(|(level, _)| level > 2))
                .collect(),
        )
    }

    pub fn requirements(&self) -> Vec<Part<'_>> {
        self.parts("requirements", "R")
    }

    pub fn criteria(&self) -> Vec<Part<'_>> {
        self.parts("acceptance criteria", "AC")
    }

    /// Each with its line, whether it is ticked, and its text.
    pub fn tasks(&self) -> Vec<(usize, bool, &str)> {
        let lines = self.section("tasks").unwrap_or_default().into_iter();
        lines
            .filter_map(|(number, line)| {
                markdown::task(line).map(|(is_done, text)| (number, is_done, text))
            })
            .collect()
    }

    pub fn evidence(&self) -> Vec<&str> {
        let lines = self.section(EVIDENCE).unwrap_or_default().into_iter();
        lines.map(|(_, line)| line.trim()).filter(|line| !line.is_empty()).collect()
    }

    /// The whole text, with a key of the frontmatter set or taken out.
    pub fn with_field(&self, key: &str, value: Option<&str>) -> String {
        let (end, new) =
            (self.frontmatter().len() + 1, value.map(|value| format!("{key}: {value}")));
        let mut lines = Vec::from_iter(self.text.lines().map(str::to_owned));
        let is_it = |line: &String| {
            line.split(':').next().is_some_and(|name| name.trim().eq_ignore_ascii_case(key))
        };
        let place = lines[..end].iter().position(is_it).map_or(end..end, |index| index..index + 1);
        lines.splice(place, new);
        lines.join("\n") + "\n"
    }

    /// The whole text at another stage, with one more line of evidence.
    pub fn moved_to(&self, stage: Stage, note: &str) -> String {
        let mut lines = Vec::from_iter(
            self.with_field("stage", Some(&stage.to_string())).lines().map(str::to_owned),
        );
        let last = self
            .section(EVIDENCE)
            .and_then(|lines| lines.into_iter().rfind(|(_, line)| !line.trim().is_empty()));
        match last {
            Some((number, _)) => lines.insert(number, format!("- {note}")),
            None => {
                lines.retain(|line| {
                    heading(line).is_none_or(|(_, text)| !text.eq_ignore_ascii_case(EVIDENCE))
                });
                lines.push(format!("\n## Evidence\n\n- {note}"));
            }
        }
        lines.join("\n") + "\n"
    }

    fn parts(&self, section: &str, prefix: &str) -> Vec<Part<'_>> {
        let mut parts: Vec<Part<'_>> = Vec::new();
        for (line, text) in self.section(section).unwrap_or_default() {
            let opening = heading(text).and_then(|(_, title)| {
                leading_number(
                    title
                        .trim_start_matches(['*', '_', '`'])
                        .strip_prefix(prefix)?
                        .trim_start_matches('-'),
                )
            });
            match (opening, parts.last_mut()) {
                (Some((number, title)), _) => {
                    parts.push(Part { number, line, title, body: Vec::new() })
                }
                (None, Some(part)) if !text.trim().is_empty() => part.body.push(text),
                _ => {}
            }
        }
        parts
    }
}

pub fn id_of(number: u32) -> String {
    format!("SPEC-{number:03}")
}

/// That of an id, or of a spec's path.
pub fn number_in(typed: &str) -> Option<u32> {
    let name = packbox_survey::name_of(typed).to_uppercase();
    leading_number(name.strip_prefix("SPEC-")?).map(|(number, _)| number)
}

pub fn leading_number(text: &str) -> Option<(u32, &str)> {
    let rest = text.trim_start_matches(|it: char| it.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}
