//! `builtin:stack`: rules that are true of the project they land in.

mod facts;
mod overview;
mod report;
mod rules;

use packbox_survey::{Kind, Project, Survey, settings, template};
use packs_sdk::{Context, Error, Finding, Health, Item, Outcome, Output, Result, Script};

use facts::Facts;

const VALUES: [&str; 6] =
    ["RULES", "SKIP", "DOCS", "BUILD_COMMAND", "TEST_COMMAND", "LINT_COMMAND"];
/// Each scaffold, and the names under which a project may have such a page already.
const SCAFFOLDS: [(&str, &[&str]); 2] = [
    ("architecture", &["architecture"]),
    ("development", &["development", "contributing", "hacking"]),
];

struct Stack;

impl Script for Stack {
    fn configure(context: &Context, output: &mut Output) -> Result<Vec<Item>> {
        settings::check_known(context, &VALUES)?;
        let project = Project::open(&context.files)?;
        let survey = Survey::of(&project);
        // Half an edit of a manifest must not take the rules for it away.
        if let Some(fault) = survey.unreadable.first() {
            return Err(Error::new(fault));
        }
        let facts = Facts { context, survey: &survey, member: None };
        if settings::switch(context, "DOCS")? && has_code(&survey) {
            for (page, _) in SCAFFOLDS.iter().filter(|(_, names)| !has_page(&project, names)) {
                let text = template::load(context, &format!("scaffolds/{page}.md"))?;
                output.seed(format!("docs/{page}.md"), facts.fill(&text));
            }
        }
        let mut items = Vec::from_iter(overview::rule(&facts));
        items.extend(rules::for_technologies(context, &survey)?);
        items.extend(rules::optional(&facts)?);
        items.push(rules::security_review(&facts)?);
        let skipped = settings::list(context, "SKIP");
        items.retain(|item| !skipped.contains(&item.name.as_str()));
        Ok(items)
    }

    fn check(context: &Context) -> Result<Vec<Finding>> {
        let survey = Survey::of(&Project::open(&context.files)?);
        let is_open = survey.root().unknown.contains(&"the test command")
            && context.value("TEST_COMMAND").is_none();
        Ok(vec![match is_open {
            true => Finding::new(Health::Warn, "tests", "no file says how the tests are run")
                .with_remedy("run `packbox add builtin:stack --set TEST_COMMAND=...`"),
            false if has_code(&survey) => {
                Finding::new(Health::Pass, "tests", "the test command is known")
            }
            false => Finding::new(Health::Skip, "tests", "there is no code yet"),
        }])
    }

    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        _: &mut Output,
    ) -> Result<Outcome> {
        let survey = Survey::of(&Project::open(&context.files)?);
        Ok(Outcome::success(match (name, arguments) {
            ("scan", []) => report::text(&survey),
            ("scan", [flag]) if flag == "--json" => format!("{:#}", report::json(&survey)),
            ("suggest", []) => report::suggestions(&survey),
            _ => {
                return Err(Error::new(format!(
                    "`{name}` does not take `{}`",
                    arguments.join(" ")
                )));
            }
        }))
    }
}

packs_sdk::export_script!(Stack);

fn has_code(survey: &Survey) -> bool {
    survey.members.iter().any(|member| member.of_kind(Kind::Language).next().is_some())
}

fn has_page(project: &Project<'_>, names: &[&str]) -> bool {
    project.paths().any(|path| {
        let path = path.to_lowercase();
        let inside = ["docs/", "doc/", ".github/"]
            .iter()
            .find_map(|it| path.strip_prefix(it))
            .unwrap_or(&path);
        names.iter().any(|name| inside.starts_with(name))
    })
}
