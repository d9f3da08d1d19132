//! Converts items from their generated types (lifts) and back (lowers).

use crate::abi::adapter::packbox::plugin::items as wit;
use crate::item::{LIMITED_TO, OVERRIDDEN_FOR};
use crate::{Activation, Content, Effect, Handler, Hook, Item, McpServer, Object, PackFile};
use crate::{
    Permission, Prompt, RemoteServer, Result, Rule, Scope, Setting, Skill, SkillFile, StdioServer,
    Value,
};

pub(crate) fn lift_item(item: wit::Item) -> Result<Item> {
    let mut extras = lift_object(&item.extras)?;
    let mut take_names =
        |key| extras.shift_remove(key).map(serde_json::from_value::<Vec<String>>).transpose();
    Ok(Item {
        limited_to: take_names(LIMITED_TO)?,
        overridden_for: take_names(OVERRIDDEN_FOR)?.unwrap_or_default(),
        pack: item.pack,
        name: item.name,
        source: item.source,
        content: lift_content(item.content)?,
        extras,
        overrides: lift_object(&item.overrides)?,
        index: None,
    })
}

pub(crate) fn lower_item(mut item: Item) -> wit::Item {
    if let Some(targets) = item.limited_to {
        item.extras.insert(LIMITED_TO.into(), targets.into());
    }
    if !item.overridden_for.is_empty() {
        item.extras.insert(OVERRIDDEN_FOR.into(), item.overridden_for.into());
    }
    wit::Item {
        pack: item.pack,
        name: item.name,
        source: item.source,
        content: lower_content(item.content),
        extras: lower_object(item.extras),
        overrides: lower_object(item.overrides),
    }
}

pub(crate) fn lift_object(json: &str) -> Result<Object> {
    if json.is_empty() { Ok(Object::new()) } else { Ok(serde_json::from_str(json)?) }
}

pub(crate) fn lower_object(object: Object) -> String {
    if object.is_empty() { String::new() } else { Value::Object(object).to_string() }
}

pub(crate) fn lift_scope(scope: wit::Scope) -> Scope {
    match scope {
        wit::Scope::Project => Scope::Project,
        wit::Scope::Local => Scope::Local,
        wit::Scope::Global => Scope::Global,
    }
}

pub(crate) fn lower_pack_file(PackFile { pack, path }: PackFile) -> wit::PackFile {
    wit::PackFile { pack, path }
}

pub(crate) fn lift_file(wit::SkillFile { path, source, executable }: wit::SkillFile) -> SkillFile {
    SkillFile { path, source: PackFile::new(source.pack, source.path), executable }
}

fn lift_content(content: wit::Content) -> Result<Content> {
    let prompt = |wit::Prompt { description, body }| Prompt { description, body };
    let remote = |wit::RemoteServer { url, headers }| RemoteServer { url, headers };
    Ok(match content {
        wit::Content::Rule(rule) => Content::Rule(Rule {
            description: rule.description,
            activation: match rule.activation {
                wit::Activation::Always => Activation::Always,
                wit::Activation::Globs(globs) => Activation::Globs(globs),
                wit::Activation::Described => Activation::Described,
            },
            body: rule.body,
        }),
        wit::Content::Skill(skill) => Content::Skill(Skill {
            description: skill.prompt.description,
            body: skill.prompt.body,
            files: skill.files.into_iter().map(lift_file).collect(),
        }),
        wit::Content::Command(command) => Content::Command(prompt(command)),
        wit::Content::Subagent(subagent) => Content::Subagent(prompt(subagent)),
        wit::Content::Hook(hook) => Content::Hook(Hook {
            event: hook.event,
            matcher: hook.matcher,
            handler: match hook.handler {
                wit::Handler::Command(command) => Handler::Command(command),
                wit::Handler::Prompt(question) => Handler::Prompt(question),
                wit::Handler::Script(name) => Handler::Script(name),
                wit::Handler::Other(kind) => Handler::Other(kind),
            },
            timeout_seconds: hook.timeout_seconds,
        }),
        wit::Content::McpServer(server) => Content::McpServer(match server {
            wit::McpServer::Stdio(server) => McpServer::Stdio(StdioServer {
                command: server.command,
                arguments: server.arguments,
                environment: server.environment,
            }),
            wit::McpServer::Http(server) => McpServer::Http(remote(server)),
            wit::McpServer::Sse(server) => McpServer::Sse(remote(server)),
        }),
        wit::Content::Permission(permission) => Content::Permission(Permission {
            effect: match permission.effect {
                wit::Effect::Allow => Effect::Allow,
                wit::Effect::Ask => Effect::Ask,
                wit::Effect::Deny => Effect::Deny,
            },
            pattern: permission.pattern,
        }),
        wit::Content::Setting(setting) => Content::Setting(Setting {
            path: setting.path,
            value: serde_json::from_str(&setting.value)?,
            native: setting.native,
        }),
        wit::Content::Ignore(pattern) => Content::Ignore(pattern),
    })
}

