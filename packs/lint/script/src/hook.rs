//! Formats and lints one file, and says what remains.

use packbox_survey::{Project, folder_of, join};
use packs_sdk::workspace::{Ended, Launch, RunError};
use packs_sdk::{Context, Result, Verdict};

use crate::tools::{Language, RunsIn, Tool};

const MOST_FINDINGS: usize = 30;

struct Run<'a> {
    context: &'a Context,
    project: Project<'a>,
    file: &'a str,
    findings: Vec<String>,
    /// Why the file may have faults that nobody has seen.
    warnings: Vec<String>,
}

pub fn lint(context: &Context, language: &Language, file: &str) -> Result<Verdict> {
    let project = Project::open(&context.files)?;
    // It is deleted, ignored, or somebody else's.
    if !project.has(file) {
        return Ok(Verdict::proceed());
    }
    let before = project.text(file);
    let mut run = Run { context, project, file, findings: Vec::new(), warnings: Vec::new() };
    language.tools.iter().for_each(|tool| run.apply(tool));

    let Run { project, mut findings, warnings, .. } = run;
    let mut lines = Vec::from_iter(
        warnings.iter().map(|it| format!("Warning: {file} is not fully checked. {it}")),
    );
    lines.extend(
        (project.text(file) != before)
            .then(|| format!("{file} was reformatted; read it again before your next edit.")),
    );
    if findings.is_empty() {
        return Ok(if lines.is_empty() {
            Verdict::proceed()
        } else {
            Verdict::inform(lines.join("\n"))
        });
    }
    let more = findings.split_off(findings.len().min(MOST_FINDINGS)).len();
    lines.push(format!(
        "The edit was made, and {file} has these findings. Fix those that your change caused."
    ));
    lines.append(&mut findings);
    lines.extend((more > 0).then(|| format!("There are {more} more.")));
    Ok(Verdict::block(lines.join("\n")))
}

impl Run<'_> {
    fn apply(&mut self, tool: &Tool) {
        let Some(folder) = self.folder_for(tool) else { return };
        let mut stumble = None;
        for program in tool.fixers {
            let Some(ended) = self.start(tool, program, &folder) else { return };
            stumble = stumble.or((ended.code != Some(0)).then_some(ended));
        }
        let Some((program, reader)) = tool.linter else {
            return self.warnings.extend(stumble.map(|ended| crash(tool, &ended)));
        };
        let Some(ended) = self.start(tool, program, &folder) else { return };
        let found = reader.read(&ended, self.file);
        let is_silent = found.here.is_empty();
        self.findings
            .extend(found.here.into_iter().map(|finding| format!("- {}: {finding}", tool.name)));
        // An error elsewhere may have stopped it before it came to this file.
        let is_explained =
            found.elsewhere && ended.code == Some(1) && !ended.stdout.contains("(typecheck)");
        match ended.code {
            Some(0) if found.is_understood => {
                self.warnings.extend(stumble.filter(|_| is_silent).map(|it| crash(tool, &it)))
            }
            _ if is_silent && !is_explained => self.warnings.push(crash(tool, &ended)),
            _ => {}
        }
    }

    /// None if the tool is not set up for this file.
    fn folder_for(&self, tool: &Tool) -> Option<String> {
        let own = folder_of(self.file);
        let with_settings = match &tool.settings {
            Some(settings) => settings.nearest(&self.project, own)?,
            None => own,
        };
        let folder = match tool.runs_in {
            RunsIn::Settings => with_settings,
            RunsIn::FilesFolder => own,
            RunsIn::Crate => folder_of(self.project.find_above(own, &["Cargo.toml"])?),
        };
        Some(folder.to_owned())
    }

    fn start(&mut self, tool: &Tool, program: &str, folder: &str) -> Option<Ended> {
        let program = self.variant(program);
        match self.context.workspace.run(&Launch {
            program: &program,
            folder,
            file: Some(self.file),
        }) {
            Ok(ended) if is_missing_component(&ended) => None,
            Ok(ended) => Some(ended),
            Err(RunError::Missing(_)) => None,
            Err(error) => {
                self.warnings.push(format!("{}: {error}", tool.name));
                None
            }
        }
    }

    fn variant(&self, program: &str) -> String {
        let folder = folder_of(self.file);
        match program {
            "rustfmt" => format!("rustfmt-{}", self.edition(folder).unwrap_or("2018")),
            "clippy"
                if self
                    .project
                    .find_above(folder, &["clippy.toml"])
                    .is_some_and(|it| self.project.is_seeded(it)) =>
            {
                "clippy-strict".to_owned()
            }
            other => other.to_owned(),
        }
    }

    fn edition(&self, folder: &str) -> Option<&'static str> {
        let keys = self.project.toml(&join(folder, "Cargo.toml"));
        let stated = keys["package"]["edition"]
            .as_str()
            .or(keys["workspace"]["package"]["edition"].as_str());
        match stated {
            Some(stated) => ["2021", "2024"].into_iter().find(|known| *known == stated),
            None if folder.is_empty() => None,
            None => self.edition(folder_of(folder)),
        }
    }
}

/// Cargo and rustup answer for a tool that is not there.
fn is_missing_component(ended: &Ended) -> bool {
    ["no such command: `clippy`", "is not installed for the toolchain"]
        .iter()
        .any(|it| ended.stderr.contains(it))
}

fn crash(tool: &Tool, Ended { code, stdout, stderr }: &Ended) -> String {
    let said = if stderr.trim().is_empty() { stdout } else { stderr };
    let mut lines = said.lines().map(str::trim).filter(|line| !line.is_empty());
    // Python gives the cause last.
    let cause = said.starts_with("Traceback").then(|| lines.next_back()).flatten();
    let said = cause.map_or_else(|| Vec::from_iter(lines.take(4)).join(" "), str::to_owned);
    let how = code.map_or("was killed".to_owned(), |code| format!("ended with {code}"));
    format!("{} {how}: {said:.600}", tool.name)
}
