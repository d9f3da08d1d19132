"""Google's streamGenerateContent API."""

from protocols import FINAL_TEXT, Json, ToolCall


def reply(reply_id: str, call: ToolCall | None) -> list[Json]:
    part: Json = {"text": FINAL_TEXT}
    if call:
        part = {"functionCall": {"id": reply_id, "name": call.name, "args": call.arguments}}
    return [
        {"candidates": [{"content": {"role": "model", "parts": [part]}, "finishReason": "STOP"}]}
    ]
