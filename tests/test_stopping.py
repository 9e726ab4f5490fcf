"""`until` and `limit` give what the input's start would give alone."""

import io
from datetime import datetime, time, timedelta, timezone, tzinfo
from random import Random

import pytest

from engine import OptionError, replay
from tests.commands import call
from tests.flows import small_cuts
from tests.test_any_arrival import dbn, events, itch, lobster, mbo_csv, parquet, table

HEADER = "book,id,side,price,volume,time\n"
TIMES = ["", "2024-01-02T09:30", "2024-01-02T14:00", "", "2024-01-02T18:00", "2024-01-02T14:00", "2024-01-03"]
DAY = HEADER + "".join(f"X,{n},B,1,1,{stamp}\n" for n, stamp in enumerate(TIMES))


@pytest.mark.parametrize(
    ("until", "messages"),
    [
        ("09:30", 2),
        ("13:59:59.999999999", 2),
        ("14:00", 4),
        ("2:00 PM", 4),
        ("14:00-04:00", 6),
        ("2024-01-03", 7),
        ("2030-01-01", 7),
        (time(14), 4),
        (datetime(2024, 1, 2, 18, tzinfo=timezone.utc), 6),
        (1_704_204_000 * 10**9 - 1, 2),
    ],
)
def test_the_run_ends_before_the_first_later_message(write, parser, until, messages):
    assert replay(write(DAY), until=until, parser=parser).report.messages == messages


def test_the_earlier_of_until_and_limit_ends_the_run(write):
    assert [replay(write(DAY), until="14:00", limit=n).report.messages for n in (3, 4, 5)] == [3, 4, 4]


def test_a_time_of_day_is_on_the_first_files_date(write):
    later = write(HEADER + "X,9,B,1,1,2024-01-03T09:00\n", "later")
    assert replay([write(DAY.rpartition("X,6")[0]), later], until="23:00").report.messages == 6


def test_skipped_books_keep_the_time(write, parser):
    rows = "X,1,B,1,1,09:00\nY,2,B,1,1,11:00\nX,3,B,1,1,09:30\n"
    assert replay(write(HEADER + rows), until="10:00", only="X", parser=parser).report.messages == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("draw", [table, parquet, events, lobster, itch, dbn, mbo_csv])
def test_stopping_at_a_time_equals_replaying_the_start(draw, seed, write):
    def outputs(messages, **options):
        files = {name: io.BytesIO() for name in ("trades_csv", "quotes", "orders")}
        result = replay(write(stream.spell(messages)), every=5, **files, **stream.options, **options)
        return result.report[:5], result.report.digest, [file.getvalue() for file in files.values()]

    stream = draw(random := Random(seed))
    stream.options.update(stream.settling)
    log = replay(write(stream.spell(stream.messages)), tables="orders", **stream.options).tables["orders"]
    until = max(log["time"].cast("int64").drop_null().to_pylist()[: log.num_rows // 2])
    with small_cuts(seed):
        stopped = outputs(stream.messages, until=until, workers=random.randrange(3))
    assert stopped == outputs(stream.messages, until=until, parser="python", kernel="python")
    assert stopped == outputs(stream.messages[: stopped[0][0]])


@pytest.mark.parametrize(
    ("text", "until", "cause"),
    [
        (DAY, "2pm", "until takes a time such as 14:00, 14:00-04:00 or 2024-01-02T14:00:00.5, not '2pm'"),
        (DAY, "25:00", "there is no such time of day"),
        (DAY, "01/02/2024 10:00", "write the year first"),
        (
            DAY,
            "09:00",
            "until is 2024-01-02T09:00:00.000000000, but the input starts later, at 2024-01-02T09:30",
        ),
        ("book,id,side,price,volume\nX,1,B,1,1\n", "14:00", "until needs times"),
        (HEADER + "X,1,B,1,1,\n", "14:00", "until needs times"),
    ],
)
def test_a_time_that_cannot_end_the_run_is_wrong_usage(write, tmp_path, text, until, cause):
    assert cause in call(write(text), "--until", until, "--trades", tmp_path / "t.csv", status=2)[1]
    assert not (tmp_path / "t.csv").exists()


def test_a_zone_that_needs_a_date_is_never_dropped(write):
    class Eastern(tzinfo):
        def utcoffset(self, moment):
            return moment and timedelta(hours=-4)

    assert replay(write(DAY), until=datetime(2024, 1, 2, 14, tzinfo=Eastern())).report.messages == 6
    with pytest.raises(OptionError, match="give a datetime"):
        replay(write(DAY), until=time(14, tzinfo=Eastern()))


def test_dask_refuses_to_stop_early(write):
    with pytest.raises(OptionError, match="only whole files"):
        replay(write(DAY), until="14:00", backend="dask")
