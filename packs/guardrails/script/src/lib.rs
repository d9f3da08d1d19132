//! `builtin:guardrails`: hooks that need nothing but Packbox.

mod batch;
mod checks;
mod generated;
mod guard;
mod protected;
mod suppressions;

use packbox_survey::shell;
use packs_sdk::{Context, Event, Handler, Hook, Item, Output, Place, Result, Script, Verdict};

use guard::{Guard, Objections};

struct Guardrails;

impl Script for Guardrails {
    fn configure(context: &Context, _: &mut Output) -> Result<Vec<Item>> {
        let objections = Objections::new(context);
        guard::check_values(context)?;
        batch::limit(context)?;
        let hook = |event, name: &str| Hook::new(event, Handler::Script(name.into()));
        let before = [Guard::Secrets, Guard::Files, Guard::Checks, Guard::Generated, Guard::Commit];
        let tools = if objections.is_on(Guard::Files) {
            "Bash|Read|Write|Edit|NotebookEdit"
        } else {
            "Bash|Write|Edit|NotebookEdit"
        };
        let hooks = [
            (&[Guard::Secrets][..], hook("UserPromptSubmit", "prompt")),
            (&before, hook("PreToolUse", "before-tool").with_matcher(tools)),
            (&[Guard::Suppressions], hook("PostToolUse", "after-edit").with_matcher("Write|Edit")),
        ];
        let needed =
            hooks.into_iter().filter(|(guards, _)| guards.iter().any(|it| objections.is_on(*it)));
        Ok(needed.map(|(_, hook)| Item::hook(hook)).collect())
    }

    fn hook(context: &Context, name: &str, event: &Event) -> Result<Verdict> {
        let mut objections = Objections::new(context);
        match (name, event.command()) {
            ("prompt", _) => objections.raise(Guard::Secrets, || {
                let line = secret_in(context, event.input["prompt"].as_str()?)?;
                Some(format!("Line {line} of the prompt has a token or a private key. Name the environment variable that holds it instead."))
            }),
            ("after-edit", _) if !event.file().is_some_and(|file| objections.exempts(file)) => {
                objections.raise(Guard::Suppressions, || suppressions::added(context, event));
            }
            ("before-tool", Some(line)) => before_command(context, event, line, &mut objections),
            ("before-tool", None) => before_file(context, event, &mut objections),
            _ => {}
        }
        Ok(objections.verdict())
    }
}

packs_sdk::export_script!(Guardrails);

fn before_file(context: &Context, event: &Event, objections: &mut Objections<'_>) {
    let typed = event.input["tool_input"]["file_path"].as_str().map(|path| path.replace('\\', "/"));
    let Some(path) = event.file().or(typed.as_deref()).filter(|path| !objections.exempts(path))
    else {
        return;
    };
    // A link may give a secret file a harmless name, or the other way round.
    let mut names = [path].into_iter().chain(typed.as_deref());
    if event.tool() == Some("Read") {
        return objections.raise(Guard::Files, || names.find_map(protected::from_reading));
    }
    objections
        .raise(Guard::Files, || names.find_map(|path| protected::from_writing(context, path)));
    let current = event
        .file()
        .and_then(|file| context.files.read_text(Place::Project, file).ok()?)
        .unwrap_or_default();
    let (before, after) = event.before_and_after(&current);
    objections.raise(Guard::Secrets, || {
        let added = after.lines().filter(|line| !before.contains(line)).flat_map(|line| [line, "\n"]);
        secret_in(context, &after).and(secret_in(context, &String::from_iter(added)))?;
        Some(format!("This would write a token or a private key to {path}. Read it from an environment variable instead."))
    });
    if event.file().is_some() {
        objections.raise(Guard::Generated, || generated::source_of(event, path, &current));
        objections.raise(Guard::Checks, || checks::weakening(path, &before, &after));
        objections.raise(Guard::Commit, || batch::overdue(context, path));
    }
}

fn before_command(context: &Context, event: &Event, line: &str, objections: &mut Objections<'_>) {
    let mut touched = shell::touched_in(event, line);
    for paths in [&mut touched.written, &mut touched.read] {
        paths.retain(|path| !objections.exempts(path));
    }
    objections.raise(Guard::Secrets, || {
        secret_in(context, line)?;
        Some("This command has a token or a private key in it. Refer to an environment variable instead.".to_owned())
    });
    objections.raise(Guard::Files, || {
        let read = touched.read.iter().find_map(|path| protected::from_reading(path));
        read.or_else(|| {
            touched.written.iter().find_map(|path| protected::from_writing(context, path))
        })
    });
    objections.raise(Guard::Checks, || checks::bypass(line, &touched.written));
    // Deleting and moving stay possible, since they are ways to get back under the limit.
    let adds_text = line.contains('>') || line.contains("tee ") || line.contains("sed ");
    for path in touched
        .written
        .iter()
        .filter(|path| adds_text && !path.starts_with(['/', '~', '$']))
        .take(1)
    {
        objections.raise(Guard::Commit, || batch::overdue(context, path));
    }
}

/// Its line. What is merely named like a secret would stop too much honest work.
fn secret_in(context: &Context, text: &str) -> Option<u32> {
    context
        .workspace
        .secrets(text)
        .into_iter()
        .find(|secret| secret.certain)
        .map(|secret| secret.line)
}
