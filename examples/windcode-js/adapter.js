// A Packbox adapter that gives Windcode rules, skills and MCP servers.

/** @import { Change, Edit, Note } from "packbox:plugin/edits@1.0.0" */
/** @import { Item, Rule, Skill, StdioServer } from "packbox:plugin/items@1.0.0" */
/** @typedef {{ path: string, change: Change }} PlacedChange */

const RULES = ".windcode/rules";
const SKILLS = ".windcode/skills";
const SERVERS = ".windcode/mcp.json";

// Characters that YAML forbids or takes for a line break.
// eslint-disable-next-line no-control-regex -- the embedded engine has no \p{Cc}
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/**
 * jco finds this object by the name of the exported interface.
 * @type {typeof import("packbox:plugin/renderer@1.0.0")}
 */
export const renderer = {
  describe: () => [
    {
      name: "windcode",
      title: "Windcode",
      kinds: ["rule", "skill", "mcp-server"],
      layouts: [
        {
          scope: "project",
          markers: [".windcode"],
          read: [],
          write: [`${RULES}/*.md`, `${SKILLS}/**`, SERVERS],
          runs: [SERVERS],
        },
      ],
      extras: "",
    },
  ],

  render(request) {
    /** @type {Edit[]} */
    const edits = [];
    /** @type {Note[]} */
    const notes = [];
    for (const [index, item] of request.items.entries()) {
      const changes = itemChanges(item);
      if (changes) {
        // The index lets Packbox rename the item when a user's file has its name.
        edits.push(...changes.map((change) => ({ ...change, item: index, extras: "" })));
      } else {
        const message = "Windcode cannot connect to remote MCP servers";
        notes.push({ severity: "loss", item: index, message });
      }
    }
    return { edits, notes, extras: "" };
  },
};

/**
 * @param {Item} item
 * @returns {PlacedChange[] | undefined}
 */
function itemChanges({ name, content }) {
  if (content.tag === "rule") return ruleChanges(name, content.val);
  if (content.tag === "skill") return skillChanges(name, content.val);
  if (content.tag === "mcp-server" && content.val.tag === "stdio") {
    return serverChanges(name, content.val.val);
  }
  return undefined;
}

/**
 * @param {string} name
 * @param {Rule} rule
 * @returns {PlacedChange[]}
 */
function ruleChanges(name, { description, activation, body }) {
  const when =
    activation.tag === "globs"
      ? { globs: activation.val }
      : { always: activation.tag === "always" };
  return [{ path: `${RULES}/${name}.md`, change: document({ name, description, ...when }, body) }];
}

/**
 * @param {string} name
 * @param {Skill} skill
 * @returns {PlacedChange[]}
 */
function skillChanges(name, { prompt: { description, body }, files }) {
  const folder = `${SKILLS}/${name}`;
  /** @type {PlacedChange[]} */
  const copies = files.map(({ path, source, executable }) => ({
    path: `${folder}/${path}`,
    change: { tag: "file", val: { data: { tag: "copy", val: source }, executable } },
  }));
  return [{ path: `${folder}/SKILL.md`, change: document({ name, description }, body) }, ...copies];
}

/**
 * @param {string} name
 * @param {StdioServer} server
 * @returns {PlacedChange[]}
 */
function serverChanges(name, { command, arguments: args, environment }) {
  const value = JSON.stringify({ command, args, env: Object.fromEntries(environment) });
  /** @type {Change} */
  const change = {
    tag: "key",
    val: { format: "json", path: ["servers", name], value, element: false },
  };
  return [{ path: SERVERS, change }];
}

/**
 * A Markdown file with YAML frontmatter.
 * @param {Record<string, string | boolean | string[] | undefined>} header
 * @param {string} body
 * @returns {Change}
 */
function document(header, body) {
  const lines = ["---"];
  for (const [key, value] of Object.entries(header)) {
    if (Array.isArray(value)) {
      lines.push(`${key}:`, ...value.map((element) => `  - ${quoted(element)}`));
    } else if (value !== undefined) {
      lines.push(`${key}: ${typeof value === "string" ? quoted(value) : value}`);
    }
  }
  lines.push("---");
  const trimmed = body.replace(/^\n+|\n$/g, "");
  if (trimmed) lines.push("", trimmed);
  const text = `${lines.join("\n")}\n`;
  return { tag: "file", val: { data: { tag: "text", val: text }, executable: false } };
}

/**
 * Unquoted, a description that holds `: ` or a glob that starts with `*` is not YAML.
 * @param {string} text
 */
function quoted(text) {
  const escaped = text
    .replace(/["\\]/g, "\\$&")
    .replaceAll("\n", "\\n")
    .replace(UNPRINTABLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `"${escaped}"`;
}
