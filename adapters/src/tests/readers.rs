//! What each tool loads from a project, written down apart from the adapters' own table.

use std::collections::BTreeMap;

/// A project's files and their text.
pub type Project = BTreeMap<String, String>;

/// Each tool's files and folders, but for those that it reads only sometimes.
const READ: [(&str, &str); 14] = [
    ("claude-code", "CLAUDE.md .claude/"),
    (
        "cursor",
        "AGENTS.md CLAUDE.md .cursorrules .cursor/ .agents/skills .claude/skills .codex/skills .claude/agents",
    ),
    ("codex", "AGENTS.md .agents/skills .codex/"),
    ("gemini", "GEMINI.md .agents/skills .gemini/"),
    ("opencode", ".opencode/ .agents/skills .claude/skills"),
    (
        "copilot",
        "AGENTS.md CLAUDE.md GEMINI.md .github/ .agents/skills .claude/skills .claude/rules .claude/commands .claude/agents",
    ),
    ("zed", ".agents/skills"),
    ("aider", "CONVENTIONS.md .agents/skills"),
    ("continue", "AGENTS.md AGENT.md CLAUDE.md .continue/ .claude/skills"),
    (
        "antigravity",
        "AGENTS.md GEMINI.md .agents/rules .agents/skills .agents/workflows .agents/agents",
    ),
    (
        "windsurf",
        "AGENTS.md CLAUDE.md .windsurfrules .devin/ .cursor/rules .agents/skills .claude/skills .claude/commands .agents/agents",
    ),
    (
        "cline",
        "AGENTS.md .cursorrules .windsurfrules .clinerules .cline/ .agents/skills .claude/skills",
    ),
    ("kiro", "AGENTS.md .kiro/"),
    ("agents-md", "AGENTS.md .agents/skills"),
];

const ZED_FILES: &str = ".rules .cursorrules .windsurfrules .clinerules .github/copilot-instructions.md AGENT.md AGENTS.md CLAUDE.md GEMINI.md";

/// How often `word` reaches `tool`.
pub fn copies(tool: &str, word: &str, project: &Project) -> usize {
    let text = |path: &str| project.get(path).map_or("", String::as_str);
    let first = |paths: &'static str| paths.split(' ').find(|path| project.contains_key(*path));
    let (_, always) = READ.iter().find(|(name, _)| *name == tool).unwrap();
    let mut places: Vec<_> = always.split(' ').collect();
    match tool {
        "claude-code" if first("CLAUDE.md .claude/CLAUDE.md").is_none() => places.push("AGENTS.md"),
        "claude-code" | "copilot" if text("CLAUDE.md").contains("@AGENTS.md") => {
            places.push("AGENTS.md")
        }
        "gemini" if text(".gemini/settings.json").contains("AGENTS.md") => places.push("AGENTS.md"),
        "opencode" => {
            places.extend(first("AGENTS.md CLAUDE.md"));
            places.extend(text("opencode.json").contains("CLAUDE.md").then_some("CLAUDE.md"));
        }
        "zed" => places.extend(first(ZED_FILES)),
        _ => {}
    }
    let is_off = match tool {
        "gemini" => text(".gemini/settings.json").contains(r#""disabled":["command"]"#),
        "opencode" => text("opencode.json").contains(r#""skill":{"command":"deny"}"#),
        _ => false,
    };
    // The index is how a tool finds these, and one that has the rule itself is told to pass it over.
    let has_index = |text: &String| text.contains(&format!("\n- {}", word.to_lowercase()));
    let files = || {
        places
            .iter()
            .flat_map(|place| project.iter().filter(move |(path, _)| path.starts_with(place)))
    };
    let files =
        || files().filter(|(path, _)| !(is_off && path.starts_with(".agents/skills/command")));
    let count = files().filter(|(_, text)| text.contains(word)).count();
    match (tool, word) {
        (_, "SCOPED" | "DESCRIBED") if count == 0 => {
            files().filter(|(_, text)| has_index(text)).count()
        }
        ("opencode", "KNOWHOW")
        | ("copilot", "KNOWHOW" | "COMMAND" | "SUBAGENT")
        | ("cursor", "SUBAGENT") => count.min(1),
        _ => count,
    }
}
