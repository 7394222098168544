"""A pytest plugin that writes each test's time and outcome, as outcome.ts describes."""

import json
import os

import pytest

seconds: dict[str, float] = {}
failed: set[str] = set()


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    """Adds up a test's set-up, call and tear-down."""
    seconds[report.nodeid] = seconds.get(report.nodeid, 0) + report.duration
    if report.failed:
        failed.add(report.nodeid)


def pytest_sessionfinish() -> None:
    with open(os.environ["BENCH_OUTCOMES"], "w", encoding="utf-8") as file:
        for test, time in seconds.items():
            outcome = {"test": test, "seconds": time, "failed": test in failed}
            print(json.dumps(outcome), file=file)
