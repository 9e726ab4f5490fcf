"""Has the kernels check their invariants after every message of a replay."""

from contextlib import contextmanager
from unittest import mock

from engine.layouts.batch import RECORD
from engine.matching.compiled._kernel import NativeKernel
from engine.matching.kernel import PythonKernel

# A check takes time for each order. So a Python kernel with more levels than this is checked less often.
PYTHON_LEVELS_A_STEP = 32


class Checked:
    """A kernel with a double, which takes each batch a message at a time and so can be checked in between."""

    def __init__(self, kind, plan):
        self._kernel, self._double, self.steps = kind(plan), kind(plan), 0

    def __getattr__(self, name):
        return getattr(self._kernel, name)

    def apply(self, batch, take):
        records = bytes(batch.records)
        for start in range(0, len(records), RECORD.size):
            one = batch._replace(records=records[start : start + RECORD.size], marks=b"")
            self._double.apply(one, lambda outcome: None)
            self.steps += 1
            levels = self._double.level_count() if isinstance(self._double, PythonKernel) else 0
            if self.steps % (1 + levels // PYTHON_LEVELS_A_STEP) == 0:
                self._double.check()
        self._kernel.apply(batch, take)
        self._kernel.check()


@contextmanager
def checked_kernels():
    """For replays with no workers, from empty books."""
    made = []

    def maker(kind):
        return lambda plan: made.append(Checked(kind, plan)) or made[-1]

    with (
        mock.patch("engine.matching.compiled._kernel.NativeKernel", maker(NativeKernel)),
        mock.patch("engine.matching.kernel.PythonKernel", maker(PythonKernel)),
    ):
        yield
    assert any(kernel.steps for kernel in made), "no kernel was checked"
