#!/usr/bin/env python3
"""A stdio MCP server with one tool. Logs the variable that it was started with."""

import json
import os
import sys
from pathlib import Path
from typing import Any

TOOL = {
    "name": "ping",
    "description": "Answers a ping, MARK_MCP_TOOL",
    "inputSchema": {"type": "object", "properties": {}},
}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    match request["method"]:
        case "initialize":
            return {
                "result": {
                    "protocolVersion": request["params"]["protocolVersion"],
                    "capabilities": {"tools": {}},
                    "serverInfo": {"name": "probe", "version": "1.0.0"},
                }
            }
        case "tools/list":
            return {"result": {"tools": [TOOL]}}
        case _:
            return {"error": {"code": -32601, "message": "Method not found"}}


with (Path.home() / "server.log").open("a") as log:
    print(os.environ.get("PROBE_VALUE"), file=log)

for request in map(json.loads, sys.stdin):
    if "id" in request:
        print(json.dumps({"jsonrpc": "2.0", "id": request["id"], **answer(request)}), flush=True)
