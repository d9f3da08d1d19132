//! Hooks that another tool runs directly, since a bundle cannot count on `packbox hook`.

use packs_sdk::{Format, Handler, Hook, Item, Output};

use super::wording::with_value;
use super::{PLUGIN_ROOT, Press, is_script, read};
use crate::dialect::hooks::{self, Hooks, register};
use crate::dialect::keys;
use crate::dialect::vocabulary::McpNames;

pub const FILE: &str = "hooks/hooks.json";

pub struct Runner {
    pub hooks: &'static Hooks,
    /// What the tool replaces with the bundle's folder.
    pub root: &'static str,
    pub timeout_units: u64,
    /// Shell for the project's folder, unless the tool sets Claude Code's variable for it.
    pub project: Option<&'static str>,
}

impl Runner {
    /// Shell that sets those of Claude Code's variables that the pack's scripts read.
    pub fn exports(&self, press: &Press<'_>) -> Vec<(&'static str, String)> {
        let scripts = press.order.files.iter().filter(|file| is_script(file));
        let scripts: String = scripts.filter_map(|file| read(press.order, file)).collect();
        let variables =
            [("CLAUDE_PLUGIN_ROOT", Some(self.root)), ("CLAUDE_PROJECT_DIR", self.project)];
        let used = variables.into_iter().filter(|(name, _)| scripts.contains(name));
        used.filter_map(|(name, value)| Some((name, value?.into()))).collect()
    }

    pub fn write(&self, exports: &[(&str, String)], item: &Item, hook: &Hook, output: &mut Output) {
        let severity = hooks::severity(hook);
        let Some((_, event)) = self.hooks.events.iter().find(|(claude, _)| *claude == hook.event)
        else {
            return output.note(severity, format!("there is no {} event", hook.event));
        };
        let Handler::Command(line) = &hook.handler else {
            return output.note(severity, "is left out: only a command can be a hook here");
        };
        let matcher = match register::matcher_of(hook) {
            Some(matcher) if hooks::is_about_tools(&hook.event) => Some(self.own_matcher(matcher)),
            other => other.map(Into::into),
        };
        if matcher.as_deref() == Some("") {
            return output.note(severity, "is left out: there is none of the tools that it is for");
        }
        if hooks::is_about_tools(&hook.event) {
            output.note(severity, "is given this tool's own names for tools and their arguments");
        }
        keys::report_others(item, &["args"], output);

        let mut line = register::shell_line(item, line).replace(PLUGIN_ROOT, self.root);
        if let Some(project) = self.project {
            line = with_value(&line, "CLAUDE_PROJECT_DIR", project);
        }
        let exports: String =
            exports.iter().map(|(name, value)| format!("export {name}=\"{value}\"; ")).collect();
        let timeout = hook.timeout_seconds.map(|seconds| u64::from(seconds) * self.timeout_units);
        let handler = keys::object([
            ("type", "command".into()),
            ("command", (exports + &line).into()),
            ("timeout", timeout.into()),
        ]);
        let group = register::group(matcher.as_deref(), handler, item);
        output.element(FILE, Format::Json, &["hooks", event], group);
    }

    fn own_matcher(&self, matcher: &str) -> String {
        let vocabulary = self.hooks.vocabulary;
        let is_word = |name: &str| name.chars().all(|letter| letter.is_ascii_alphabetic());
        let bare = matcher.trim_start_matches(['^', '(']).trim_end_matches([')', '$']);
        let list = if bare.split('|').all(is_word) { bare } else { matcher };
        let mut own = Vec::new();
        for name in list.split('|') {
            let names = match vocabulary.mcp {
                _ if is_word(name) => vocabulary.own_tools(name),
                McpNames::Joined(_, mark) => vec![name.replace("__", &mark.to_string())],
                _ => vec![name.into()],
            };
            own.extend(Vec::from_iter(names.into_iter().filter(|name| !own.contains(name))));
        }
        own.join("|")
    }
}
