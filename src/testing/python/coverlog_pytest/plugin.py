"""Lists pytest's tests, runs those that coverlog chooses, and reports what each depends on."""

from __future__ import annotations

import json
import os
import sys
import unittest
from typing import Any, Generator

import pytest

from .channel import Channel
from .outline import digest
from .recorder import Recorder, Seen, is_own
from .sources import Source, Sources

Wrapper = Generator[None, Any, None]
VARIABLES = ("PYTEST_ADDOPTS", "PYTEST_PLUGINS", "PYTHONOPTIMIZE", "PYTHONWARNINGS", "TZ")


class Plugin:
    def __init__(self, channel: Channel, recorder: Recorder) -> None:
        self.channel = channel
        self.recorder = recorder
        self.sources = Sources(channel.request["root"], channel.request["cache"])
        self.collected: list[pytest.Item] = []
        self.test_files: set[str] = set()
        self.files_with_traces: set[str] = set()
        # The hashes of what belongs to no one file.
        self.hashes: dict[str, str] = {}
        # The fixtures that outlive a test and are set up now: each one's name, by its key.
        self.fixtures: dict[str, str] = {}
        self.uses: set[str] = set()
        # What shared fixtures did since the last report.
        self.shared: list[tuple[str, Seen]] = []
        self.reports: list[pytest.TestReport] = []

    def pytest_configure(self, config: pytest.Config) -> None:
        self.config = config

    def id_of(self, nodeid: str) -> str:
        """An id that pytest takes as an argument in this folder, wherever its rootdir is."""
        file, colons, rest = nodeid.partition("::")
        return self.sources.name_of(os.path.join(self.config.rootpath, file)) + colons + rest

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.collected.append(item)
        if isinstance(item, pytest.Function):
            self.test_files.add(os.path.realpath(item.path))

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.channel.report(
                "outcome", test=self.id_of(report.nodeid), outcome="failed", seconds=0
            )

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Wrapper:
        yield
        ids = {item: self.id_of(item.nodeid) for item in self.collected + items}
        imports = self.describe_imports()
        for name in self.channel.wait_for("recorded.json"):
            self.sources.get(os.path.normpath(os.path.join(self.sources.root, name)))
        hashes = dict(self.hashes)
        for source in filter(None, self.sources.by_path.values()):
            hashes.update({f"{source.name}::{part}": one for part, one in source.hashes.items()})
        for item in items:
            hashes.update(self.doctest_of(item))
        is_partial = any("::" in word for word in self.config.args) or self.config.getoption(
            "lf", False
        )
        listing: dict[str, object] = {
            "tests": [{"id": ids[item], "group": group_of(item)} for item in items],
            "known": [] if is_partial else list(ids.values()),
            "facts": facts(),
            "files": [str(self.config.inipath)] if self.config.inipath else [],
            "hashes": hashes,
            "imports": imports,
        }
        places = {test: at for at, test in enumerate(self.channel.choose(listing))}
        self.config.hook.pytest_deselected(items=[one for one in items if ids[one] not in places])
        items[:] = sorted(
            (one for one in items if ids[one] in places), key=lambda one: places[ids[one]]
        )

    def describe_imports(self) -> dict[str, object]:
        """What collecting ran belongs to all tests, but a test file's code only to its own."""
        seen = self.recorder.take_common()
        self.recorder.imported.clear()
        files = (
            getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())
        )
        paths = {os.path.realpath(file) for file in files if isinstance(file, str) and is_own(file)}
        loaded = {path: self.sources.get(path) for path in {*filter(is_own, paths), *seen.arcs}}
        borrowed = {name for one in loaded.values() if one for name in one.outline["borrows"]}
        elements: list[str] = []
        signatures: dict[str, list[str]] = {}
        docstrings = []
        for path, source in loaded.items():
            if source is None:
                seen.reads.add(path)
                continue
            ran = source.ran(seen.arcs.get(path, ())) & source.functions_by_element.keys()
            if path in self.test_files and source.stem not in borrowed:
                self.channel.report("trace", owner=f"file {path}", trace=trace_of(Seen(), ran))
                self.files_with_traces.add(path)
                continue
            # A module that ran before recording began may have called any of its functions.
            if path not in seen.arcs:
                ran = set(map(source.element, source.outline["functions"]))
            elements += [*ran, *source.on_import(borrowed)]
            if path in self.test_files:
                elements.append(source.element("<shape>"))
                continue
            docstrings.append(source.outline["docstrings"])
            for name, function in source.outline["functions"].items():
                signatures.setdefault(name.rpartition(".")[2], []).append(function["signature"])
        self.hashes = {
            f"signature of {name}": digest(repr(sorted(all))) for name, all in signatures.items()
        }
        self.hashes["docstrings"] = digest(repr(sorted(docstrings)))
        self.channel.report("trace", owner="*", trace=trace_of(Seen(), set()))
        return trace_of(seen, set(elements))

    def doctest_of(self, item: pytest.Item) -> dict[str, str]:
        """The hash of a doctest's text, by its name."""
        doctest = getattr(item, "dtest", None)
        name = f"{self.sources.name_of(str(item.path))}::<doctest {item.name}>" if doctest else ""
        return {name: digest(doctest.docstring)} if doctest else {}

    def elements_of(self, seen: Seen) -> set[str]:
        found: set[str] = set()
        entered: set[str] = set()
        named: set[str] = set()
        for path, arcs in seen.arcs.items():
            source = self.sources.get(path)
            if source is None:
                seen.reads.add(path)
                continue
            ran = source.ran(arcs)
            found.update(ran, self.frame_of(source, path))
            for name in filter(None, map(source.functions_by_element.get, ran)):
                entered.add(name.rpartition(".")[2])
                mentions = source.outline["functions"][name]["mentions"]
                if path in self.test_files:
                    named.update(mentions)
                if "docstrings" in self.hashes and ("__doc__" in mentions or "getdoc" in mentions):
                    found.add(f"docstrings@{self.hashes['docstrings']}")
        # A test may depend on a function that it names but does not enter, as by a wrong call.
        for name in (f"signature of {name}" for name in named - entered):
            if name in self.hashes:
                found.add(f"{name}@{self.hashes[name]}")
        return found

    def frame_of(self, source: Source, path: str) -> list[str]:
        """What counts for a test that ran anything in a file."""
        is_whole = path in self.test_files or path in self.recorder.imported
        return [
            source.element(part) for part in (["<shape>"] if is_whole else ["<module>", "<names>"])
        ]

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Wrapper:
        if fixturedef.scope == "function":
            yield
            return
        key, seen = f"fixture {fixturedef.baseid} {fixturedef.argname}", Seen()
        tearing_down = self.recorder.sharing(seen)

        def begin_teardown() -> None:
            self.shared.append((key, seen))
            tearing_down.__enter__()

        def end_teardown() -> None:
            tearing_down.__exit__(None, None, None)
            self.fixtures.pop(key, None)

        # Finalizers run last first, so these two enclose the fixture's own.
        fixturedef.addfinalizer(end_teardown)
        with self.recorder.sharing(seen):
            yield
        fixturedef.addfinalizer(begin_teardown)
        self.fixtures[key] = fixturedef.argname
        self.shared.append((key, seen))
        self.uses.add(key)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        # The request also knows the fixtures that the test asked for as it ran.
        names = set(getattr(getattr(item, "_request", None), "fixturenames", ()))
        self.uses.update(key for key, name in self.fixtures.items() if name in names)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.reports.append(report)
        # With xdist, this is all that is heard of a test whose worker crashed.
        if report.failed:
            self.channel.report(
                "outcome", test=self.id_of(report.nodeid), outcome="failed", seconds=0
            )

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Wrapper:
        seen, path = Seen(), os.path.realpath(item.path)
        self.reports, self.uses, self.recorder.shared_seconds = [], set(), 0
        self.recorder.switch(seen)
        yield
        is_traced = sys.gettrace() is self.recorder.tracer
        self.recorder.switch(self.recorder.common)
        self.report_shared()

        seen.arcs.setdefault(path, set())
        if not isinstance(item, pytest.Function) and not hasattr(item, "dtest"):
            seen.reads.add(path)
        if path in self.files_with_traces:
            self.uses.add(f"file {path}")
        texts = map("@".join, self.doctest_of(item).items())
        trace = trace_of(seen, self.elements_of(seen).union(texts))
        trace["uses"] = sorted(self.uses)
        if not is_traced:
            trace["flaw"] = "something else traces it"
        test = self.id_of(item.nodeid)
        self.channel.report("trace", owner=test, trace=trace)
        if any(report.when == "teardown" for report in self.reports):
            seconds = sum(report.duration for report in self.reports) - self.recorder.shared_seconds
            self.channel.report(
                "outcome", test=test, outcome=outcome_of(self.reports), seconds=max(seconds, 0)
            )

    def report_shared(self) -> None:
        for key, seen in [*self.shared, ("*", self.recorder.take_common())]:
            if key != "*" or seen.arcs or seen.reads or seen.started_process:
                self.channel.report(
                    "trace", owner=key, trace=trace_of(seen, self.elements_of(seen))
                )
        self.shared = []

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self.shared:
            self.report_shared()
        self.sources.save()
        is_empty = session.exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED
        if is_empty and self.channel.left_nothing_to_run():
            session.exitstatus = pytest.ExitCode.OK


