// Written by Packbox. Hands OpenCode's events to the hooks that are listed at the end.
import { execFile } from "node:child_process";

export const PackboxHooks = async ({ client, directory }) => {
  // A hook that cannot run must not block, so a failure counts as an empty reply.
  const run = ({ words }, input) =>
    new Promise((resolve) => {
      const options = { cwd: directory, maxBuffer: Infinity };
      const child = execFile("packbox", words, options, (error, stdout, stderr) => {
        const message = stderr || error?.message;
        if (message) client.app.log({ body: { service: "packbox", level: "warn", message } });
        resolve(error ? {} : JSON.parse(stdout));
      });
      child.stdin?.on("error", () => {}).end(JSON.stringify({ cwd: directory, ...input }));
    });

  const fire = async (event, input) => {
    const hooks = HOOKS.filter(
      (hook) => hook.event === event && (hook.tools?.includes(input.tool_name) ?? true),
    );
    const replies = await Promise.all(hooks.map((hook) => run(hook, input)));
    const all = (key) => replies.map((reply) => reply[key]).filter(Boolean);
    return { objection: all("objection").join("\n"), context: all("context"), args: all("args") };
  };

  // For each session, what its start and its latest prompt gave the model to know.
  const sessions = new Map();
  const continued = new Set();
  const isSubagent = new Set();

  return {
    "chat.message": async ({ sessionID: session_id }, { parts }) => {
      if (isSubagent.has(session_id)) return;
      // OpenCode does not wait for its own event, so the first message stands for the start.
      const start =
        sessions.get(session_id)?.start ?? (await fire("session.start", { session_id })).context;
      sessions.set(session_id, { start, context: [] });
      const prompt = parts.map((part) => part.text ?? "").join("\n");
      const { objection, context } = await fire("chat.message", { session_id, prompt });
      if (objection) throw new Error(objection);
      sessions.set(session_id, { start, context });
    },
    "experimental.chat.system.transform": async ({ sessionID }, { system }) => {
      const { start = [], context = [] } = sessions.get(sessionID) ?? {};
      system.push(...start, ...context);
    },
    "tool.execute.before": async ({ tool: tool_name, sessionID: session_id }, output) => {
      const input = { session_id, tool_name, tool_input: output.args };
      const { objection, args } = await fire("tool.execute.before", input);
      if (objection) throw new Error(objection);
      Object.assign(output.args, ...args);
    },
    "tool.execute.after": async ({ tool: tool_name, sessionID: session_id, args }, result) => {
      const input = { session_id, tool_name, tool_input: args, tool_response: result };
      for (const text of (await fire("tool.execute.after", input)).context) {
        if (Array.isArray(result.content)) result.content.push({ type: "text", text });
        else result.output += `\n\n${text}`;
      }
    },
    "experimental.session.compacting": async ({ sessionID: session_id }, { context }) => {
      context.push(...(await fire("session.compacting", { session_id })).context);
    },
    event: async ({ event: { type, properties } }) => {
      const session_id = properties?.sessionID;
      if (type === "session.created" && properties.info.parentID) isSubagent.add(properties.info.id);
      if (type === "session.compacted") await fire(type, { session_id });
      if (type !== "session.idle" || isSubagent.has(session_id)) return;
      const stop_hook_active = continued.delete(session_id);
      const { objection: text } = await fire(type, { session_id, stop_hook_active });
      if (!text) return;
      continued.add(session_id);
      const body = { parts: [{ type: "text", text }] };
      await client.session.promptAsync({ path: { id: session_id }, body });
    },
  };
};
