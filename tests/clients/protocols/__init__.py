"""The model APIs that the clients speak, each as the events of one streamed reply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

FINAL_TEXT = "Done."


@dataclass(frozen=True)
class ToolCall:
    name: str
    # Only the Responses API has tools that take free text, and namespaces.
    arguments: Json | str
    namespace: str | None = None


# Takes an id for the reply and the call to make. Without a call, the reply ends the turn.
Protocol = Callable[[str, ToolCall | None], list[Json]]
