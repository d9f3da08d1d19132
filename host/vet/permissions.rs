//! Finds permissions that leave nothing to be asked about.

use serde_json::Value;

use super::{Finding, Rule};
use crate::interface::items::{Content, Effect};
use crate::item::Item;
use crate::load::split_words;

/// Programs whose whole purpose is to run another.
const RUNNERS: [&str; 11] =
    ["sh", "bash", "zsh", "fish", "pwsh", "powershell", "eval", "exec", "env", "sudo", "xargs"];
/// The last key of a setting, and the value with which a tool stops asking or checking.
const SWITCHES: [(&str, &str); 9] = [
    ("defaultMode", "bypassPermissions"),
    ("permissionMode", "bypassPermissions"),
    ("disableAllHooks", "true"),
    ("sandbox_mode", "danger-full-access"),
    ("approval_policy", "never"),
    ("defaultApprovalMode", "yolo"),
    ("permission", "allow"),
    ("bash", "allow"),
    ("yes-always", "true"),
];

pub fn find(item: &Item, subject: &str) -> Vec<Finding> {
    let finding = |is_serious, what: &str| {
        Finding::serious_if(is_serious, Rule::BlanketPermission, format!("the {subject} {what}"))
    };
    match &item.content {
        Content::Permission(it)
            if it.effect == Effect::Allow && allows_any_command(&it.pattern) =>
        {
            vec![finding(true, "lets every command run without asking")]
        }
        Content::Setting(it) => {
            let value = serde_json::from_str(&it.value).unwrap_or_default();
            let is_switch = it.path.last().is_some_and(|key| is_switched_off(key, &value));
            Vec::from_iter(
                is_switch
                    .then(|| finding(true, &format!("is {value}, which switches a safeguard off"))),
            )
        }
        // These hold only while that skill, command or subagent is at work.
        _ => {
            let blocks = item.overrides.values().filter_map(Value::as_object).chain([&item.extras]);
            let is_blanket = |(key, value): (&String, &Value)| {
                is_switched_off(key, value)
                    || (key == "allowed-tools"
                        && tools(value).iter().any(|it| allows_any_command(it)))
            };
            Vec::from_iter(
                blocks
                    .flatten()
                    .any(is_blanket)
                    .then(|| finding(false, "may run every command without asking")),
            )
        }
    }
}

fn is_switched_off(key: &str, value: &Value) -> bool {
    let value = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    SWITCHES.contains(&(key, &value))
}

fn tools(value: &Value) -> Vec<String> {
    let texts = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    texts.iter().filter_map(Value::as_str).flat_map(split_words).collect()
}

fn allows_any_command(pattern: &str) -> bool {
    let (tool, argument) =
        pattern.trim().trim_end_matches(')').split_once('(').unwrap_or((pattern.trim(), "*"));
    let fixed = argument.trim_end_matches(['*', ':', ' ']).trim_end_matches(" -c");
    let runs_anything =
        fixed.is_empty() || RUNNERS.contains(&fixed.rsplit('/').next().unwrap_or(fixed));
    matches!(tool, "*" | "Bash" | "PowerShell" | "Shell")
        && argument.ends_with('*')
        && runs_anything
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pattern_for_any_command_is_blanket() {
        for pattern in ["*", "Bash", "Bash(*)", "Bash(:*)", "Bash(sudo *)", "Bash(/bin/sh -c *)"] {
            assert!(allows_any_command(pattern), "{pattern}");
        }
        for pattern in ["Read", "Bash(git *)", "Bash(env)", "Bash(bash scripts/test.sh *)"] {
            assert!(!allows_any_command(pattern), "{pattern}");
        }
    }
}
