"""OpenAI's Chat Completions API."""

import json

from protocols import FINAL_TEXT, Json, ToolCall


def reply(reply_id: str, call: ToolCall | None) -> list[Json]:
    delta: Json = {"content": FINAL_TEXT}
    if call:
        function = {"name": call.name, "arguments": json.dumps(call.arguments)}
        delta = {
            "tool_calls": [{"index": 0, "id": reply_id, "type": "function", "function": function}]
        }
    choices: list[Json] = [
        {"delta": {"role": "assistant", **delta}, "finish_reason": None},
        {"delta": {}, "finish_reason": "tool_calls" if call else "stop"},
    ]
    chunk = {"id": reply_id, "object": "chat.completion.chunk", "created": 0, "model": "mock"}
    return [{**chunk, "choices": [{"index": 0, **choice}]} for choice in choices]
