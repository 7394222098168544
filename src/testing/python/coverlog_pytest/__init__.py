"""The pytest plugin of `coverlog test`, which loads it with `-p`. PYTEST_DONT_REWRITE"""

from __future__ import annotations

import atexit
import os
import sys
from typing import Any, Generator

import pytest

from .channel import Channel


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Generator[None, Any, None]:
    """Start recording before any conftest.py imports the project."""
    channel = Channel(os.environ["COVERLOG_RUN"])
    try:
        from .plugin import Plugin
        from .recorder import Recorder
    except ImportError as error:
        advice = (
            f"coverlog test needs pytest 7 or later, and coverage, in {sys.executable}. "
            "Give another Python's command after --, or run: pip install coverage"
        )
        if channel.request["isDryRun"]:
            sys.exit(f"error: {error}. {advice}")
        # This comes last, where it is seen.
        atexit.register(sys.stderr.write, f"warning: Nothing was recorded ({error}). {advice}\n")
    else:
        # pytest-cov stays off: only one tracer can run, and a few tests' coverage would mislead.
        early_config.known_args_namespace.cov_source = []
        plugin = Plugin(channel, Recorder(channel.request["top"]))
        early_config.pluginmanager.register(plugin, "coverlog")
    yield
