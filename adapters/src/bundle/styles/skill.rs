//! One `.skill` zip for each skill, command and rule, with all the files that it needs.

use std::collections::{BTreeMap, BTreeSet};

use packs_sdk::{Content, Item, Output, Result, Skill, SkillFile};

use super::rule_as_skill;
use crate::bundle::{Press, Root, Style, is_prose, is_script, read};
use crate::dialect::{commands, keys, skills, subagents};
use crate::shelf::Form;
use crate::tools::agents_md;

const ROOT: &str = "<skill-folder>";

pub static FILES: Style = Style {
    name: "skill",
    title: "a .skill file",
    tool: &agents_md::TOOL,
    zip_ending: Some(".skill"),
    command: |pack, name| format!("{pack}-{name}"),
    call: |_, name| format!("/{name}"),
    has_command_folders: false,
    has_subagents: false,
    has_handoffs: false,
    root: Some(Root {
        word: |_| ROOT.into(),
        legend: "is the folder that holds this file.",
        skill_folder: |root, _| root.into(),
    }),
    reserved: &[],
    write,
};

fn write(press: &Press<'_>, output: &mut Output) -> Result<()> {
    let mut library = Library::new(press);
    for item in press.items() {
        let output = &mut output.about(item);
        let mut item = item.clone();
        match item.content.clone() {
            Content::Skill(_) => {}
            Content::Rule(rule) => {
                output.loss("becomes a skill, which the model has to choose");
                item = rule_as_skill(press, &item, &rule);
            }
            Content::Command(command) => {
                let spot = press.spot(&item, "", Form::Skill(skills::write));
                item.content = Content::Skill(commands::as_manual_skill(&spot, &command, output).1);
            }
            _ => press.leave_out(&item, output),
        }
        if let Content::Skill(skill) = &item.content {
            write_one(&mut library, &item, skill, output);
        }
    }
    Ok(())
}

fn write_one(library: &mut Library<'_>, item: &Item, skill: &Skill, output: &mut Output) {
    let press = library.press;
    // Uploads are refused for any key that the specification lacks.
    let known = [&skills::DESCRIPTIVE_KEYS[..], &["allowed-tools"]].concat();
    keys::report_others(item, &known, output);
    let mut prompt =
        packs_sdk::Prompt::new(skills::fit_description(&skill.description, output), "");
    prompt.description = prompt.description.replace(['<', '>'], "");
    let header = subagents::header(item, &prompt).merge(&keys::select(item, &known));
    let folder = format!("{0}.skill/{0}/", item.name);
    let mut body = skill.body.clone();
    let mut texts = vec![skill.body.clone()];
    texts.extend(skill.files.iter().filter_map(|file| library.reworded(file)));
    let mut written = BTreeSet::new();
    for file in
        skill.files.iter().chain(library.needed_by(texts)).filter(|it| written.insert(&it.path))
    {
        // So is a zip with a second `SKILL.md`.
        let mut file = file.clone();
        if let Some(inside) = file.path.strip_suffix("SKILL.md") {
            let path = format!("{inside}INSTRUCTIONS.md");
            body = body.replace(&format!("{ROOT}/{}", file.path), &format!("{ROOT}/{path}"));
            file.path = path;
        }
        press.copy(&folder, &file, output);
    }
    output.file(format!("{folder}SKILL.md"), header.document(&body));
}

/// The supporting files, and the paths that each of them mentions.
struct Library<'a> {
    press: &'a Press<'a>,
    files: BTreeMap<&'a str, &'a SkillFile>,
    mentions: BTreeMap<&'a str, Vec<String>>,
}

impl<'a> Library<'a> {
    fn new(press: &'a Press<'a>) -> Self {
        let files = press.order.files.iter().map(|file| (file.path.as_str(), file)).collect();
        Self { press, files, mentions: BTreeMap::new() }
    }

    fn reworded(&self, file: &SkillFile) -> Option<String> {
        is_prose(file)
            .then(|| read(self.press.order, file))
            .flatten()
            .map(|it| self.press.wording.text(&it))
    }

    fn needed_by(&mut self, texts: Vec<String>) -> Vec<&'a SkillFile> {
        let mut pending = Vec::from_iter(texts.iter().flat_map(|text| mentioned(text)));
        let licences = self
            .files
            .keys()
            .filter(|path| path.starts_with("LICEN") || path.starts_with("NOTICE"));
        pending.extend(licences.map(|path| (*path).to_owned()));
        let (mut needed, mut seen) = (BTreeMap::new(), BTreeSet::new());
        while let Some(path) = pending.pop() {
            if !seen.insert(path.clone()) {
                continue;
            }
            for file in self.at(&path) {
                if !self.mentions.contains_key(file.path.as_str()) {
                    self.mentions
                        .insert(&file.path, mentioned(&self.reworded(file).unwrap_or_default()));
                }
                if needed.insert(&file.path, file).is_none() {
                    pending.extend(
                        self.mentions.get(file.path.as_str()).into_iter().flatten().cloned(),
                    );
                }
            }
        }
        needed.into_values().collect()
    }

    /// The file at `path`, with its neighbours if it is a script. Otherwise all that start so.
    fn at(&self, path: &str) -> Vec<&'a SkillFile> {
        let start = match self.files.get(path) {
            Some(file) if !is_script(file) => return vec![file],
            Some(_) => path.rsplit_once('/').map_or(path, |(folder, _)| folder),
            None => path,
        };
        let rest = self.files.range(start..).take_while(|(path, _)| path.starts_with(start));
        rest.map(|(_, file)| *file).collect()
    }
}

/// The paths that follow the skill's folder, each up to where a pattern or the sentence goes on.
fn mentioned(text: &str) -> Vec<String> {
    let rests =
        text.split(ROOT).skip(1).filter_map(|rest| rest.trim_start_matches('"').strip_prefix('/'));
    let is_other = |letter: char| !letter.is_alphanumeric() && !"-_./".contains(letter);
    let paths = rests.filter_map(|rest| rest.split(is_other).next());
    paths
        .map(|path| path.trim_end_matches('.').to_owned())
        .filter(|path| !path.is_empty())
        .collect()
}
