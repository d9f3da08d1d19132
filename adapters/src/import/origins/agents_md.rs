//! The files that belong to no tool.

use packs_sdk::import::Harvest;

use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::{Pile, Reader, Sheet, prompts};
use crate::tools::{agents_md, codex, copilot, opencode};

/// These write `AGENTS.md` whatever else is active.
const WRITERS: &[&str] = &[agents_md::NAME, codex::NAME, opencode::NAME];
const READERS: [&str; 5] = [agents_md::NAME, codex::NAME, opencode::NAME, copilot::NAME, "cursor"];

pub static READER: Reader = Reader::new(
    agents_md::NAME,
    "AGENTS.md",
    &[
        Pile::new(|sheet, harvest| shared(instructions::main_file, sheet, harvest))
            .project("AGENTS.md")
            .home(".agents/AGENTS.md")
            .served_by(WRITERS),
        Pile::new(|sheet, harvest| shared(instructions::nested_file, sheet, harvest))
            .project("*/**/AGENTS.md")
            .served_by(WRITERS),
        Pile::consulted().both(INDEXED_RULES),
        Pile::new(|sheet, harvest| shared(prompts::skill, sheet, harvest))
            .both(".agents/skills/**/SKILL.md")
            .served_by(&[agents_md::NAME, codex::NAME]),
        Pile::consulted().both(".agents/skills/**/agents/openai.yaml"),
    ],
);

fn shared(read: fn(&Sheet<'_>, &mut Harvest), sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let found_before = harvest.finds.len();
    read(sheet, harvest);
    for find in &mut harvest.finds[found_before..] {
        find.readers = READERS.map(Into::into).into();
    }
}
