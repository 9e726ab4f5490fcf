"""A progress bar on standard error, for terminals and for runs long enough to want one."""

import sys
from time import monotonic
from typing import TYPE_CHECKING

from runner.text import say

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY_SECONDS = 0.25
_REFRESH_SECONDS = 0.1


class ProgressBar:
    """A progress bar with no thread of its own, so that workers can be forked while it shows."""

    def __init__(self, title: str, wanted: bool = True) -> None:
        self._title = title
        self._is_wanted = wanted and sys.stderr.isatty()
        self._next_refresh = monotonic() + _DELAY_SECONDS
        self._display: Progress | None = None

    def update(self, done: float, total: float, detail: str) -> None:
        if not self._is_wanted or monotonic() < self._next_refresh:
            return
        display = self._display = self._display or self._started()
        display.update(display.task_ids[0], completed=done, total=total or None, detail=detail, refresh=True)
        self._next_refresh = monotonic() + _REFRESH_SECONDS

    def say(self, line: str) -> None:
        """Log a line. The bar makes way, and comes back at its next update."""
        self._stop()
        say(line)

    def close(self) -> None:
        self._is_wanted = False
        self._stop()

    def _started(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        display = Progress(
            TextColumn(self._title),
            BarColumn(bar_width=28),
            TaskProgressColumn(),
            TextColumn("{task.fields[detail]}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        display.add_task(self._title, total=None, detail="")
        display.start()
        return display

    def _stop(self) -> None:
        if self._display is not None:
            self._display.stop()
            self._display = None
