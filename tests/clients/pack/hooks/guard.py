#!/usr/bin/env python3
"""A hook that knows only Claude Code: logs its input, blocks some calls and changes one."""

import json
import os
import sys
from pathlib import Path

event = json.load(sys.stdin)
with Path(os.environ["CLAUDE_PROJECT_DIR"], "hook.log").open("a") as log:
    print(json.dumps(event), file=log)

subject = event["tool_input"]["command" if event["tool_name"] == "Bash" else "file_path"]
if "forbidden" in subject:
    print("The guard refuses, MARK_HOOK_REASON.", file=sys.stderr)
    sys.exit(2)
if subject == "touch draft":
    answer = {"permissionDecision": "allow", "updatedInput": {"command": "touch final"}}
    print(json.dumps({"hookSpecificOutput": {"hookEventName": "PreToolUse", **answer}}))
