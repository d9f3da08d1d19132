//! Picks the guidance that fits, and says which files it is for.

use packbox_survey::{Kind, Member, Survey, settings, template};
use packs_sdk::{Context, Error, Item, Result};

use crate::facts::Facts;

const SCRIPTS: &[&str] = &["**/*.js", "**/*.jsx", "**/*.mjs", "**/*.cjs", "**/*.ts", "**/*.tsx"];
const COMPONENTS: &[&str] = &["**/*.jsx", "**/*.tsx"];
const MARKUP: &[&str] =
    &["**/*.css", "**/*.html", "**/*.jsx", "**/*.tsx", "**/*.vue", "**/*.svelte", "**/*.astro"];
const PYTHON: &[&str] = &["**/*.py"];

/// The name of a rule, the facts that call for it, and its files within a member.
const TECHNOLOGIES: [(&str, &[&str], &[&str]); 22] = [
    ("typescript", &["TypeScript"], &["**/*.ts", "**/*.tsx", "**/*.mts"]),
    ("javascript", &["JavaScript"], &["**/*.js", "**/*.jsx", "**/*.mjs", "**/*.cjs"]),
    ("nextjs", &["Next.js"], SCRIPTS),
    ("react", &["React"], COMPONENTS),
    ("vue", &["Vue", "Nuxt"], &["**/*.vue"]),
    ("svelte", &["Svelte"], &["**/*.svelte", "**/*.svelte.ts", "src/routes/**"]),
    ("astro", &["Astro"], &["**/*.astro", "src/content/**"]),
    ("express", &["Express"], &["**/*.js", "**/*.ts"]),
    ("sitecore", &["Sitecore Content SDK", "Sitecore JSS"], COMPONENTS),
    ("tailwind", &["Tailwind"], MARKUP),
    ("sass", &["Sass"], &["**/*.scss", "**/*.sass"]),
    ("css-modules", &["CSS modules"], &["**/*.module.css", "**/*.module.scss"]),
    ("styled-components", &["styled-components"], COMPONENTS),
    ("design", &["Figma", "design tokens"], MARKUP),
    ("python", &["Python"], PYTHON),
    ("django", &["Django"], &["**/*.py", "**/templates/**"]),
    ("flask", &["Flask"], PYTHON),
    ("fastapi", &["FastAPI"], PYTHON),
    ("go", &["Go"], &["**/*.go"]),
    ("rust", &["Rust"], &["**/*.rs"]),
    ("sql", &["SQL"], &["**/*.sql"]),
    ("dbt", &["dbt"], &["models/**", "macros/**", "snapshots/**"]),
];

/// With no globs, the rule is always on.
const OPTIONAL: [(&str, &[&str]); 6] = [
    ("linting", &[]),
    ("logging", &[]),
    ("testing", &[]),
    ("local-development", &[]),
    ("ci", &[".github/workflows/**", ".gitlab-ci.yml", ".circleci/**", "azure-pipelines.yml"]),
    ("observability", &[]),
];

/// Members for which a text comes out the same share one rule.
pub fn for_technologies(context: &Context, survey: &Survey) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for (name, facts, globs) in TECHNOLOGIES {
        let members =
            survey.members.iter().filter(|member| facts.iter().any(|fact| member.has(fact)));
        let mut versions: Vec<(String, Vec<&Member>)> = Vec::new();
        for member in
            members.filter(|member| name != "javascript" || is_plain_javascript(survey, member))
        {
            let text = template::load(context, &format!("guidance/{name}.md"))?;
            let text = Facts { context, survey, member: Some(member) }.fill(&text);
            match versions.iter_mut().find(|(known, _)| *known == text) {
                Some((_, members)) => members.push(member),
                None => versions.push((text, vec![member])),
            }
        }
        // The root's version would also reach the files of every member that has another.
        if versions.len() > 1 {
            versions.iter_mut().for_each(|(_, members)| members.retain(|it| !is_only_a_frame(it)));
            versions.retain(|(_, members)| !members.is_empty());
        }
        for (index, (text, members)) in versions.iter().enumerate() {
            let is_outermost = |it: &&&Member| {
                !members.iter().any(|other| other.folder != it.folder && other.holds(&it.folder))
            };
            let paths = Vec::from_iter(
                members
                    .iter()
                    .filter(is_outermost)
                    .flat_map(|it| globs.iter().map(|glob| it.path(glob))),
            );
            let name =
                if index == 0 { name.to_owned() } else { format!("{name}-{}", members[0].folder) };
            items.push(Item::scoped_rule(
                &name,
                &Vec::from_iter(paths.iter().map(String::as_str)),
                text,
            ));
        }
    }
    Ok(items)
}

/// A workspace's root that is no package itself. Only a package has dependencies, outside JavaScript.
fn is_only_a_frame(member: &Member) -> bool {
    let is_a_package = member.of_kind(Kind::Framework).next().is_some()
        || (!member.has("JavaScript") && !member.dependencies.is_empty());
    member.of_kind(Kind::Monorepo).next().is_some() && !is_a_package
}

/// In a project that is written in TypeScript, the few scripts are configuration.
fn is_plain_javascript(survey: &Survey, member: &Member) -> bool {
    !survey.with("TypeScript").any(|typed| member.holds(&typed.folder))
        && (!survey.has("TypeScript") || member.of_kind(Kind::Framework).next().is_some())
}

pub fn optional(facts: &Facts<'_>) -> Result<Vec<Item>> {
    let (asked, names) = (settings::list(facts.context, "RULES"), OPTIONAL.map(|(name, _)| name));
    if let Some(unknown) =
        asked.iter().find(|it| **it != "all" && !settings::is_off(it) && !names.contains(it))
    {
        return Err(Error::new(format!(
            "RULES has no `{unknown}`; choose from {} or all",
            names.join(", ")
        )));
    }
    let chosen = OPTIONAL.iter().filter(|(name, _)| asked.contains(name) || asked.contains(&"all"));
    let items = chosen.map(|(name, globs)| {
        let text = facts.fill(&template::load(facts.context, &format!("practices/{name}.md"))?);
        Ok(if globs.is_empty() {
            Item::rule(name, &text)
        } else {
            Item::scoped_rule(name, globs, &text)
        })
    });
    items.collect()
}

pub fn security_review(facts: &Facts<'_>) -> Result<Item> {
    let description = "Review a change for security faults. Use before merging code that handles input, sign-in, secrets or data.";
    let text = facts.fill(&template::load(facts.context, "practices/security-review.md")?);
    Ok(Item::skill("security-review", description, &text))
}
