//! Respells what a pack's text says about its commands, its files and its settings.

use std::collections::BTreeSet;

use packs_sdk::bundle::Order;
use packs_sdk::{Content, Hook, Item, McpServer, Output, Prompt, Rule, Skill};

use super::{Style, is_prose, read};
use crate::dialect::body::{self, CommandNames};

const USER_SETTING: &str = "${user_config.";

pub struct Wording<'a> {
    style: &'static Style,
    order: &'a Order,
    names: CommandNames<'a>,
    /// The names that a command cannot have, where it becomes a skill.
    skills: BTreeSet<&'a str>,
}

impl<'a> Wording<'a> {
    pub fn new(style: &'static Style, order: &'a Order) -> Self {
        let skills =
            order.request.items.iter().filter(|it| matches!(it.content, Content::Skill(_)));
        let skills =
            skills.filter(|_| style.zip_ending.is_some()).map(|it| it.name.as_str()).collect();
        Self { style, order, names: CommandNames::new(&order.request), skills }
    }

    pub fn reword(&self, item: &mut Item, output: &mut Output) {
        if let Content::Command(_) = item.content {
            item.name = self.command(&item.name);
        }
        let steps = match self.style.has_handoffs {
            true => String::new(),
            false => body::next_steps(item, &|written| self.call(written)),
        };
        let others = match &item.content {
            Content::Skill(skill) if self.style.root.is_some() => Vec::from_iter(
                skill.files.iter().filter(|it| is_prose(it)).filter_map(|it| read(self.order, it)),
            ),
            _ => Vec::new(),
        };
        let (description, text) = match &mut item.content {
            Content::Rule(Rule { description, body, .. }) => (description.as_mut(), body),
            Content::Skill(Skill { description, body, .. })
            | Content::Command(Prompt { description, body, .. })
            | Content::Subagent(Prompt { description, body, .. }) => (Some(description), body),
            Content::McpServer(server) if self.style.root.is_some() => {
                let as_variables = |text: &mut String| *text = text.replace(USER_SETTING, "${");
                return texts_of(server).into_iter().for_each(as_variables);
            }
            Content::Hook(Hook { matcher: Some(matcher), .. }) if matcher.starts_with('/') => {
                let call = self.call(&matcher[1..]).map(|call| call.replace('$', "\\$"));
                return call.into_iter().for_each(|call| *matcher = call);
            }
            _ => return,
        };
        description.into_iter().for_each(|text| *text = self.text(text));
        let Some(root) = &self.style.root else {
            *text = self.text(text) + &steps;
            return;
        };
        let word = (root.word)(&self.order.name);
        *text = self.text_of(&item.name, text) + &steps;
        if text.contains(&word)
            || others.iter().any(|other| self.text_of(&item.name, other).contains(&word))
        {
            text.insert_str(
                0,
                &format!("Here and in the files named below, `{word}` {}\n\n", root.legend),
            );
        }
        if let Some((_, rest)) = text.split_once("${CLAUDE_") {
            let name =
                rest.split(|letter: char| !letter.is_ascii_uppercase() && letter != '_').next();
            output
                .warning(format!("only Claude Code fills in CLAUDE_{}", name.unwrap_or_default()));
        }
    }

    /// For a text of the skill `name`.
    pub fn text_of(&self, name: &str, text: &str) -> String {
        let Some(root) = &self.style.root else { return self.text(text) };
        let folder = (root.skill_folder)(&(root.word)(&self.order.name), name);
        let text = with_value(text, "CLAUDE_SKILL_DIR", &folder);
        self.text(&text.replace(&format!(".claude/skills/{name}/"), &format!("{folder}/")))
    }

    pub fn text(&self, text: &str) -> String {
        let text = self.calls(text);
        let Some(root) = &self.style.root else { return text };
        let text = with_value(&text, "CLAUDE_PLUGIN_ROOT", &(root.word)(&self.order.name));
        without_settings(&with_value(&text, "CLAUDE_PROJECT_DIR", "."))
    }

    pub fn calls(&self, text: &str) -> String {
        body::with_calls(text, &|written| self.call(written))
    }

    /// How the user calls the command that the pack's text knows as `written`.
    pub fn call(&self, written: &str) -> Option<String> {
        Some((self.style.call)(
            &self.order.name,
            &self.command(self.names.find(&self.order.name, written)?),
        ))
    }

    fn command(&self, name: &str) -> String {
        let name = if self.style.has_command_folders { name.into() } else { self.names.flat(name) };
        let mut name = (self.style.command)(&self.order.name, &name);
        while self.skills.contains(name.as_str()) {
            name.push_str("-command");
        }
        name
    }
}

pub fn with_value(text: &str, variable: &str, value: &str) -> String {
    text.replace(&format!("${{{variable}}}"), value).replace(&format!("${variable}"), value)
}

/// Only Claude Code asks for a plugin's settings, so elsewhere the model has to.
fn without_settings(text: &str) -> String {
    let mut pieces = text.split(USER_SETTING);
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| match piece.split_once('}') {
        Some((key, rest)) => format!("{text}<the user's {key}>{rest}"),
        None => format!("{text}{USER_SETTING}{piece}"),
    })
}

pub fn texts_of(server: &mut McpServer) -> Vec<&mut String> {
    match server {
        McpServer::Stdio(server) => {
            let values = server.environment.iter_mut().map(|(_, value)| value);
            [&mut server.command].into_iter().chain(&mut server.arguments).chain(values).collect()
        }
        McpServer::Http(server) | McpServer::Sse(server) => {
            server.headers.iter_mut().map(|(_, value)| value).chain([&mut server.url]).collect()
        }
        _ => Vec::new(),
    }
}
