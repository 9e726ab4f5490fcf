"""What is wrong with an output is found before the run, and a run that fails leaves no trace."""

import os
import signal
import sys

import multiprocess
import pytest

from engine import InputError, Observer, OptionError, ReplayError, replay
from tests.flows import as_table, message, small_cuts, venue_flow

NAMES = {"trades": "t.parquet", "quotes": "q.csv.gz", "plot": "p.svg", "save": "books", "rejects": "r.csv"}


class NeverRuns(Observer):
    def progressed(self, progress):
        raise AssertionError("the run has started")


def begin(**options):
    replay([message("CANCEL", id=1)], observer=NeverRuns(), **options)


@pytest.mark.parametrize(
    "options",
    [
        *({"every": every} for every in (0, -5, "1.5", "0s", "5 days", "0.0001us", "9999h", "", True)),
        *({"levels": levels} for levels in (0, 101, 1.5)),
        {"every": 5, "tables": ()},
        {"tables": ["books"]},
        {"plot": "picture.jpg"},
        {"only": "a,,b"},
        {"trades": "same.csv", "quotes": "./same.csv"},
        {"trades": "books", "resume": "books"},
    ],
    ids=str,
)
def test_a_wrong_option_is_found_before_the_run(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OptionError):
        begin(**{"tables": "quotes", **options})
    assert not os.listdir()


@pytest.mark.parametrize("option", NAMES)
def test_an_unwritable_path_is_found_before_the_run(tmp_path, option):
    folder = tmp_path / NAMES[option]
    with pytest.raises(ReplayError, match="cannot be written: No such file"):
        begin(**{option: tmp_path / "nowhere" / NAMES[option]})
    with pytest.raises(ReplayError, match="cannot be written: File name too long"):
        begin(**{option: tmp_path / ("x" * 300 + NAMES[option])})
    folder.mkdir()
    with pytest.raises(ReplayError, match="cannot be written: Is a directory"):
        begin(**{option: folder})


@pytest.mark.parametrize("option", NAMES)
def test_a_read_only_file_is_kept(tmp_path, option):
    (path := tmp_path / NAMES[option]).write_text("earlier")
    path.chmod(0o444)
    with pytest.raises(ReplayError, match="cannot be written: it is read-only"):
        begin(**{option: path})
    assert path.read_text() == "earlier"


def test_another_users_file_in_a_sticky_folder_is_found_before_the_run(tmp_path, monkeypatch):
    (path := tmp_path / "books").write_text("earlier")
    monkeypatch.setattr(os, "geteuid", lambda: path.stat().st_uid + 1)
    tmp_path.chmod(0o1777)
    with pytest.raises(ReplayError, match="cannot be written: it is another user's"):
        begin(save=path)
    tmp_path.chmod(0o777)
    replay([], save=path)
    assert path.read_bytes().startswith(b"shardbook books")


def test_the_name_of_a_folder_does_not_become_a_file(tmp_path):
    with pytest.raises(ReplayError, match="cannot be written: Is a directory"):
        begin(save=f"{tmp_path}/new/")


@pytest.mark.parametrize(
    ("packages", "options", "cure"),
    [
        (["pyarrow"], {"tables": "trades"}, r"\[arrow\]"),
        (["pyarrow"], {"quotes": "q.parquet"}, r"\[arrow\]"),
        (["matplotlib"], {"plot": "p.png"}, r"\[plot\]"),
        (["backports.zstd", "compression.zstd"], {"trades": "t.zst"}, "pip install backports.zstd"),
    ],
)
def test_a_missing_extra_is_found_before_the_run(tmp_path, monkeypatch, packages, options, cure):
    monkeypatch.chdir(tmp_path)
    for package in packages:
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ReplayError, match=cure):
        begin(**options)
    assert not os.listdir()


@pytest.mark.parametrize("has_nameless_files", [True, False])
def test_a_failed_run_leaves_the_earlier_files_and_no_other(tmp_path, monkeypatch, has_nameless_files):
    if not has_nameless_files:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    paths = {option: tmp_path / name for option, name in NAMES.items()}
    paths["save"].write_text("earlier")
    orders = [message(id=n, side="BS"[n % 2], price=1, volume=1) for n in range(300)]
    with small_cuts(1), pytest.raises(InputError, match="strict"):
        replay([*orders, {}], strict=True, **paths)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


class Killer(Observer):
    def __init__(self, *batches):
        self.batches, self.seen = batches, 0

    def progressed(self, progress):
        self.seen += 1
        if self.seen in self.batches:
            os.kill(multiprocess.active_children()[0].pid, signal.SIGKILL)


@pytest.mark.parametrize("every", [None, "5ms"])
def test_a_recovered_run_writes_no_row_twice(write, tmp_path, every):
    flow, start = venue_flow(5, 600), tmp_path / "start"
    paths = {option: tmp_path / NAMES[option] for option in ("trades", "quotes", "save", "rejects")}
    options = {"every": every, "tables": "quotes", "aggregate": "desk"}
    replay(flow[:100], save=start, **options)
    path = write(as_table(flow[100:]))

    def outputs(observer):
        with small_cuts(1):
            result = replay(path, resume=start, workers=2, observer=observer, **paths, **options)
        return result.report.recoveries, result.tables, [file.read_bytes() for file in paths.values()]

    assert outputs(Killer(5)) == (1, *outputs(Killer())[1:])