def trace_of(seen: Seen, elements: set[str]) -> dict[str, object]:
    return {
        "elements": list(elements),
        "reads": list(seen.reads),
        "startedProcess": seen.started_process,
    }


def outcome_of(reports: list[pytest.TestReport]) -> str:
    if any(report.failed for report in reports):
        return "failed"
    calls = [report for report in reports if report.when == "call"]
    return "passed" if any(one.passed or hasattr(one, "wasxfail") for one in calls) else "skipped"


def group_of(item: pytest.Item) -> str:
    """Tests of one group share a fixture that would be set up again if others came between."""
    info = getattr(item, "_fixtureinfo", None)
    defs = [found[-1] for found in info.name2fixturedefs.values()] if info else []
    # pytest gives every unittest class such a fixture, even if it has nothing to set up.
    set_up = getattr(getattr(getattr(item, "cls", None), "setUpClass", None), "__func__", None)
    if set_up is vars(unittest.TestCase)["setUpClass"].__func__:
        defs = [one for one in defs if not one.argname.startswith("_unittest_")]
    indices = getattr(getattr(item, "callspec", None), "indices", {})
    shared = [one for one in defs if one.scope != "function"]
    params = [
        f"{one.argname}={indices[one.argname]}"
        for one in shared
        if one.params and one.argname in indices
    ]
    is_local = any(one.scope != "session" for one in shared)
    return " ".join(params + [item.nodeid.partition("::")[0]] * is_local)


def facts() -> dict[str, str]:
    packages = []
    for folder in filter(os.path.isdir, sys.path):
        for name in os.listdir(folder):
            if name.endswith((".dist-info", ".egg-info")) and not is_own(folder):
                packages.append(name + local_build(os.path.join(folder, name)))
    return {
        "Python": f"{sys.version} {sys.platform}",
        "pytest": pytest.__version__,
        "the installed packages": repr(sorted(set(packages))),
        **{name: os.environ.get(name, "") for name in VARIABLES},
    }


def local_build(info: str) -> str:
    """A package that was installed from a folder may change and keep its version."""
    try:
        with open(os.path.join(info, "direct_url.json"), encoding="utf-8") as origin:
            if json.load(origin).get("dir_info", {}).get("editable"):
                return ""
        with open(os.path.join(info, "RECORD"), encoding="utf-8") as record:
            return "".join(
                line for line in record if not line.startswith((os.path.basename(info), ".."))
            )
    except (OSError, ValueError):
        return ""
