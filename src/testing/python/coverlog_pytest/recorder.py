"""Records the arcs that run, the files that are read, and the processes that start."""

from __future__ import annotations

import os
import sys
import sysconfig
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from importlib.machinery import SourceFileLoader
from multiprocessing.process import BaseProcess
from types import FrameType, ModuleType
from typing import Any, Iterator

import _pytest
import coverage
import pluggy

from .sources import Arc

PROCESS_EVENTS = {"subprocess.Popen", "os.system", "os.exec", "os.spawn", "os.posix_spawn"}
PROCESS_EVENTS |= {"os.fork", "os.forkpty"}
READ_EVENTS = {"open": "", "sqlite3.connect": "", "os.listdir": os.sep, "os.scandir": os.sep}
INSTALLED = ("site-packages", "dist-packages")
STANDARD = (sysconfig.get_path("stdlib"), "<")
TOOL_FOLDERS = [
    os.path.dirname(str(file)) + os.sep
    for file in (_pytest.__file__, pluggy.__file__, coverage.__file__, __file__)
]
TOOLS = ("<frozen importlib", "<frozen zipimport", *TOOL_FOLDERS)
# Tests may fake the clock.
now = time.perf_counter


def is_installed(path: str) -> bool:
    return any(folder in path for folder in INSTALLED)


def is_own(path: str) -> bool:
    return not is_installed(path) and not path.startswith((*STANDARD, *TOOLS))


def caller() -> str:
    """The file of the nearest caller outside Python's own library and this file."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        file = frame.f_code.co_filename
        is_standard = file.startswith(STANDARD) and not is_installed(file)
        if file != __file__ and (file.startswith(TOOLS) or not is_standard):
            return file
        frame = frame.f_back
    return ""


def is_read_by_tool(path: str) -> bool:
    file = caller()
    # The import system also reads a package's data for it, as in `pkgutil.get_data`.
    is_data = file.startswith("<frozen") and not path.endswith((".py", os.sep))
    return file.startswith(TOOLS) and not is_data


def drop_if_outdated(compiled: str) -> None:
    """Python would run old code after an edit of the same size within the same second."""
    folder, name = os.path.split(compiled)
    source = os.path.join(folder, os.pardir, name.split(".")[0] + ".py")
    with suppress(OSError):
        if os.stat(source).st_mtime_ns > os.stat(compiled).st_mtime_ns:
            os.remove(compiled)


class Seen:
    def __init__(self) -> None:
        self.arcs: dict[str, set[Arc]] = defaultdict(set)
        self.reads: set[str] = set()
        self.started_process = False
        self.changed_tracer = False


class Recorder:
    def __init__(self, top: str) -> None:
        self.top = os.path.join(top, "")
        # What importing the project's files did, and what ran outside any test.
        self.common = Seen()
        self.current = self.common
        # The time spent on what tests share, which is no one test's cost.
        self.shared_seconds = 0.0
        self.imported: set[str] = set()

        # From Python 3.14 the default core is sysmon, which reports each line only once.
        core = os.environ.get("COVERAGE_CORE")
        os.environ["COVERAGE_CORE"] = "ctrace" if has_c_tracer() else "pytrace"
        omit = [f"*/{folder}/*" for folder in INSTALLED] + [f"{one}*" for one in TOOL_FOLDERS]
        self.coverage = coverage.Coverage(data_file=None, config_file=False, branch=True, omit=omit)
        self.coverage.set_option("run:disable_warnings", ["no-data-collected", "already-imported"])
        # Taking the arcs as they are flushed is far quicker than a query for each test.
        setattr(self.coverage.get_data(), "add_arcs", self.add_arcs)
        self.coverage.start()
        del os.environ["COVERAGE_CORE"]
        os.environ.update({"COVERAGE_CORE": core} if core else {})
        self.tracer = sys.gettrace()
        sys.addaudithook(self.audit)
        self.watch_imports_and_processes()

    def add_arcs(self, arcs: dict[str, Any]) -> None:
        for path, some in arcs.items():
            if some:
                self.current.arcs[path].update(some)

    def switch(self, seen: Seen) -> Seen:
        """Credit what follows to `seen`, and return what had the credit."""
        self.coverage.switch_context("")
        former, self.current = self.current, seen
        return former

    @contextmanager
    def sharing(self, seen: Seen) -> Iterator[None]:
        former, shared, started = self.switch(seen), self.shared_seconds, now()
        try:
            yield
        finally:
            self.switch(former)
            self.shared_seconds = shared + now() - started

    def take_common(self) -> Seen:
        """To be called between tests."""
        self.common = Seen()
        return self.switch(self.common)

    def audit(self, event: str, args: tuple[Any, ...]) -> None:
        if event in READ_EVENTS:
            if isinstance(args[0], int) or event == "open" and args[2] & os.O_WRONLY:
                return
            try:
                path = os.path.abspath(os.fsdecode(args[0] or ".")) + READ_EVENTS[event]
            except (OSError, TypeError):
                return  # The call itself will fail.
            if not path.startswith(self.top) or not is_own(path):
                return
            if path.endswith(".pyc"):
                drop_if_outdated(path)
            elif not is_read_by_tool(path):
                self.current.reads.add(path)
        elif event == "sys.settrace":
            # A new thread sets one with no caller but Python's own library.
            self.current.changed_tracer |= not (caller() or TOOLS[0]).startswith(TOOLS)
        elif event in PROCESS_EVENTS:
            # Libraries ask the system about itself as they load, and xdist starts its workers.
            self.current.started_process |= self.current is not self.common or is_own(caller())

    def watch_imports_and_processes(self) -> None:
        exec_module, start = SourceFileLoader.exec_module, BaseProcess.start

        def exec_and_share(loader: SourceFileLoader, module: ModuleType) -> None:
            if not is_own(loader.path):
                return exec_module(loader, module)
            # Only the first test to import a file runs it, but the later ones depend on it too.
            self.imported.add(os.path.realpath(loader.path))
            with self.sharing(self.common):
                return exec_module(loader, module)

        def note_and_start(process: BaseProcess) -> None:
            self.current.started_process = True
            start(process)

        # A warning looks past frames of this name for the line that it is about.
        code = exec_and_share.__code__
        exec_and_share.__code__ = code.replace(co_filename="<frozen importlib._bootstrap>")
        setattr(SourceFileLoader, "exec_module", exec_and_share)
        setattr(BaseProcess, "start", note_and_start)


def has_c_tracer() -> bool:
    return "coverage.tracer" in sys.modules
