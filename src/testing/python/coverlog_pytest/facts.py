"""The versions and settings that any test may depend on."""

from __future__ import annotations

import json
import os
import sys

import pytest

from .recorder import is_own

VARIABLES = ("PYTEST_ADDOPTS", "PYTEST_PLUGINS", "PYTHONOPTIMIZE", "PYTHONWARNINGS", "TZ")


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
