"""A `multiprocess.Process` that neither uses nor changes anything that the caller's own processes share.

The usual one closes `sys.stdin` after a fork, and so hangs if another thread is reading that. Unless it is
forked, it runs the caller's script again, and starts helper processes that outlive the run.
"""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

from multiprocess import Process, popen_fork, process, util


class Child(Process):  # type: ignore[misc]
    """Forks, and calls `work`."""

    def __init__(self, work: Callable[[], None] | None = None) -> None:
        super().__init__(target=work, daemon=True)

    def start(self) -> None:
        """A pool's process may start one too: it cannot outlive its parent, which is why others may not."""
        self._popen = self._launch()
        self._sentinel = self._popen.sentinel
        process._children.add(self)

    def reap(self) -> int | None:
        """Wait for its end, and give its exit code. That is None if the system or another thread took it."""
        self.join()
        status: int | None = self.exitcode
        self._popen.returncode = status or 0  # or `close` would refuse, and a stale pid be signalled at exit
        self.close()
        return status

    def _launch(self) -> Any:
        return popen_fork.Popen(self)

    def _bootstrap(self, parent_sentinel: int | None = None) -> int:
        self.run()
        return 0


class NewPython(Child):
    """Starts a new interpreter, which inherits some descriptors and calls a function on plain values."""

    def __init__(
        self, function: Callable[..., None], arguments: tuple[int, ...], descriptors: Sequence[int]
    ) -> None:
        super().__init__()
        # The last is for a program that has changed its folder since it imported us from there.
        path = [*map(str, sys.path), os.path.dirname(sys.modules["engine"].__path__[0])]
        call = f"import {function.__module__} as module; module.{function.__name__}{arguments}"
        self.code = f"import sys; sys.path[:] = {path!a}; {call}"
        self.descriptors = descriptors

    def _launch(self) -> Any:
        return _Executed(self)


class _Executed(popen_fork.Popen):  # type: ignore[misc]
    sentinel = None

    def _launch(self, child: NewPython) -> None:
        from multiprocess.spawn import get_executable

        command = [get_executable(), *util._args_from_interpreter_flags(), "-c", child.code]
        self.pid = util.spawnv_passfds(command[0], command, child.descriptors)