fn lower_content(content: Content) -> wit::Content {
    let prompt = |Prompt { description, body }| wit::Prompt { description, body };
    let remote = |RemoteServer { url, headers }| wit::RemoteServer { url, headers };
    let file = |file: SkillFile| wit::SkillFile {
        path: file.path,
        source: lower_pack_file(file.source),
        executable: file.executable,
    };
    match content {
        Content::Rule(rule) => wit::Content::Rule(wit::Rule {
            description: rule.description,
            activation: match rule.activation {
                Activation::Always => wit::Activation::Always,
                Activation::Globs(globs) => wit::Activation::Globs(globs),
                Activation::Described => wit::Activation::Described,
            },
            body: rule.body,
        }),
        Content::Skill(Skill { description, body, files }) => wit::Content::Skill(wit::Skill {
            prompt: wit::Prompt { description, body },
            files: files.into_iter().map(file).collect(),
        }),
        Content::Command(command) => wit::Content::Command(prompt(command)),
        Content::Subagent(subagent) => wit::Content::Subagent(prompt(subagent)),
        Content::Hook(hook) => wit::Content::Hook(wit::Hook {
            event: hook.event,
            matcher: hook.matcher,
            handler: match hook.handler {
                Handler::Command(command) => wit::Handler::Command(command),
                Handler::Prompt(question) => wit::Handler::Prompt(question),
                Handler::Script(name) => wit::Handler::Script(name),
                Handler::Other(kind) => wit::Handler::Other(kind),
            },
            timeout_seconds: hook.timeout_seconds,
        }),
        Content::McpServer(server) => wit::Content::McpServer(match server {
            McpServer::Stdio(server) => wit::McpServer::Stdio(wit::StdioServer {
                command: server.command,
                arguments: server.arguments,
                environment: server.environment,
            }),
            McpServer::Http(server) => wit::McpServer::Http(remote(server)),
            McpServer::Sse(server) => wit::McpServer::Sse(remote(server)),
        }),
        Content::Permission(permission) => wit::Content::Permission(wit::Permission {
            effect: match permission.effect {
                Effect::Allow => wit::Effect::Allow,
                Effect::Ask => wit::Effect::Ask,
                Effect::Deny => wit::Effect::Deny,
            },
            pattern: permission.pattern,
        }),
        Content::Setting(setting) => wit::Content::Setting(wit::Setting {
            path: setting.path,
            value: setting.value.to_string(),
            native: setting.native,
        }),
        Content::Ignore(pattern) => wit::Content::Ignore(pattern),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn target_lists_travel_in_the_extras_but_never_stay_there() {
        let item = Item::setting(Setting::new(["env", "A"], 1))
            .with_extra("model", "opus")
            .with_override("codex", "model", "gpt")
            .only_for(["codex"]);
        let lowered = lower_item(item.clone());
        assert_eq!(
            lowered.extras,
            r#"{"model":"opus","limited-to":["codex"],"overridden-for":["codex"]}"#
        );
        assert_eq!(lift_item(lowered), Ok(item));
    }
}
