"""OpenAI's Responses API."""

import json

from protocols import FINAL_TEXT, Json, ToolCall


def reply(reply_id: str, call: ToolCall | None) -> list[Json]:
    return [
        {"type": "response.created", "response": {"id": reply_id}},
        {"type": "response.output_item.done", "item": output_item(reply_id, call)},
        {"type": "response.completed", "response": {"id": reply_id}},
    ]


def output_item(reply_id: str, call: ToolCall | None) -> Json:
    if not call:
        content = [{"type": "output_text", "text": FINAL_TEXT}]
        return {"type": "message", "role": "assistant", "content": content}
    item = {"call_id": reply_id, "name": call.name, "namespace": call.namespace}
    if isinstance(call.arguments, str):
        return {**item, "type": "custom_tool_call", "input": call.arguments}
    return {**item, "type": "function_call", "arguments": json.dumps(call.arguments)}
