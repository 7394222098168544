"""Writes to `coverlog serve` and follows its feed. Usage: python3 client.py [URL]"""

import json
import os
import sys
from collections.abc import Iterator
from typing import Any
from urllib.request import Request, urlopen

URL = sys.argv[1] if len(sys.argv) > 1 else "http://localhost:2687"
AUTH = {"Authorization": f"Bearer {os.environ.get('COVERLOG_TOKEN', '')}"}


def write(call: str, **arguments: Any) -> Any:
    headers = {**AUTH, "Content-Type": "application/json"}
    request = Request(f"{URL}/v1/{call}", json.dumps(arguments).encode(), headers)
    with urlopen(request) as response:
        return json.load(response)


def follow(after: int) -> Iterator[Any]:
    """Gives each commit after a seq, and then waits for more."""
    headers = {**AUTH, "Accept": "text/event-stream", "Last-Event-ID": str(after)}
    with urlopen(Request(f"{URL}/v1/commits", headers=headers)) as response:
        for line in response:
            if line.startswith(b"data:"):
                yield json.loads(line.removeprefix(b"data:"))


write("put", element="zod", sets=["paris", "lima"])
last = write("ban", set="paris")["seq"]
for commit in follow(after=0):
    print(commit["seq"], "start", commit["added"], "stop", commit["removed"])
    if commit["seq"] >= last:
        break
