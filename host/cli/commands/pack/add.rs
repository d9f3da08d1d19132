use anyhow::{Context as _, Result};
use serde_json::json;

use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::problem::problem;
use crate::registry::{Examined, Registered, Registry};
use crate::render::executable;
use crate::source::Address;

#[derive(clap::Args)]
pub struct Args {
    /// A folder, a git URL, or `owner/repo` on GitHub
    source: String,

    /// The branch, tag or commit to follow
    #[arg(short, long = "ref", value_name = "REF")]
    reference: Option<String>,

    /// The folder inside the source that holds the pack
    #[arg(long, value_name = "DIR")]
    path: Option<String>,

    /// Show what the pack holds and can run, and register nothing
    #[arg(short, long)]
    preview: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let Context { ui, options, user, .. } = context;
    let Args { source: typed, reference, path, preview } = args;
    let source = from_anywhere(context, &typed)?;
    let asked = Registered { name: String::new(), source, reference, path, commit: None };
    let source = asked.source(user)?;
    let examined = Examined::fetch(&context.tools_here()?, &source, None);
    let Examined { pack, commit, notices, .. } =
        examined.with_context(|| format!("pack {typed}"))?;
    let (name, registered) = (&pack.name, Registered { name: pack.name.clone(), commit, ..asked });

    let applies = !preview && !options.dry_run;
    if applies {
        Registry::change(user, |registry| {
            if let Some(other) = registry.find(name)
                && !other.source(user)?.is_same_place(&source)
                && !options.yes
            {
                let message = format!("{name} is registered already, from {}", other.source);
                return Err(problem(message, "pass `--yes` to replace it; no project changes"));
            }
            registry.put(registered.clone());
            Ok(())
        })?;
    }

    let approvals = executable::of_pack(&pack, &pack.items)?;
    if options.json {
        let parts: Vec<&String> = pack.parts.iter().map(|part| &part.name).collect();
        ui.json(&json!({
            "applied": applies, "pack": registered, "parts": parts,
            "approvals": approvals, "notices": notices,
        }))?;
        return Ok(Verdict::Success);
    }
    notices.iter().for_each(|notice| ui.notice(notice));
    let version = registered.commit.map(|commit| format!(" at {commit:.12}")).unwrap_or_default();
    if applies {
        ui.status(&format!("Registered {name}{version}."));
        ui.status(&format!("Next: `packbox sync --pack {name}` installs it in a project."));
        return Ok(Verdict::Success);
    }
    ui.data(&format!("{name}{version} holds:"));
    let parts = pack
        .parts
        .iter()
        .map(|it| vec![format!("  {}", it.name), format!("{:.100}", it.description)]);
    ui.table(Stream::Data, &parts.collect::<Vec<_>>());
    if !approvals.is_empty() {
        ui.data("A project that takes it has to approve:");
        approvals.iter().for_each(|approval| ui.data(&format!("  {}", approval.what)));
    }
    Ok(Verdict::Success)
}

/// A source as typed here, rewritten to mean the same in every folder.
fn from_anywhere(context: &Context<'_>, typed: &str) -> Result<String> {
    let Address::Local(folder) = Address::parse(typed, &context.here, &context.user.home)? else {
        return Ok(typed.to_owned());
    };
    let real = folder.canonicalize().map_err(|_| {
        problem(format!("{typed} does not exist"), "a source is a path, a URL or `owner/repo`")
    })?;
    Ok(real.to_string_lossy().into_owned())
}
