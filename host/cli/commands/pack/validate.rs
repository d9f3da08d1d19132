use anyhow::{Context as _, Result};
use serde_json::json;

use crate::authoring::validation::{self, Validation};
use crate::catalog::Catalog;
use crate::cli::ui::{BAD, DOUBTFUL, PLAIN, Stream};
use crate::cli::{Context, Verdict};
use crate::import;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// The pack's folder, or the name of a registered pack
    #[arg(default_value = ".")]
    pack: String,
}

pub fn run(context: &Context<'_>, Args { pack }: Args) -> Result<Verdict> {
    let tools = context.tools_here()?;
    let source = super::source(context, &tools.fetcher, &pack, None, None)?;
    let mut tree = tools.fetcher.pack(&source).with_context(|| format!("pack {pack}"))?.content;
    let catalog = Catalog::built_in(&tools.sandbox)?;
    let mut notices = Vec::new();
    import::convert(&tools, &catalog, &mut tree, &mut notices)?;
    let Validation { errors, mut warnings, items } =
        validation::validate(&catalog.loader(&tools.limits), &source.last_name(), tree);
    warnings.extend(notices.into_iter().map(|notice| notice.message));

    if context.options.json {
        let is_valid = errors.is_empty();
        context.ui.json(&json!({ "valid": is_valid, "errors": errors, "warnings": warnings }))?;
    } else {
        for (label, messages) in [((BAD, "error: "), &errors), ((DOUBTFUL, "warning: "), &warnings)]
        {
            messages.iter().for_each(|text| context.ui.line(Stream::Data, &[label, (PLAIN, text)]));
        }
        let counts = [(items, "item"), (errors.len(), "error"), (warnings.len(), "warning")];
        context.ui.status(&(counts.map(|(count, noun)| counted(count, noun)).join(", ") + "."));
    }
    Ok(Verdict::failing_if(!errors.is_empty()))
}
