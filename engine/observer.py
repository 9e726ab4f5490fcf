"""How a caller follows a replay while it runs."""

from engine.results import Fill, Progress, Reject


class Observer:
    """Override what you need. Calls come on the caller's thread, each kind in stream order, and once only."""

    wants_fills = False  # read after `started`. Fills cost a Python object each, so they must be asked for

    def started(self, format: str) -> None:
        """The format of the first input is known."""

    def filled(self, fills: list[Fill]) -> None:
        """Some trades took place. On a pipe or a terminal, this comes before the next wait for input."""

    def rejected(self, reject: Reject) -> None:
        """A message was rejected, and changed no book."""

    def warned(self, warning: str) -> None:
        """Something is worth knowing, but the run goes on."""

    def progressed(self, progress: Progress) -> None:
        """A batch has been applied, and its fills and rejects handed over."""
