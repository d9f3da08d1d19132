//! Gives a command the prompt of the subagent that it launches, where there are no subagents.

use packs_sdk::{Content, Item, Output};

use crate::dialect::keys;

/// Marks a subagent whose prompt is now part of another item.
pub const INLINED: &str = "inlined";

const VERBS: [&str; 9] =
    ["launch", "use", "invoke", "delegate", "spawn", "run", "dispatch", "call", "ask"];

pub fn subagents(items: &mut [Item], output: &mut Output) {
    let subagents = items.iter().enumerate().filter_map(|(index, item)| match &item.content {
        Content::Subagent(prompt) => Some((index, item.name.clone(), prompt.body.clone())),
        _ => None,
    });
    let subagents = Vec::from_iter(subagents);
    let mut inlined = std::collections::BTreeSet::new();
    for item in items.iter_mut() {
        let named = item.extras.get("agent").and_then(|name| name.as_str()).map(str::to_owned);
        let body = match &mut item.content {
            Content::Command(command) => &mut command.body,
            Content::Skill(skill) => &mut skill.body,
            _ => continue,
        };
        let mut launched = launched_in(body);
        launched.extend(named);
        // `PLUGIN:NAME` names one too.
        let launched = Vec::from_iter(launched.iter().filter_map(|name| name.rsplit(':').next()));
        for (index, name, prompt) in
            subagents.iter().filter(|(_, name, _)| launched.contains(&name.as_str()))
        {
            body.push_str(&format!(
                "\n## Instructions of {name}\n\nThere is no {name} agent here. Do its work yourself, \
                 by these instructions.\n\n{prompt}"
            ));
            inlined.insert(*index);
        }
    }
    for (_, item) in items.iter_mut().enumerate().filter(|(index, _)| inlined.contains(index)) {
        let output = &mut output.about(item);
        output
            .loss("is part of each command or skill that launches it, with no context of its own");
        keys::report_others(item, &[], output);
        item.extras.insert(INLINED.into(), true.into());
    }
}

/// The words beside "agent" in the lines that tell the model to start one.
fn launched_in(body: &str) -> Vec<String> {
    let mut names = Vec::new();
    for line in body.lines().filter(|line| line.contains("gent")).map(str::to_lowercase) {
        let words = line.split(|letter: char| !letter.is_alphanumeric() && !"-_:".contains(letter));
        let words = Vec::from_iter(
            words.map(|word| word.trim_matches(':')).filter(|word| !word.is_empty()),
        );
        let is_agent =
            |word: &str| ["agent", "subagent", "sub-agent", "subagent_type"].contains(&word);
        let is_verb =
            |word: &&str| VERBS.contains(word) || VERBS.contains(&word.trim_end_matches('s'));
        if words.windows(2).any(|pair| ["not", "never"].contains(&pair[0]) && is_verb(&pair[1])) {
            continue;
        }
        if words.iter().any(is_verb) || words.contains(&"subagent_type") {
            let pairs = words.windows(2).filter(|pair| pair.iter().any(|word| is_agent(word)));
            names.extend(pairs.flatten().map(|word| (*word).to_owned()));
        }
        names.extend(words.iter().filter_map(|word| word.strip_prefix("agent-")).map(Into::into));
    }
    names
}
