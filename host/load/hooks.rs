//! Hooks, in the shape that Claude Code's settings and plugins have.

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value};

use super::fields::take_text;
use super::reader::Reader;
use crate::interface::items::{Content, Handler, Hook};
use crate::item::Item;

/// Takes `{"hooks": EVENTS}`, or the events alone.
pub fn read(reader: &mut Reader<'_>, source: &str, mut keys: Map<String, Value>) -> Result<()> {
    keys.retain(|key, _| !matches!(key.as_str(), "description" | "$schema" | "version"));
    let events = match keys.shift_remove("hooks") {
        Some(Value::Object(events)) => events,
        Some(_) => bail!("`hooks` must map events to lists of hooks"),
        None => keys,
    };
    for (event, groups) in events {
        let hooks = hooks_of(&event, groups).with_context(|| format!("a hook for `{event}`"))?;
        for ((hook, extras), number) in hooks.into_iter().zip(1..) {
            let name = if number == 1 { event.clone() } else { format!("{event}-{number}") };
            reader.add(Item { extras, ..Item::new(name, source, Content::Hook(hook)) });
        }
    }
    Ok(())
}

fn hooks_of(event: &str, groups: Value) -> Result<Vec<(Hook, Map<String, Value>)>> {
    let mut hooks = Vec::new();
    for mut group in objects(groups)? {
        let matcher = take_text(&mut group, "matcher");
        // A handler may stand where its group should.
        let handlers = group.shift_remove("hooks").map_or(Ok(vec![Map::new()]), objects)?;
        for handler in handlers {
            let mut keys = group.clone();
            keys.extend(handler);
            let hook = Hook {
                event: event.to_owned(),
                matcher: matcher.clone(),
                timeout_seconds: take_text(&mut keys, "timeout").map(seconds).transpose()?,
                handler: take_handler(&mut keys)?,
            };
            hooks.push((hook, keys));
        }
    }
    Ok(hooks)
}

fn take_handler(keys: &mut Map<String, Value>) -> Result<Handler> {
    let kind = take_text(keys, "type").as_deref().unwrap_or("command").to_lowercase();
    let mut needed = |key: &str| take_text(keys, key).with_context(|| format!("it has no `{key}`"));
    Ok(match kind.as_str() {
        "command" => Handler::Command(needed("command")?),
        "script" => Handler::Script(needed("name")?),
        "prompt" => Handler::Prompt(needed("prompt")?),
        _ if kind.chars().all(|c| c.is_ascii_lowercase() || c == '_') => Handler::Other(kind),
        _ => bail!("`{kind}` is no type of hook"),
    })
}

fn seconds(text: String) -> Result<u32> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    Ok(seconds.context("`timeout` must be a number of seconds")?.ceil() as u32)
}

fn objects(value: Value) -> Result<Vec<Map<String, Value>>> {
    let values = if let Value::Array(values) = value { values } else { vec![value] };
    let object = |value| match value {
        Value::Object(keys) => Ok(keys),
        other => bail!("expected an object, and found {other}"),
    };
    values.into_iter().map(object).collect()
}
