"""A model server on loopback that records requests and answers with scripted tool calls."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

from protocols import Json, Protocol, ToolCall

# Part of every prompt. It tells the user's conversation from that of a subagent.
USER_PROMPT = "MARK_USER_PROMPT"


class MockModel(ThreadingHTTPServer):
    def __init__(self, protocol: Protocol, script: Sequence[ToolCall]) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.protocol = protocol
        self.script = iter(script)
        self.conversation: list[str] = []
        self.other_requests: list[str] = []

    def answer(self, request: Json) -> list[Json]:
        text = json.dumps(request, ensure_ascii=False)
        reply_id = f"reply{len(self.conversation)}x{len(self.other_requests)}"
        # A request for a title quotes the prompt too, but offers no tools.
        if '"tools": [{' in text and USER_PROMPT in text:
            self.conversation.append(text)
            return self.protocol(reply_id, next(self.script, None))
        self.other_requests.append(text)
        return self.protocol(reply_id, None)


class Handler(BaseHTTPRequestHandler):
    server: MockModel

    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        for event in self.server.answer(request):
            name = f"event: {event['type']}\n" if "type" in event else ""
            self.wfile.write(f"{name}data: {json.dumps(event)}\n\n".encode())

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the access log out of the test report."""


@contextmanager
def serve(protocol: Protocol, script: Sequence[ToolCall], record: Path) -> Iterator[MockModel]:
    with MockModel(protocol, script) as model:
        Thread(target=model.serve_forever, args=[0.05]).start()
        try:
            yield model
        finally:
            model.shutdown()
            with record.open("a") as file:
                print(*model.conversation, *model.other_requests, sep="\n", file=file)
