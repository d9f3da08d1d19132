//! What mcs left where other projects may depend on it. It is listed, and never touched.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Takeover;
use crate::source::git_in;

/// What every sync of mcs adds to the global git ignore.
const CORE_LINES: [&str; 3] = [".claude", "*.local.*", ".claude/.mcs-project"];
const UPDATE_HOOK: &str = "mcs check-updates --hook";

impl Takeover<'_> {
    /// `settings` is what is left of them.
    pub(super) fn list_the_rest(&mut self, home: &Path, settings: &str) {
        self.list_servers();
        self.list_ignore_lines(home);
        if settings.contains(UPDATE_HOOK) {
            let message = format!("the hook `{UPDATE_HOOK}` is still in {}", self.places.settings);
            self.warn(message, "`mcs config set update-check false` removes it");
        }
    }

    fn list_servers(&mut self) {
        let artifacts = self.packs.iter().filter_map(|adopted| adopted.artifacts.as_ref());
        for server in artifacts.flat_map(|artifacts| &artifacts.mcp_servers) {
            let (name, scope) = (&server.name, server.scope.as_str());
            let when = match scope {
                _ if scope == self.places.server_scope => continue,
                "local" => "in this folder",
                "user" => "once no other project needs it",
                _ => continue,
            };
            let Ok(quoted) = shlex::try_quote(name) else { continue };
            let message = format!("mcs's MCP server {name} is still in ~/.claude.json");
            self.warn(message, format!("run `claude mcp remove -s {scope} {quoted}` {when}"));
        }
    }

    fn list_ignore_lines(&mut self, home: &Path) {
        let file = ignore_file(home);
        let Ok(text) = std::fs::read_to_string(&file) else { return };
        let artifacts = self.packs.iter().filter_map(|adopted| adopted.artifacts.as_ref());
        let of_packs = artifacts.flat_map(|it| &it.gitignore_entries).map(String::as_str);
        let added: BTreeSet<&str> = of_packs.chain(CORE_LINES).collect();
        let found = text.lines().map(str::trim).filter(|line| added.contains(line));
        let (hiding, others): (Vec<&str>, Vec<&str>) = found.partition(|line| *line == ".claude");
        let file = file.display();
        if !hiding.is_empty() {
            let message =
                "mcs made git ignore .claude/ in every repository, so nothing in it gets committed";
            self.warn(message.to_owned(), format!("delete the line `.claude` from {file}"));
        }
        if !others.is_empty() {
            let message =
                format!("mcs also added `{}` to your global git ignore", others.join("`, `"));
            self.warn(
                message,
                format!("delete those lines from {file} once no project needs them"),
            );
        }
    }
}

fn ignore_file(home: &Path) -> PathBuf {
    let configured = git_in(home, &["config", "--global", "--path", "core.excludesFile"]);
    home.join(configured.as_deref().map_or(".config/git/ignore", str::trim))
}
