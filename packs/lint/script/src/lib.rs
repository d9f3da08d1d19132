//! `builtin:lint`: strict settings where there are none, and a lint of each edited file.

mod diagnostics;
mod hook;
mod seeds;
mod tools;

use packbox_survey::{Project, Survey, settings};
use packs_sdk::workspace::{Launch, RunError};
use packs_sdk::{
    Context, Event, Finding, Handler, Health, Hook, Item, Output, Result, Script, Verdict,
};

use tools::{LANGUAGES, Language};

/// A first run of clippy or mypy has a whole project to read.
const HOOK_SECONDS: u32 = 300;

struct Lint;

impl Script for Lint {
    fn configure(context: &Context, output: &mut Output) -> Result<Vec<Item>> {
        let keys =
            LANGUAGES.iter().map(|language| language.switch).chain(["SEED", "HOOK", "SQL_DIALECT"]);
        settings::check_known(context, &Vec::from_iter(keys))?;
        let languages = chosen(context)?;
        if settings::switch(context, "SEED")? {
            let project = Project::open(&context.files)?;
            let survey = Survey::of(&project);
            languages
                .iter()
                .try_for_each(|it| seeds::plant(context, &project, &survey, it, output))?;
        }
        let hook = Hook::new("PostToolUse", Handler::Script("after-edit".into()));
        let hook = Item::hook(hook.with_matcher("Write|Edit").with_timeout(HOOK_SECONDS));
        Ok(Vec::from_iter(settings::switch(context, "HOOK")?.then_some(hook)))
    }

    fn check(context: &Context) -> Result<Vec<Finding>> {
        let project = Project::open(&context.files)?;
        let (survey, mut findings) = (Survey::of(&project), Vec::new());
        for language in chosen(context)? {
            for member in survey.outermost(language.name) {
                for tool in
                    language.tools.iter().filter(|it| it.applies_in(&project, &member.folder))
                {
                    let launch = Launch { program: tool.probe, folder: &member.folder, file: None };
                    let place = if member.folder.is_empty() {
                        String::new()
                    } else {
                        format!(" in {}", member.folder)
                    };
                    let warning =
                        |message: String| Finding::new(Health::Warn, tool.name, message + &place);
                    findings.push(match context.workspace.probe(&launch) {
                        Ok(()) => {
                            Finding::new(Health::Pass, tool.name, format!("it is ready{place}"))
                        }
                        Err(RunError::Missing(_)) => warning("it is not installed".into())
                            .with_remedy(format!("run `{}`", tool.installation(member))),
                        Err(refusal) => {
                            warning("it may not run".into()).with_remedy(refusal.to_string())
                        }
                    });
                }
            }
        }
        Ok(findings)
    }

    fn hook(context: &Context, _: &str, event: &Event) -> Result<Verdict> {
        let Some(file) = event.file().filter(|_| event.generated().is_empty()) else {
            return Ok(Verdict::proceed());
        };
        let extension = packbox_survey::extension_of(file);
        match chosen(context)?.into_iter().find(|language| language.extensions.contains(&extension))
        {
            Some(language) => hook::lint(context, language, file),
            None => Ok(Verdict::proceed()),
        }
    }
}

packs_sdk::export_script!(Lint);

fn chosen(context: &Context) -> Result<Vec<&'static Language>> {
    let switched =
        LANGUAGES.iter().map(|it| Ok(settings::switch(context, it.switch)?.then_some(it)));
    switched.filter_map(Result::transpose).collect()
}
