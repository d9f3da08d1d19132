//! Carries the files that exported items name, and points the items at the copies.

use anyhow::Result;

use crate::interface::items::{Content, Handler, Hook, Scope};
use crate::item::Item;
use crate::load::{self, FILES_FOLDER, PLUGIN_ROOT};
use crate::path::RelPath;
use crate::project::{Kind, Links, OWN_FOLDER};
use crate::source::{Files, TreeFile, folder};
use crate::sync::Session;
use crate::techpack::{EVENTS, is_interpreter};
use crate::{compose, grant};

/// A script with one of these looks for files beside itself.
const SELF_REFERENCES: [&str; 7] =
    ["dirname", "__file__", "import.meta", "BASH_SOURCE", "${0%", "from './", "require('./"];

pub struct Support<'a> {
    session: Session<'a>,
    /// How a text may start a path from the root, longest first.
    starts: Vec<String>,
    pub files: Files,
}

/// A hook's whole command: one file, which needs no other.
pub struct LoneScript {
    pub path: RelPath,
    pub interpreter: String,
}

impl<'a> Support<'a> {
    pub fn new(session: Session<'a>) -> Self {
        let variables: &[&str] = match session.project.scope {
            Scope::Global => &["HOME"],
            _ => &["CLAUDE_PROJECT_DIR", "CURSOR_PROJECT_DIR", "GEMINI_PROJECT_DIR"],
        };
        let spellings = |name| {
            [
                format!("\"${{{name}}}\"/"),
                format!("\"${name}\"/"),
                format!("${{{name}}}/"),
                format!("${name}/"),
            ]
        };
        let mut starts = Vec::from_iter(variables.iter().flat_map(spellings));
        starts.push(format!("{}/", session.project.root.path().display()));
        starts.extend(match session.project.scope {
            Scope::Global => vec!["~/".to_owned()],
            _ => {
                let top = "$(git rev-parse --show-toplevel)";
                vec![format!("\"{top}\"/"), format!("{top}/"), "./".to_owned(), String::new()]
            }
        });
        Self { session, starts, files: Files::new() }
    }

