"""The project's Python files, as fingerprints. fingerprints/element.ts describes their names."""

from __future__ import annotations

import json
import os
import sys
import warnings
from typing import Iterable, Tuple

from .channel import write_whole
from .outline import Outline, Outliner, digest

Arc = Tuple[int, int]


class Source:
    def __init__(self, name: str, outline: Outline) -> None:
        self.name = name
        self.outline = outline
        self.stem = os.path.splitext(os.path.basename(name))[0]
        self.hashes = {part: one["hash"] for part, one in outline["functions"].items()}
        self.hashes.update(
            {"<module>": outline["top"], "<names>": outline["names"], "<shape>": outline["shape"]}
        )
        for part in (*outline["functions"], *outline["imports"]):
            self.hashes[f"<has {part.rpartition('.')[2]}>"] = "yes"
        self.functions_by_element = {self.element(part): part for part in outline["functions"]}
        self.lines: dict[int, tuple[str, int, bool]] = {}
        self.by_arc: dict[Arc, list[str]] = {}

    def element(self, part: str) -> str:
        return f"{self.name}::{part}@{self.hashes[part]}"

    def elements_of(self, arc: Arc) -> list[str]:
        """The function that an arc between two lines is in, those around it, and its branch."""
        if not self.lines:
            for first, last, owner, number, branches in self.outline["statements"]:
                self.lines.update(dict.fromkeys(range(first, last + 1), (owner, number, branches)))
        (owner, start, branches), (to, end, _) = (self.lines.get(at, ("", 0, False)) for at in arc)
        found = []
        if owner and branches and (owner, start) != (to, end):
            found.append(f"{self.element(owner)}:{start}->{end if to == owner else 0}")
        while to:
            if to in self.hashes:
                found.append(self.element(to))
            to = to.rpartition(".")[0]
        self.by_arc[arc] = found
        return found

    def ran(self, arcs: Iterable[Arc]) -> set[str]:
        found: set[str] = set()
        for arc in arcs:
            found.update(self.by_arc[arc] if arc in self.by_arc else self.elements_of(arc))
        return found

    def on_import(self, borrowed: set[str]) -> list[str]:
        """What any test may depend on, given what the project's files take from each other."""
        offers = [f"{self.stem}.*", *(f"+{name}" for name in self.outline["classes"])]
        found = [self.element("<module>")]
        # A new name here may shadow one in another file, or be found by pytest.
        if self.stem == "conftest" or borrowed.intersection(offers):
            found.append(self.element("<names>"))
        for name, origin in self.outline["imports"].items():
            if self.stem == "__init__" or {f"{self.stem}.{name}", f".{name}"} & borrowed:
                found.append(f"{self.name}::<import {name}>@{digest(origin)}")
        return found


class Sources:
    """Parses each file once, and only if its bytes are not in the cache."""

    def __init__(self, root: str, cache: str | None) -> None:
        self.root = root
        self.cache = cache
        self.by_path: dict[str, Source | None] = {}
        self.used: dict[str, Outline] = {}
        self.cached: dict[str, Outline] = {}
        with open(sys.modules[Outliner.__module__].__file__ or "", "rb") as file:
            self.rules = sys.version.encode() + file.read()
        try:
            with open(cache or "", encoding="utf-8") as text:
                self.cached = json.load(text)
        except (OSError, ValueError):
            pass  # All is parsed again.

    def name_of(self, path: str) -> str:
        return os.path.relpath(path, self.root).replace(os.sep, "/")

    def get(self, path: str) -> Source | None:
        """None for a file that is missing, or is not Python that parses."""
        if path not in self.by_path:
            self.by_path[path] = self.load(path) if path.endswith(".py") else None
        return self.by_path[path]

    def load(self, path: str) -> Source | None:
        tracer = sys.gettrace()
        sys.settrace(None)  # Parsing is much quicker unwatched.
        try:
            with open(path, "rb") as file:
                source = file.read()
            key = digest(self.rules + source)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.used[key] = self.cached.get(key) or Outliner(source).outline()
        except (OSError, SyntaxError, ValueError, RecursionError):
            return None
        finally:
            sys.settrace(tracer)
        return Source(self.name_of(os.path.realpath(path)), self.used[key])

    def save(self) -> None:
        if self.cache and self.used.keys() - self.cached.keys():
            try:
                write_whole(self.cache, self.used)
            except OSError:
                pass  # The next run parses them again.
