//! Aider. It loads only the files that its configuration names, and has no skills or commands.

use packs_sdk::{Comment, Content, Format, Output};

use super::agents_md;
use crate::dialect::{sections, settings, skills, text};
use crate::job::Job;
use crate::shelf::{Form, Paths, Source, Topic};
use crate::tool::Tool;

const CONFIG: &str = ".aider.conf.yml";
const CONVENTIONS: Paths =
    Paths::project("CONVENTIONS.md").local("CONVENTIONS.local.md").global(".aider/CONVENTIONS.md");
const LONGEST_DESCRIPTION: usize = 300;

pub static TOOL: Tool = Tool {
    markers: [&[CONFIG, ".aiderignore"], &[CONFIG]],
    sources: &[
        Source::new(CONVENTIONS, Form::Instructions),
        agents_md::SKILLS,
        Source::new(
            Paths::both(CONFIG),
            Form::Setting(|spot, setting, output| {
                settings::write_native_as(Format::Yaml, spot, setting, output)
            }),
        ),
        Source::new(
            Paths::project(".aiderignore"),
            Form::Batch(&[Topic::Ignore], sections::write_ignored),
        ),
    ],
    skill_keys: &[skills::MANUAL],
    consults: &[CONFIG],
    finish,
    ..Tool::new("aider", "Aider")
};

fn finish(job: &Job<'_>, output: &mut Output) {
    let Some(path) = CONVENTIONS.of(job.site.scope) else { return };
    let home = if job.site.is_global() { "~/" } else { "" };
    let index: String = job
        .request
        .items
        .iter()
        .filter_map(|item| {
            let (name, description, is_manual) = match &item.content {
                Content::Skill(skill) => {
                    (item.name.clone(), &skill.description, skills::is_manual(item))
                }
                Content::Command(command) => {
                    (job.commands.flat(&item.name), &command.description, true)
                }
                _ => return None,
            };
            output.about(item).loss("is not loaded by Aider: the model finds it through an index");
            let description = text::clip(&text::one_line(description), LONGEST_DESCRIPTION);
            Some(format!(
                "- {name}{}: {description}\n",
                if is_manual { " (only when asked for)" } else { "" }
            ))
        })
        .collect();
    if !index.is_empty() {
        let text = format!(
            "## Skills\n\nEach name below is a file, `{home}.agents/skills/<name>/SKILL.md`. \
             Ask for it to be added to the chat when it fits your task.\n\n{index}"
        );
        output.count_always_on(text.len());
        output.section(path, Comment::Html, "skill-index", text);
    }
    if sections::bytes_in(path, output) == 0 {
        return;
    }
    let read = job.site.text(CONFIG).unwrap_or_default();
    let read = read.lines().find_map(|line| line.strip_prefix("read:")).unwrap_or_default().trim();
    if read.is_empty() || read.starts_with(['[', '#']) {
        output.element(CONFIG, Format::Yaml, &["read"], format!("{home}{path}"));
    } else if !read.contains(path) {
        output.warning(format!("{path} is not loaded: make `read` in {CONFIG} a list"));
    }
}