    /// Such a hook becomes a component of its own, as mcs has it.
    pub fn lone_script(&mut self, item: &Item) -> Result<Option<LoneScript>> {
        let Content::Hook(Hook { event, handler: Handler::Command(line), .. }) = &item.content
        else {
            return Ok(None);
        };
        let is_plain = EVENTS.contains(&event.as_str())
            && item.targets.is_empty()
            && item.overrides.is_empty()
            && item.extras.keys().all(|key| key == "async" || key == "statusMessage");
        let words = load::split_words(line);
        let Some((script, program)) =
            words.split_last().filter(|(_, rest)| is_plain && rest.len() <= 1)
        else {
            return Ok(None);
        };
        let named = self.starts.iter().find_map(|start| self.file_at(script.strip_prefix(start)?));
        let Some((path, real)) = named else { return Ok(None) };
        let bytes = self.session.project.root.read(&real)?.unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes).replace('"', "'");
        let shebang = text.lines().next().and_then(|line| line.strip_prefix("#!"));
        let shebang = shebang
            .map(|line| line.trim().trim_start_matches("/usr/bin/env ").trim_start_matches("-S "));
        let interpreter =
            program.first().map(String::as_str).or(shebang).filter(|it| is_interpreter(it));
        let path = RelPath::new(format!("hooks/{}", path.name()))?;
        let is_taken =
            self.files.get(&path).is_some_and(|other| other.read().is_ok_and(|it| it != bytes));
        let folder = real.parent();
        let neighbours = self
            .session
            .project
            .root
            .walk(folder.as_ref(), &|it| folder.is_some() && it.parent() == folder);
        let modules = neighbours.iter().filter(|other| **other != real).filter_map(|other| {
            let inside = real.parent().and_then(|folder| other.below(folder.as_str()))?;
            Some(inside.as_str().split(['.', '/']).next()?.to_owned())
        });
        let is_imported = |module: String| {
            ["import", "from", "require"].iter().any(|it| text.contains(&format!("{it} {module}")))
        };
        let is_alone = !SELF_REFERENCES.iter().any(|sign| text.contains(sign))
            && !modules.filter(|it| !it.is_empty()).any(is_imported);
        let Some(interpreter) = interpreter.filter(|_| is_alone && !is_taken).map(str::to_owned)
        else {
            return Ok(None);
        };
        self.files.insert(path.clone(), TreeFile::in_memory(bytes, true));
        Ok(Some(LoneScript { path, interpreter }))
    }

    pub fn carry(&mut self, item: &mut Item) -> Result<()> {
        let (is_prose, is_run) = match &item.content {
            Content::Hook(_) | Content::McpServer(_) => (false, true),
            Content::Setting(setting) => {
                (false, setting.path.last().is_some_and(|key| key == "command"))
            }
            _ => (compose::is_markdown(item), false),
        };
        let home = format!("{}/", self.session.tools.user.home.display());
        for text in load::texts(item).into_iter().filter(|_| is_prose || is_run) {
            *text = self.rewritten(text, is_run)?;
            // The path of this home folder means nothing to anyone else.
            *text = text.replace(&home, if is_run { "${HOME}/" } else { "~/" });
        }
        Ok(())
    }

    fn rewritten(&mut self, text: &str, is_run: bool) -> Result<String> {
        let is_in_path = |letter: char| letter.is_alphanumeric() || "-_./@+".contains(letter);
        let (mut rewritten, mut rest) = (String::new(), text);
        while let Some(letter) = rest.chars().next() {
            let starts_word = !rewritten.ends_with(|it: char| is_in_path(it) || "$}~".contains(it));
            let found = self.starts.iter().filter(|_| starts_word).find_map(|start| {
                let after = rest.strip_prefix(start)?;
                let typed = after.split(|it| !is_in_path(it)).next()?.trim_end_matches(['.', '/']);
                if start.is_empty() && !typed.contains('/') {
                    return None;
                }
                Some((
                    start.len() + typed.len(),
                    start.starts_with('"'),
                    self.place_of(typed, is_run)?,
                ))
            });
            let Some((length, is_quoted, (path, whole))) = found else {
                rewritten.push(letter);
                rest = &rest[letter.len_utf8()..];
                continue;
            };
            self.copy(&whole)?;
            let quote = if is_quoted { "\"" } else { "" };
            rewritten += &format!("{quote}{PLUGIN_ROOT}{quote}/{}", in_pack(&path));
            rest = &rest[length..];
        }
        Ok(rewritten)
    }

    /// The path that `typed` names, and the file or folder to copy for it.
    fn place_of(&self, typed: &str, is_run: bool) -> Option<(RelPath, RelPath)> {
        if !is_run && !typed.starts_with(OWN_FOLDER) {
            return None;
        }
        let path = RelPath::new(typed).ok()?;
        let folders = || path.ancestors().chain([path.clone()]);
        if path.is_within(OWN_FOLDER) {
            let whole = folders().nth(if path.is_within(FILES_FOLDER) { 2 } else { 1 })?;
            let is_there =
                self.session.project.root.kind(&whole).is_ok_and(|it| it != Kind::Missing);
            return (is_there && whole.name() != "state").then(|| (path.clone(), whole));
        }
        self.file_at(typed)?;
        // Scripts lean on their neighbours, but a project's own folders stay the project's.
        let is_tools = |folder: &RelPath| {
            typed.starts_with('.') && ["hooks", "scripts"].contains(&folder.name())
        };
        Some((path.clone(), folders().find(is_tools).unwrap_or(path.clone())))
    }

    /// A script, as opposed to data that a command may name, or a program that was installed.
    fn file_at(&self, typed: &str) -> Option<(RelPath, RelPath)> {
        const ENDINGS: [&str; 10] =
            [".sh", ".bash", ".zsh", ".py", ".js", ".mjs", ".cjs", ".ts", ".rb", ".pl"];
        let (root, path) = (&self.session.project.root, RelPath::new(typed).ok()?);
        let real = Links::new(root)
            .follow(&path)
            .filter(|it| !grant::is_secret(it) && !it.is_in_git_folder())?;
        let Ok(Kind::File { executable, .. }) = root.kind(&real) else { return None };
        let is_installed =
            typed.split('/').any(|name| ["node_modules", "bin", "target"].contains(&name));
        let is_script = executable || ENDINGS.iter().any(|ending| typed.ends_with(ending));
        (is_script && !is_installed).then_some((path, real))
    }

    fn copy(&mut self, whole: &RelPath) -> Result<()> {
        let root = &self.session.project.root;
        let mut links = Links::new(root);
        let Some(real) = links.follow(whole) else { return Ok(()) };
        let inside = root
            .walk(Some(&real), &|it| !folder::is_litter(it.name()) && it.name() != "node_modules");
        for file in
            inside.into_iter().chain([real.clone()]).filter(|it| !folder::is_litter(it.name()))
        {
            let path = file
                .below(real.as_str())
                .map_or(Ok(whole.clone()), |rest| whole.join(rest.as_str()))?;
            let place = RelPath::new(in_pack(&path))?;
            let is_trace = [".log", ".jsonl"].iter().any(|ending| file.name().ends_with(ending));
            if let (Kind::File { executable, .. }, false) =
                (root.kind(&file)?, is_trace || self.files.contains_key(&place))
            {
                self.files.insert(
                    place,
                    TreeFile::in_memory(root.read(&file)?.unwrap_or_default(), executable),
                );
            }
        }
        Ok(())
    }
}

fn in_pack(path: &RelPath) -> String {
    let inside = path.below(FILES_FOLDER).unwrap_or_else(|| path.clone());
    format!("files/{}", inside.as_str().trim_start_matches('.'))
}
