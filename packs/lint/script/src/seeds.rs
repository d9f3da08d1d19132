//! Writes a tool's settings, once, where nothing does that tool's job yet.

use packbox_survey::{Member, Project, Survey, template};
use packs_sdk::{Context, Error, Output, Result};

use crate::tools::{Language, Tool};

pub fn plant(
    context: &Context,
    project: &Project<'_>,
    survey: &Survey,
    language: &Language,
    output: &mut Output,
) -> Result<()> {
    for member in survey.outermost(language.name) {
        for tool in language.tools.iter().filter(|tool| is_vacant(project, survey, member, tool)) {
            let Some(file) = tool.seed else { continue };
            let dialect = context.value("SQL_DIALECT").or(member.detail("SQL"));
            if dialect.is_some_and(|it| !it.chars().all(|it| it.is_ascii_alphanumeric())) {
                return Err(Error::new(
                    "SQL_DIALECT has to be one of SQLFluff's, such as postgres",
                ));
            }
            if language.name == "SQL" && dialect.is_none() {
                output.warning("SQLFluff is not set up, since no file names the dialect; set SQL_DIALECT, or SQL to off");
                continue;
            }
            let value_of = |name: &str| match name {
                "dialect" => dialect.map(str::to_lowercase),
                "macros" => project.find(&member.folder, &["macros/*"]).map(str::to_owned),
                "edition" => member.detail("Rust").map(str::to_owned),
                fact => survey.with(fact).any(|it| member.holds(&it.folder)).then(String::new),
            };
            let text = template::load(context, &format!("seeds/{}", file.trim_start_matches('.')))?;
            let (path, text) = (member.path(file), template::fill(&text, &value_of));
            let typed = text.contains("typescript-eslint") && !member.has("TypeScript");
            let more = if typed { " typescript typescript-eslint" } else { "" };
            output.warning(format!(
                "{path} is for {}; to install that, run `{}{more}`",
                tool.name,
                tool.installation(member)
            ));
            output.seed(path, text);
        }
    }
    Ok(())
}

/// Settings in any member below count too: the team has made its choice, package by package.
fn is_vacant(project: &Project<'_>, survey: &Survey, member: &Member, tool: &Tool) -> bool {
    let mut below = survey.members.iter().filter(|other| member.holds(&other.folder));
    below.all(|other| {
        tool.settings
            .iter()
            .chain([&tool.rivals])
            .all(|it| it.nearest(project, &other.folder).is_none())
    })
}
