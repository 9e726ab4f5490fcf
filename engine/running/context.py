"""What a run has before its input is opened, and keeps if it starts again because a worker died."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from engine.layouts.packed_books import PackedBook
from engine.layouts.position import Position
from engine.observer import Observer
from engine.options import Options
from engine.outputs.sinks import Sinks
from engine.sharding.shard import BookForms
from engine.timing.stopwatch import Stopwatch

if TYPE_CHECKING:
    from engine.layouts.saved_books import Saved


class RunContext:
    def __init__(
        self,
        options: Options,
        sinks: Sinks,
        forms: BookForms,
        resumed: "Saved | None",
        watch: Stopwatch,
        check_is_wanted: Callable[[], None] | None,
    ) -> None:
        self.options, self.sinks, self.forms, self.resumed = options, sinks, forms, resumed
        self.watch = watch  # of the dispatcher's thread
        self.check_is_wanted = check_is_wanted  # only for a run on another thread than the caller's
        self.observer = options.observer or Observer()
        self.start = resumed.position if resumed else Position()
        self.resumed_books: Sequence[PackedBook] = resumed.books if resumed else ()
        self.recoveries = 0
        self.warnings: list[str] = []

    def check(self) -> None:
        """Raises if the run is no longer wanted."""
        if self.check_is_wanted:
            self.check_is_wanted()

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self.observer.warned(warning)
