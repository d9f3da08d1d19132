//! Whether the hooks and MCP servers could start. None of them is run.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Finding, or_pass};
use crate::interface::items::{Content, Handler, Hook, McpServer};
use crate::item::Item;
use crate::load::split_words;
use crate::lock::{Lock, Mark};
use crate::native::Environment;

const SHELL_WORDS: [&str; 24] = [
    "[", "[[", ":", ".", "case", "cd", "command", "do", "done", "echo", "else", "esac", "eval",
    "exec", "exit", "export", "fi", "for", "if", "printf", "read", "set", "source", "then",
];
const INTERPRETERS: [&str; 9] =
    ["bash", "sh", "zsh", "node", "python", "python3", "ruby", "perl", "bun"];

struct Machine<'a> {
    root: &'a Path,
    environment: &'a Environment,
}

pub fn examine<'a>(
    root: &Path,
    environment: &Environment,
    items: impl Iterator<Item = &'a Item>,
) -> Vec<Finding> {
    let machine = Machine { root, environment };
    let (mut hooks, mut servers): (Option<Vec<_>>, Option<Vec<_>>) = (None, None);
    for item in items {
        match &item.content {
            Content::Hook(Hook { handler: Handler::Command(line), .. }) => {
                let faults = commands(line).into_iter().filter_map(|words| machine.fault(&words));
                hooks
                    .get_or_insert_default()
                    .extend(faults.map(|fault| fault.finding("hooks", item)));
            }
            Content::McpServer(server) => {
                servers.get_or_insert_default().extend(machine.server(item, server))
            }
            _ => {}
        }
    }
    let hooks = hooks.map(|found| or_pass(found, "hooks", "their programs and scripts exist"));
    let servers = servers.map(|found| or_pass(found, "mcp", "their programs and variables exist"));
    hooks.into_iter().chain(servers).flatten().collect()
}

/// Hooks for most tools run through `packbox hook`, which the tool has to find.
pub fn of_packbox(environment: &Environment, lock: &Lock, pack: Option<&str>) -> Option<Finding> {
    let machine = Machine { root: Path::new("/"), environment };
    let is_direct =
        |mark: &Mark| matches!(mark, Mark::Value(it) if !it.to_string().contains("packbox hook"));
    let claims = lock.claims.values().flatten().filter(|claim| !is_direct(&claim.mark));
    let mut ids = claims.flat_map(|claim| &claim.origin.from);
    let has_hooks = ids.any(|id| {
        id.split_once(":hook:").is_some_and(|(owner, _)| pack.is_none_or(|pack| pack == owner))
    });
    (has_hooks && !machine.is_on_path("packbox")).then(|| {
        let remedy = "put it there: most tools' hooks run through `packbox hook`";
        Finding::warn("hooks", "`packbox` is not on PATH", remedy)
    })
}

/// The simple commands in a line of shell, as far as its words show them.
fn commands(line: &str) -> Vec<Vec<String>> {
    let words = split_words(line);
    let is_end = |word: &String| matches!(word.as_str(), "&&" | "||" | "|") || word.ends_with(';');
    let commands = words.split_inclusive(is_end).map(|words| {
        let words = words.iter().skip_while(|word| word.contains('='));
        words.map(|word| word.trim_end_matches(';').to_owned()).collect()
    });
    commands.collect()
}

enum Fault {
    NotOnPath(String),
    Missing(String),
    NotExecutable(String),
}

impl Fault {
    fn finding(self, check: &str, item: &Item) -> Finding {
        let (what, remedy) = match self {
            Self::NotOnPath(name) => {
                (format!("`{name}` is not on PATH"), format!("install {name}"))
            }
            Self::Missing(path) => (
                format!("{path} does not exist"),
                "run `packbox sync`, or correct the path".to_owned(),
            ),
            Self::NotExecutable(path) => (
                format!("{path} is not executable"),
                "run `chmod +x` on its source, and sync".to_owned(),
            ),
        };
        Finding::fail(check, format!("{}: {what}", item.label()), remedy)
    }
}

