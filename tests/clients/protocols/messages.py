"""Anthropic's Messages API."""

import json

from protocols import FINAL_TEXT, Json, ToolCall


def reply(reply_id: str, call: ToolCall | None) -> list[Json]:
    if call:
        block = {"type": "tool_use", "id": f"toolu_{reply_id}", "name": call.name, "input": {}}
        delta = {"type": "input_json_delta", "partial_json": json.dumps(call.arguments)}
    else:
        block = {"type": "text", "text": ""}
        delta = {"type": "text_delta", "text": FINAL_TEXT}
    usage = {"input_tokens": 1, "output_tokens": 1}
    message = {"id": reply_id, "role": "assistant", "model": "mock", "content": [], "usage": usage}
    stop = {"stop_reason": "tool_use" if call else "end_turn"}
    return [
        {"type": "message_start", "message": {"type": "message", **message}},
        {"type": "content_block_start", "index": 0, "content_block": block},
        {"type": "content_block_delta", "index": 0, "delta": delta},
        {"type": "content_block_stop", "index": 0},
        {"type": "message_delta", "delta": stop, "usage": usage},
        {"type": "message_stop"},
    ]
