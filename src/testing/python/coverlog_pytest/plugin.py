"""Lists pytest's tests, runs those that coverlog chooses, and reports what each depends on."""

from __future__ import annotations

import os
import sys
import unittest
from typing import Any, Generator

import pytest

from .channel import Channel
from .dependencies import Dependencies
from .facts import facts
from .outline import digest
from .recorder import Recorder, Seen
from .sources import Sources

Wrapper = Generator[None, Any, None]


class Plugin:
    def __init__(self, channel: Channel, recorder: Recorder) -> None:
        self.channel = channel
        self.recorder = recorder
        self.sources = Sources(channel.request["root"], channel.request["cache"])
        self.collected: list[pytest.Item] = []
        self.dependencies = Dependencies(self.sources, recorder.imported)
        # The fixtures that outlive a test and are set up now: by its key, the name of each, and
        # those of the fixtures that may have asked for it.
        self.fixtures: dict[str, set[str]] = {}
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

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Wrapper:
        before = set(self.recorder.common.reads)
        yield
        if isinstance(collector, pytest.Module):
            path = os.path.realpath(collector.path)
            self.dependencies.read_on_import[path] = self.recorder.common.reads - before

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.collected.append(item)
        if isinstance(item, pytest.Function):
            self.dependencies.test_files.add(os.path.realpath(item.path))

    def report_if_failed(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        if report.failed:
            self.channel.report(
                "outcome", test=self.id_of(report.nodeid), outcome="failed", seconds=0
            )

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self.report_if_failed(report)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Wrapper:
        yield
        ids = {item: self.id_of(item.nodeid) for item in self.collected + items}
        places = {test: at for at, test in enumerate(self.channel.choose(self.listing(items, ids)))}
        self.config.hook.pytest_deselected(items=[one for one in items if ids[one] not in places])
        items[:] = sorted(
            (one for one in items if ids[one] in places), key=lambda one: places[ids[one]]
        )

    def listing(self, items: list[pytest.Item], ids: dict[pytest.Item, str]) -> dict[str, object]:
        seen = self.recorder.take_common()
        self.recorder.imported.clear()
        imports = trace_of(seen, self.dependencies.of_collecting(seen))
        self.channel.report("trace", owner="*", trace=trace_of(Seen(), set()))
        names_tests = any("::" in word for word in self.config.args)
        is_partial = names_tests or self.config.getoption("lf", False)
        return {
            "tests": [{"id": ids[item], "group": group_of(item)} for item in items],
            "known": [] if is_partial else list(ids.values()),
            "facts": facts(),
            "files": [str(self.config.inipath)] if self.config.inipath else [],
            "hashes": self.hashes_of_today(items),
            "imports": imports,
        }

    def hashes_of_today(self, items: list[pytest.Item]) -> dict[str, str]:
        """Of every part of the files that are loaded, or that a record names."""
        for name in self.channel.wait_for("recorded.json"):
            self.sources.get(os.path.normpath(os.path.join(self.sources.root, name)))
        hashes = dict(self.dependencies.hashes)
        for source in filter(None, self.sources.by_path.values()):
            hashes.update({f"{source.name}::{part}": one for part, one in source.hashes.items()})
        for item in items:
            hashes.update(self.doctest_of(item))
        return hashes

    def doctest_of(self, item: pytest.Item) -> dict[str, str]:
        """The hash of a doctest's text, by its name."""
        doctest = getattr(item, "dtest", None)
        name = f"{self.sources.name_of(str(item.path))}::<doctest {item.name}>" if doctest else ""
        return {name: digest(doctest.docstring)} if doctest else {}

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: pytest.FixtureRequest) -> Wrapper:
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
        if "request" in fixturedef.argnames:
            for other in self.fixtures_of(request):
                self.fixtures[other].add(fixturedef.argname)
        self.fixtures[key] = {fixturedef.argname}
        self.shared.append((key, seen))
        self.uses.add(key)

    def fixtures_of(self, request: object) -> list[str]:
        """A request also knows the fixtures that were asked for as the code ran."""
        wanted = getattr(request, "fixturenames", ())
        return [key for key, names in self.fixtures.items() if not names.isdisjoint(wanted)]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        self.uses.update(self.fixtures_of(getattr(item, "_request", None)))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.reports.append(report)
        # With xdist, this is all that is heard of a test whose worker crashed.
        self.report_if_failed(report)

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

        texts = map("@".join, self.doctest_of(item).items())
        trace = trace_of(seen, self.dependencies.of(seen).union(texts))
        trace["uses"] = sorted(self.uses)
        if not is_traced or seen.changed_tracer:
            trace["flaw"] = "it sets a tracer of its own"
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
                    "trace", owner=key, trace=trace_of(seen, self.dependencies.of(seen))
                )
        self.shared = []

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self.shared:
            self.report_shared()
        if not self.channel.request["isDryRun"]:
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