impl Machine<'_> {
    fn server(&self, item: &Item, server: &McpServer) -> Vec<Finding> {
        let (words, pairs) = match server {
            McpServer::Stdio(it) => {
                ([std::slice::from_ref(&it.command), &it.arguments].concat(), &it.environment)
            }
            McpServer::Http(it) | McpServer::Sse(it) => (vec![it.url.clone()], &it.headers),
        };
        let fault = self.fault(&words).filter(|_| matches!(server, McpServer::Stdio(_)));
        let texts = words.iter().chain(pairs.iter().map(|(_, value)| value));
        let references =
            texts.flat_map(|text| text.split("${").skip(1)).filter_map(|rest| rest.split_once('}'));
        let needed: BTreeSet<&str> =
            references.map(|(name, _)| name).filter(|name| !name.contains(":-")).collect();
        let unset =
            needed.into_iter().filter(|name| !self.environment.contains_key(*name)).map(|name| {
                let remedy = format!("set {name} where you start your coding tool");
                Finding::warn("mcp", format!("{}: {name} is not set", item.label()), remedy)
            });
        fault.map(|fault| fault.finding("mcp", item)).into_iter().chain(unset).collect()
    }

    fn fault(&self, words: &[String]) -> Option<Fault> {
        let (program, arguments) = words.split_first()?;
        let is_plain = program.starts_with(|c: char| c.is_alphanumeric() || "./$~".contains(c));
        if !is_plain || SHELL_WORDS.contains(&program.as_str()) {
            return None;
        }
        let path = self.expand(program)?;
        if program.contains('/') {
            return self.script_fault(&path);
        }
        if !self.is_on_path(program) {
            return Some(Fault::NotOnPath(program.clone()));
        }
        let script =
            arguments.first().filter(|word| !word.starts_with('-') && word.contains(['/', '.']));
        let script = self.expand(script.filter(|_| INTERPRETERS.contains(&program.as_str()))?)?;
        (!script.exists()).then(|| Fault::Missing(self.shown(&script)))
    }

    fn script_fault(&self, path: &Path) -> Option<Fault> {
        if !path.is_file() {
            return Some(Fault::Missing(self.shown(path)));
        }
        if which::which(path).is_err() {
            return Some(Fault::NotExecutable(self.shown(path)));
        }
        let mut start = Vec::new();
        File::open(path).ok()?.take(256).read_to_end(&mut start).ok()?;
        let start = String::from_utf8_lossy(&start);
        let mut words = start.strip_prefix("#!")?.lines().next()?.split_whitespace();
        match words.next()? {
            env if env.ends_with("/env") => {
                let name = words.find(|word| !word.starts_with('-') && !word.contains('='))?;
                (!self.is_on_path(name)).then(|| Fault::NotOnPath(name.to_owned()))
            }
            interpreter => {
                (!Path::new(interpreter).exists()).then(|| Fault::Missing(interpreter.to_owned()))
            }
        }
    }

    /// None if the word has a variable or a substitution that only a shell can settle.
    fn expand(&self, word: &str) -> Option<PathBuf> {
        let after = |starts: &[&str]| starts.iter().find_map(|start| word.strip_prefix(start));
        let (base, rest) = match after(&["$HOME/", "${HOME}/", "~/"]) {
            Some(rest) => (Path::new(self.environment.get("HOME")?), rest),
            None => (
                self.root,
                after(&["$CLAUDE_PROJECT_DIR/", "${CLAUDE_PROJECT_DIR}/", "./"]).unwrap_or(word),
            ),
        };
        (!rest.contains(['$', '`', '*', '('])).then(|| base.join(rest))
    }

    fn is_on_path(&self, name: &str) -> bool {
        which::which_in(name, self.environment.get("PATH"), self.root).is_ok()
    }

    fn shown(&self, path: &Path) -> String {
        path.strip_prefix(self.root).unwrap_or(path).display().to_string()
    }
}
