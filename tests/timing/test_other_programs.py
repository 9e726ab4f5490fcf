from types import SimpleNamespace

import pytest

from engine.timing import other_programs


@pytest.mark.parametrize(
    ("busy", "own", "cores", "taken"),
    [(20, 20, 2, 0), (20, 5, 2, 1.5), (100, 5, 64, 0), (0, 5, 0, 0)],
    ids=["idle", "busy", "other cores are free", "the system does not tell"],
)
def test_only_what_others_take_from_our_cores_counts(monkeypatch, busy, own, cores, taken):
    def at(clock, busy, own):
        monkeypatch.setattr(other_programs, "perf_counter", lambda: clock)
        monkeypatch.setattr(other_programs, "_busy_seconds", lambda: (busy, cores))
        monkeypatch.setattr(other_programs, "os", SimpleNamespace(times=lambda: (own, 0, 0, 0, clock)))

    monkeypatch.setattr(other_programs, "available_cores", lambda: 2)
    at(0, 0, 0)
    usage = other_programs.CoreUsage()
    at(10, busy, own)
    assert usage.cores_taken() == taken
