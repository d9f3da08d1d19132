//! Styles and design tools, which show in files as much as in dependencies.

use super::Package;
use crate::{Kind, Member, extension_of, name_of};

const TOKEN_FILES: [&str; 4] =
    ["tokens.json", "design-tokens.json", "design-tokens.ts", "design-tokens.css"];
const MOST_SHEETS: usize = 50;

pub fn detect(package: &Package<'_>, member: &mut Member) {
    let project = package.project;
    // A package below this one has its own styles.
    let is_own = |path: &&str| {
        project.find_above(crate::folder_of(path), &["package.json"]).map(crate::folder_of)
            == Some(&package.folder)
    };
    let first = |fits: fn(&str) -> bool| {
        project.under(&package.folder).filter(|path| fits(name_of(path))).find(is_own)
    };

    if let Some(evidence) =
        member.evidence_of("tailwindcss").or_else(|| member.evidence_of("@tailwindcss/vite"))
    {
        let sheets = project
            .under(&package.folder)
            .filter(|path| extension_of(path) == "css")
            .take(MOST_SHEETS);
        let by_syntax = sheets.into_iter().find_map(|path| {
            let text = project.text(path).replace('\'', "\"");
            let signs = [("@import \"tailwindcss", "4"), ("@tailwind ", "3")];
            signs
                .into_iter()
                .find(|(sign, _)| text.contains(sign))
                .map(|(_, major)| major.to_owned())
        });
        let major =
            package.major("tailwindcss").or(package.major("@tailwindcss/vite")).or(by_syntax);
        member.unknown.extend(major.is_none().then_some("the version of Tailwind"));
        member.add_detailed(Kind::Styling, "Tailwind", major, evidence);
    }
    if let Some(path) =
        first(|name| name.ends_with(".module.css") || name.ends_with(".module.scss"))
    {
        member.add(Kind::Styling, "CSS modules", path);
    }
    if let Some(path) = first(|name| name == "figma.config.json" || name.contains(".figma.")) {
        member.add(Kind::Design, "Figma", path);
    }
    if let Some(path) = first(|name| TOKEN_FILES.contains(&name) || name.ends_with(".tokens.json"))
    {
        member.add(Kind::Design, "design tokens", path);
    }
}
