"""A Packbox adapter that gives Windcode rules, skills and MCP servers."""

import json
import re
from collections.abc import Iterator

from wit_world import exports
from wit_world.exports.renderer import Layout, Rendering, Request, Target
from wit_world.imports import edits, items

RULES = ".windcode/rules"
SKILLS = ".windcode/skills"
SERVERS = ".windcode/mcp.json"

# Characters that YAML forbids or takes for a line break.
UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")

Header = dict[str, str | bool | list[str] | None]
Changes = Iterator[tuple[str, edits.Change]]


# componentize-py finds this class by the name of the exported interface.
class Renderer(exports.Renderer):
    def describe(self) -> list[Target]:
        project = Layout(
            scope=items.Scope.PROJECT,
            markers=[".windcode"],
            read=[],
            write=[f"{RULES}/*.md", f"{SKILLS}/**", SERVERS],
            runs=[SERVERS],
        )
        kinds = [items.Kind.RULE, items.Kind.SKILL, items.Kind.MCP_SERVER]
        return [Target("windcode", "Windcode", kinds, [project], extras="")]

    def render(self, request: Request) -> Rendering:
        output = Rendering(edits=[], notes=[], extras="")
        for index, item in enumerate(request.items):
            match item.content:
                case items.Content_Rule(rule):
                    changes = rule_changes(item.name, rule)
                case items.Content_Skill(skill):
                    changes = skill_changes(item.name, skill)
                case items.Content_McpServer(items.McpServer_Stdio(server)):
                    changes = server_changes(item.name, server)
                case _:
                    message = "Windcode cannot connect to remote MCP servers"
                    output.notes.append(edits.Note(edits.Severity.LOSS, index, message))
                    continue
            # The index lets Packbox rename the item when a user's file has its name.
            output.edits += [edits.Edit(path, change, index, extras="") for path, change in changes]
        return output


def rule_changes(name: str, rule: items.Rule) -> Changes:
    header: Header = {"name": name, "description": rule.description}
    if isinstance(rule.activation, items.Activation_Globs):
        header["globs"] = rule.activation.value
    else:
        header["always"] = isinstance(rule.activation, items.Activation_Always)
    yield f"{RULES}/{name}.md", document(header, rule.body)


def skill_changes(name: str, skill: items.Skill) -> Changes:
    header: Header = {"name": name, "description": skill.prompt.description}
    yield f"{SKILLS}/{name}/SKILL.md", document(header, skill.prompt.body)
    for file in skill.files:
        copy = edits.File(edits.Data_Copy(file.source), file.executable)
        yield f"{SKILLS}/{name}/{file.path}", edits.Change_File(copy)


def server_changes(name: str, server: items.StdioServer) -> Changes:
    entry = {"command": server.command, "args": server.arguments, "env": dict(server.environment)}
    key = edits.Key(edits.Format.JSON, ["servers", name], json.dumps(entry), element=False)
    yield SERVERS, edits.Change_Key(key)


def document(header: Header, body: str) -> edits.Change:
    """A Markdown file with YAML frontmatter."""
    lines = ["---"]
    for key, value in header.items():
        match value:
            case str():
                lines.append(f"{key}: {quoted(value)}")
            case bool():
                lines.append(f"{key}: {json.dumps(value)}")
            case list():
                lines += [f"{key}:", *(f"  - {quoted(element)}" for element in value)]
    lines.append("---")
    if body := body.lstrip("\n"):
        lines += ["", body.removesuffix("\n")]
    text = "\n".join(lines) + "\n"
    return edits.Change_File(edits.File(edits.Data_Text(text), executable=False))


def quoted(text: str) -> str:
    """Unquoted, a description that holds `: ` or a glob that starts with `*` is not YAML."""
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text) + '"'
