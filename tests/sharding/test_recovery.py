"""What the caller sees when a run starts again because a worker was killed."""

import os
import signal
from pathlib import Path

import multiprocess
import pytest

from engine import InputError, Observer, replay
from tests.flows import small_cuts

HEADER = "book,id,side,price,volume\n"
MESSAGES = 2000


class Killer(Observer):
    """Kills one worker, once a quarter of the messages have been applied."""

    def __init__(self):
        self.counts, self.warnings, self.has_killed = [], [], False

    def progressed(self, progress):
        self.counts.append(progress.messages)
        if progress.messages >= MESSAGES // 4 and not self.has_killed:
            self.has_killed = True
            os.kill(multiprocess.active_children()[0].pid, signal.SIGKILL)

    def warned(self, warning):
        self.warnings.append(warning)


@pytest.fixture
def path(write):
    """Its first price has too many places, which gives a warning."""
    rows = "".join(f"{'XY'[n % 2]},{n},B,1,1\n" for n in range(1, MESSAGES))
    with small_cuts(1):
        yield write(f"{HEADER}X,0,B,1.000000001,1\n{rows}")


def test_a_recovery_repeats_no_warning(path):
    (usual,) = replay(path, workers=2).report.warnings
    report = replay(path, workers=2, observer=(killer := Killer())).report
    assert killer.warnings == list(report.warnings)
    assert killer.warnings[0] == usual and len(killer.warnings) == 2 and "recovering" in killer.warnings[1]


def test_progress_only_rises_through_a_recovery(path):
    assert replay(path, workers=2, observer=(killer := Killer())).report.recoveries == 1
    assert killer.counts == sorted(set(killer.counts)) and killer.counts[-1] == MESSAGES


def test_an_input_that_is_shorter_the_second_time_is_an_error(path):
    class Shortener(Killer):
        def warned(self, warning):
            if "recovering" in warning:  # the file has just been found unchanged
                Path(path).write_text(f"{HEADER}X,0,B,1,1\n")

    with pytest.raises(InputError, match="the input changed"):
        replay(path, workers=2, observer=Shortener())
