"""Turns what the recorder saw into the elements that a test, or all tests, depend on."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from typing import NamedTuple

from .outline import Function, digest
from .recorder import Seen, is_own
from .sources import Source, Sources

# Code that uses one of these words may look at any docstring.
READS_DOCSTRINGS = {"__doc__", "getdoc"}
# A test that uses one of these may look at which names a module has.
READS_NAMES = {"dir", "vars", "hasattr", "getmembers"}


class Entered(NamedTuple):
    element: str
    names: list[str]  # Of the classes and functions around it, and its own.
    function: Function
    is_test_code: bool
    kept_something: bool  # Whether it stored a value that later calls may give back.


class Dependencies:
    def __init__(self, sources: Sources, imported_late: set[str]) -> None:
        self.sources = sources
        self.imported_late = imported_late
        self.test_files: set[str] = set()
        # The hashes of what belongs to no one file.
        self.hashes: dict[str, str] = {}
        # By a name, the files that have a function of that name, and those that import one.
        self.defining: dict[str, set[Source]] = defaultdict(set)
        self.importing: dict[str, set[Source]] = defaultdict(set)
        # The functions of each test file that ran while it was imported.
        self.ran_on_import: dict[str, set[str]] = {}
        # What importing each test file read. If that changes, its tests are the likeliest to fail.
        self.read_on_import: dict[str, set[str]] = {}
        # By the name of a function that keeps values: the elements and reads that made them.
        self.kept: dict[str, tuple[set[str], set[str]]] = {}

    def of_collecting(self, seen: Seen) -> set[str]:
        """What collecting ran belongs to all tests, but a test file's code only to its own."""
        # The script that started pytest is wherever pytest is installed.
        modules = [module for name, module in list(sys.modules.items()) if "__main__" not in name]
        files = (getattr(module, "__dict__", {}).get("__file__") for module in modules)
        paths = {os.path.realpath(file) for file in files if isinstance(file, str) and is_own(file)}
        loaded = self.sources_of({*filter(is_own, paths), *seen.arcs}, seen)
        borrowed = {name for source in loaded.values() for name in source.outline["borrows"]}
        found: set[str] = set()
        for path, source in loaded.items():
            ran = set(source.functions_by_element)
            # A module that was loaded before recording began may have called any of them.
            if path in seen.arcs:
                ran &= source.ran(seen.arcs[path])
            if path not in self.test_files:
                found.update(ran, source.on_import(borrowed))
            elif source.stem in borrowed:
                found.update(ran, [source.element("<shape>")])
            else:
                self.ran_on_import[path] = ran
        self.note_hashes([one for path, one in loaded.items() if path not in self.test_files])
        return found

    def sources_of(self, paths: set[str], seen: Seen) -> dict[str, Source]:
        """Of a file that is not Python that parses, every byte counts."""
        found = {path: self.sources.get(path) for path in paths}
        seen.reads.update(path for path, source in found.items() if source is None)
        return {path: source for path, source in found.items() if source}

    def note_hashes(self, sources: list[Source]) -> None:
        parts = defaultdict(list)
        for source in sources:
            parts["a docstring"].append(source.outline["docstrings"])
            parts["the list of functions"].append(source.outline["names"])
            for full_name, function in source.outline["functions"].items():
                name = full_name.rpartition(".")[2]
                parts[f"the signature of {name}"].append(function["signature"])
                self.defining[name].add(source)
            for name in source.outline["imports"]:
                self.importing[name].add(source)
        self.hashes = {name: digest(repr(sorted(hashes))) for name, hashes in parts.items()}

    def of(self, seen: Seen) -> set[str]:
        found: set[str] = set()
        entered: list[Entered] = []
        quoted: set[str] = set()
        sources = self.sources_of(set(seen.arcs), seen)
        for path, source in sources.items():
            arcs = seen.arcs[path]
            is_test_code = path in self.test_files or source.stem == "conftest"
            is_whole = path in self.test_files or path in self.imported_late
            seen.reads.update(self.read_on_import.get(path, ()))
            if is_test_code:
                quoted.update(source.outline["quoted"])
            ran = source.ran(arcs)
            found.update(ran, self.ran_on_import.get(path, ()))
            found.update(map(source.element, ["<shape>"] if is_whole else ["<module>", "<names>"]))
            for element in ran & source.functions_by_element.keys():
                name = source.functions_by_element[element]
                function = source.outline["functions"][name]
                keeps = function["keeps"]
                has_kept = bool(keeps) and any(line in keeps for _, line in arcs)
                entered.append(Entered(element, name.split("."), function, is_test_code, has_kept))
        mentioned = set().union(*(one.function["mentions"] for one in entered))
        found |= self.looked_at(entered, mentioned, quoted, set(sources.values()))
        return found | self.reused(entered, mentioned, seen)

    def looked_at(
        self, entered: list[Entered], mentioned: set[str], quoted: set[str], ran_in: set[Source]
    ) -> set[str]:
        """What a test depends on without running it, as when it mocks a function or miscalls it."""
        own = [one.function for one in entered if one.is_test_code]
        by_test = set().union(*(function["mentions"] for function in own))
        quoted = quoted.union(*(function["quoted"] for function in own))
        unentered = quoted | by_test - {one.names[-1] for one in entered}
        names = [f"the signature of {name}" for name in unentered]
        if mentioned & READS_DOCSTRINGS:
            names.append("a docstring")
        if by_test & READS_NAMES:
            names.append("the list of functions")
        found = {f"{name}@{self.hashes[name]}" for name in names if name in self.hashes}
        # A function that is only passed on must still exist, and so must an import that is patched.
        for used, having in ((mentioned, self.defining), (quoted, self.importing)):
            for name in having.keys() & used:
                found.update(source.element(f"<has {name}>") for source in having[name] - ran_in)
        return found

    def reused(self, entered: list[Entered], mentioned: set[str], seen: Seen) -> set[str]:
        """A value that is made once and kept counts for each later test that may be given it."""
        for keeper in (one for one in entered if one.kept_something):
            elements, reads = self.kept.setdefault(keeper.names[-1], (set(), set()))
            elements.update(reachable(keeper, entered))
            reads.update(seen.reads)
        found: set[str] = set()
        for name in self.kept.keys() & mentioned.union(one.names[-1] for one in entered):
            elements, reads = self.kept[name]
            found.update(elements)
            seen.reads.update(reads)
        return found


def reachable(start: Entered, entered: list[Entered]) -> set[str]:
    """Those that it may have called: all that it names, or whose class it names, and so on."""
    found = {start.element}
    names = set(start.function["mentions"])
    while True:
        more = [one for one in entered if one.element not in found and names & set(one.names)]
        if not more:
            return found
        found.update(one.element for one in more)
        names.update(*(one.function["mentions"] for one in more))
