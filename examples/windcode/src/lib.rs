//! A Packbox adapter that gives Windcode rules, skills and MCP servers.

use packs_sdk::{Activation, Adapter, Content, Format, Frontmatter, Kind, Layout, McpServer};
use packs_sdk::{Object, Output, Request, Result, Scope, Target, Value, json};

const RULES: &str = ".windcode/rules";
const SKILLS: &str = ".windcode/skills";
const SERVERS: &str = ".windcode/mcp.json";

struct Tool;
packs_sdk::export_adapter!(Tool);

impl Adapter for Tool {
    fn targets() -> Vec<Target> {
        let project = Layout::new(Scope::Project)
            .markers([".windcode"])
            .write([&format!("{RULES}/*.md"), &format!("{SKILLS}/**"), SERVERS])
            .runs([SERVERS]);
        let kinds = [Kind::Rule, Kind::Skill, Kind::McpServer];
        let target = Target::new("windcode", "Windcode");
        vec![target.kinds(kinds).layout(project)]
    }

    fn render(request: &Request, output: &mut Output) -> Result<()> {
        for item in &request.items {
            // Lets Packbox rename the item when a user's file has its name.
            let mut output = output.about(item);
            let name = item.name.as_str();
            let header = Frontmatter::new().set("name", name);
            match &item.content {
                Content::Rule(rule) => {
                    let header = header.set("description", rule.description.as_deref());
                    let header = match &rule.activation {
                        Activation::Globs(globs) => header.set("globs", globs.clone()),
                        other => header.set("always", *other == Activation::Always),
                    };
                    output.file(format!("{RULES}/{name}.md"), header.document(&rule.body));
                }
                Content::Skill(skill) => {
                    let header = header.set("description", skill.description.as_str());
                    output.skill(&format!("{SKILLS}/{name}"), &header, skill);
                }
                Content::McpServer(McpServer::Stdio(server)) => {
                    let pairs = server.environment.iter().cloned();
                    let env: Object = pairs.map(|(key, text)| (key, Value::from(text))).collect();
                    let entry =
                        json!({ "command": server.command, "args": server.arguments, "env": env });
                    output.key(SERVERS, Format::Json, &["servers", name], entry);
                }
                _ => output.loss("Windcode cannot connect to remote MCP servers"),
            }
        }
        Ok(())
    }
}
