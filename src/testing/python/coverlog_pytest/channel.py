"""Talks to coverlog through files in a folder. protocol.ts describes the messages."""

from __future__ import annotations

import json
import os
import time
from typing import Any

POLL_SECONDS = 0.005


def write_whole(path: str, value: object) -> None:
    """Write JSON so that a reader sees all of it or none."""
    draft = f"{path}.{os.getpid()}"
    with open(draft, "w", encoding="utf-8") as file:
        file.write(json.dumps(value))
    os.replace(draft, path)


class Channel:
    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.request: dict[str, Any] = self.read("request.json")
        self.pid = os.getpid()
        # Opened now, since a test may replace `open`.
        self.reports = open(os.path.join(folder, f"{self.pid}.reports"), "ab", buffering=0)

    def read(self, name: str) -> Any:
        with open(os.path.join(self.folder, name), encoding="utf-8") as file:
            return json.load(file)

    def has(self, name: str) -> bool:
        return os.path.exists(os.path.join(self.folder, name))

    def report(self, kind: str, **fields: object) -> None:
        self.reports.write(json.dumps({"kind": kind, **fields}).encode() + b"\n")

    def wait_for(self, name: str) -> Any:
        while not self.has(name):
            if os.name == "posix":
                os.kill(self.request["pid"], 0)  # This raises once coverlog has died.
            time.sleep(POLL_SECONDS)
        return self.read(name)

    def choose(self, listing: dict[str, object]) -> list[str]:
        """The ids of the tests to run, in order. Each xdist worker gets the same answer."""
        if not self.has("listing.json"):
            write_whole(os.path.join(self.folder, "listing.json"), listing)
        return [test for test, _ in self.wait_for("plan.json")]

    def left_nothing_to_run(self) -> bool:
        if not self.has("plan.json"):
            return False
        return bool(self.read("listing.json")["tests"]) and not self.read("plan.json")
