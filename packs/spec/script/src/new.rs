//! `new`

use packbox_survey::{Arguments, Project, markdown, template};
use packs_sdk::{Context, Outcome, Output, Result};

use crate::spec::{FOLDER, Spec, Specs, id_of};
use crate::tests_index::Tests;

pub fn run(
    context: &Context,
    specs: &Specs,
    typed: &[String],
    output: &mut Output,
) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "new TITLE [--parent ID] [--hotfix] [--later]")?;
    let title =
        Vec::from_iter(arguments.words.iter().flat_map(|it| it.split_whitespace())).join(" ");
    let (id, slug) = (id_of(specs.highest.saturating_add(1)), markdown::slug(&title));
    if slug.is_empty() {
        return Err(arguments.misuse("it needs a title"));
    }
    let parent = arguments.value("--parent").map(|typed| specs.get(Some(typed))).transpose()?;
    let tests = Tests::of(&Project::open(&context.files)?).unskipped().count();
    let kind = if arguments.has("--hotfix") { "hotfix" } else { "story" };
    let text =
        template::fill(&template::load(context, &format!("templates/{kind}.md"))?, &|name| {
            match name {
                "id" => Some(id.clone()),
                "title" => Some(title.clone()),
                "parent" => parent.map(Spec::id),
                "paused" => context.today().filter(|_| arguments.has("--later")).map(str::to_owned),
                "tests" => Some(tests.to_string()),
                _ => None,
            }
        });
    let path = format!("{FOLDER}/{id}-{slug}.md");
    output.revise(&path, text);
    Ok(Outcome::success(format!(
        "{path}\nFill in each TODO, then run `packbox run {} advance {id}`.",
        context.pack
    )))
}
