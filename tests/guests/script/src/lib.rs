//! A script that takes the steps in its pack's `configure.json`, `check.json` or `COMMAND.json`.
//! In those, `<KEY>` stands for a value and `<arguments>` for a command's arguments.

use packs_sdk::{Context, Error, Finding, Health, Hook, Item, Outcome, Output, Place};
use packs_sdk::{Event, Handler, Result, Script, Verdict};
use puppet_steps::Step;

struct Puppet;

impl Script for Puppet {
    fn configure(context: &Context, output: &mut Output) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        for step in steps(context, "configure", &[])? {
            let (name, text) = (step.text("name"), step.text("text"));
            match step.text("do") {
                "rule" => items.push(Item::rule(name, text)),
                "hook" => items.push(Item::hook(Hook::new(name, Handler::Command(text.into())))),
                _ => step.take(&context.files, output)?,
            }
        }
        Ok(items)
    }

    /// The answer is the text of the project's `puppet/KEY`.
    fn resolve(context: &Context, key: &str) -> Result<Option<String>> {
        Ok(context.files.read_text(Place::Project, &format!("puppet/{key}"))?)
    }

    fn check(context: &Context) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        for step in steps(context, "check", &[])? {
            let finding = |health| Finding::new(health, step.text("name"), step.text("text"));
            match step.text("do") {
                "healthy" => findings.push(finding(Health::Pass)),
                "doubtful" => findings.push(finding(Health::Warn).with_remedy(step.text("remedy"))),
                "broken" => findings.push(finding(Health::Fail).with_remedy(step.text("remedy"))),
                _ => step.take(&context.files, &mut Output::new())?,
            }
        }
        Ok(findings)
    }

    /// Blocks the tool calls whose arguments hold the hook's own name.
    fn hook(_: &Context, name: &str, event: &Event) -> Result<Verdict> {
        if !event.input["tool_input"].to_string().contains(name) {
            return Ok(Verdict::proceed());
        }
        Ok(Verdict::block(format!(
            "The script stops {} in {}.",
            event.input["tool_name"].as_str().unwrap_or("?"),
            event.target
        )))
    }

    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        let mut outcome = Outcome::success("");
        for step in steps(context, name, arguments)? {
            match step.text("do") {
                "answer" => outcome = Outcome::success(step.text("text")),
                "complain" => outcome = Outcome::failure(step.text("text")),
                _ => step.take(&context.files, output)?,
            }
        }
        Ok(outcome)
    }
}

fn steps(context: &Context, call: &str, arguments: &[String]) -> Result<Vec<Step>> {
    let json = context.files.read_text(Place::Pack(&context.pack), &format!("{call}.json"))?;
    let mut json = json.ok_or_else(|| Error::new(format!("`{call}` was not expected")))?;
    for (key, value) in &context.values {
        json = json.replace(&format!("<{key}>"), value);
    }
    Step::list(&json.replace("<arguments>", &arguments.join("+")))
}

packs_sdk::export_script!(Puppet);
