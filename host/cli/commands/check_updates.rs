use anyhow::{Context as _, Result};
use serde::Serialize;
use serde_json::json;

use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::config::Config;
use crate::installation::{Installation, Installed};
use crate::interface::items::Scope;
use crate::item::slug;
use crate::problem::Notice;
use crate::registry::Registry;
use crate::source::Head;
use crate::updates::{self, Ask, Pinned};

#[derive(clap::Args)]
pub struct Args {
    /// Answer as a SessionStart hook: ask once a day, and print nothing but news
    #[arg(long)]
    pub hook: bool,

    /// Short for --json
    #[arg(short = 'j')]
    short_json: bool,
}

#[derive(Default, Serialize)]
struct Findings {
    packs: Vec<Behind>,
    /// The packs whose repository gave no answer.
    unreachable: Vec<String>,
    /// The packs whose branch or tag is gone.
    gone: Vec<String>,
}

/// Has the keys that scripts for mcs expect.
#[derive(Serialize)]
struct Behind {
    identifier: String,
    #[serde(rename = "localSHA")]
    pinned: String,
    #[serde(rename = "remoteSHA")]
    newest: String,
    /// What takes the update.
    command: &'static str,
}

pub fn run(mut context: Context<'_>, args: Args) -> Result<Verdict> {
    context.options.json |= args.short_json;
    if args.hook {
        // No failure here is worth a message at the start of every conversation.
        _ = answer_hook(&context);
        return Ok(Verdict::Success);
    }
    let findings = check(&context, Ask::Always)?;
    match context.options.json {
        true => context.ui.json(&findings)?,
        false => show(&context, &findings),
    }
    Ok(Verdict::Success)
}

fn answer_hook(context: &Context<'_>) -> Result<()> {
    if !Config::read(&context.user)?.update_check {
        return Ok(());
    }
    let behind = check(context, Ask::WhenDue)?.packs;
    if behind.is_empty() {
        return Ok(());
    }
    // A model reads this, so a name from a lock may be no more than a name.
    let news = behind.iter().map(|pack| format!("{} (`{}`)", slug(&pack.identifier), pack.command));
    let news = news.collect::<Vec<_>>().join(", ");
    let text =
        format!("Tell the user that these packs have updates, and how to take them: {news}.");
    let output = json!({ "hookEventName": "SessionStart", "additionalContext": text });
    context.ui.json(&json!({ "hookSpecificOutput": output }))
}

/// A hook keeps to what is installed, and to projects that this user has synced.
fn check(context: &Context<'_>, ask: Ask) -> Result<Findings> {
    let (user, tools, is_hook) =
        (&context.user, context.tools_here()?, matches!(ask, Ask::WhenDue));
    let root = context.root().filter(|root| !is_hook || user.knows_project(root));
    let here = root.into_iter().flat_map(|root| Installation::at(&root));
    let mut packs: Vec<(Pinned, &str)> = Vec::new();
    for installation in here.chain(Installation::global(user)) {
        let command = match installation.scope {
            Scope::Project => "packbox update",
            Scope::Local => "packbox update --local",
            Scope::Global => "packbox update --global",
        };
        let installed = installation.packs(&tools).with_context(|| installation.to_string())?;
        let pinned = installed.into_iter().filter_map(|Installed { source, pin }| {
            pin.and_then(|pin| Pinned::new(&pin.name, source, pin.commit))
        });
        packs.extend(pinned.map(|pack| (pack, command)));
    }
    if !is_hook {
        for pack in Registry::read(user)?.packs() {
            let pinned = Pinned::new(&pack.name, pack.source(user)?, pack.commit.clone());
            packs.extend(pinned.map(|pack| (pack, "packbox pack update")));
        }
    }

    let ask = if context.options.offline { Ask::Never } else { ask };
    let heads = updates::heads(&tools, &Vec::from_iter(packs.iter().map(|(pack, _)| pack)), ask)?;
    let mut findings = Findings::default();
    for ((Pinned { name, commit, .. }, command), head) in packs.into_iter().zip(heads) {
        match head {
            Head::At(newest) if newest != commit => {
                findings.packs.push(Behind { identifier: name, pinned: commit, newest, command });
            }
            Head::Absent if !findings.gone.contains(&name) => findings.gone.push(name),
            Head::Unreachable if !findings.unreachable.contains(&name) => {
                findings.unreachable.push(name);
            }
            Head::At(_) | Head::Absent | Head::Unreachable => {}
        }
    }
    Ok(findings)
}

fn show(Context { ui, .. }: &Context<'_>, Findings { packs, unreachable, gone }: &Findings) {
    let rows = packs.iter().map(|Behind { identifier, pinned, newest, command }| {
        vec![
            identifier.clone(),
            format!("{pinned:.12} -> {newest:.12}"),
            format!("run `{command}`"),
        ]
    });
    ui.table(Stream::Data, &rows.collect::<Vec<_>>());
    for name in gone {
        ui.notice(&Notice::warning(format!("the branch or tag that {name} follows is gone")));
    }
    if !unreachable.is_empty() {
        ui.status(&format!("Could not check {}.", unreachable.join(", ")));
    } else if packs.is_empty() && gone.is_empty() {
        ui.status("No pack has an update.");
    }
}
