"""How a caller follows a replay while it runs."""

from engine.results import Fill, Progress, Reject


class Observer:
    """A base class for following a run. Each kind of call comes in stream order, and once for each event.

    Calls come on the caller's thread, or on another while that one waits in the source of a `replay`.
    """

    wants_fills = False  # read after `started`. Fills cost a Python object each, so they must be asked for

    def started(self, format: str) -> None:
        """Receive the format of the first input, once that is known."""

    def filled(self, fills: list[Fill]) -> None:
        """Receive some trades. On a pipe or a terminal, they come before the next wait for input."""

    def rejected(self, reject: Reject) -> None:
        """Receive a rejected message, which changed no book."""

    def warned(self, warning: str) -> None:
        """Receive a warning. The run goes on."""

    def progressed(self, progress: Progress) -> None:
        """Receive the counts so far, after a batch has been applied and its fills and rejects handed over."""
