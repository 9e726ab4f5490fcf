"""Files that are given out of the order of their dates."""

import pytest

from engine import InputError, replay
from tests.feeds import itch_messages as itch
from tests.feeds.mbo_records import DAY, LAST, MIDNIGHT, SNAPSHOT, UNIT, Record, as_csv, as_dbn

BID = Record("A", 1, "B", 10, 5 * UNIT, LAST | SNAPSHOT)
EARLIER = BID._replace(time=MIDNIGHT - 4 * DAY, received=MIDNIGHT - 4 * DAY + 9)
ITCH_DAY = itch.stream(itch.system(), itch.add(1, b"B", 10, 50_000))
LOBSTER_DAY, LOBSTER_NAME = "34200.5,1,7,100,5853300,1\n", "AAPL_{}_34200000_37800000_message_10.csv"
# The files of 2023-12-29 and of 2024-01-02.
DAYS = {
    "itch": {"12292023.itch": ITCH_DAY, "01022024.itch": ITCH_DAY},
    "lobster": {LOBSTER_NAME.format(day): LOBSTER_DAY for day in ("2023-12-29", "2024-01-02")},
    "dbn": {"friday": as_dbn(EARLIER), "tuesday": as_dbn(BID)},
    "mbo csv": {"friday": as_csv(EARLIER), "tuesday": as_csv(BID)},
}


@pytest.fixture(params=DAYS)
def days(request, write):
    return [write(content, name) for name, content in DAYS[request.param].items()]


def about_dates(paths, **options):
    return [warning for warning in replay(paths, **options).report.warnings if "dated" in warning]


def test_an_earlier_day_gets_a_warning_with_its_name(days, parser, tmp_path):
    expected = (
        f"{days[0]}: it is dated 2023-12-29, and follows input of 2024-01-02: give the files in order of date"
    )
    assert about_dates(days[::-1], parser=parser, tables="quotes", every=5) == [expected]
    assert about_dates(days, parser=parser, save=tmp_path / "books") == []
    assert about_dates(days[:1], parser=parser, resume=tmp_path / "books") == [expected]
    assert about_dates(days[1:], parser=parser, resume=tmp_path / "books") == []


def test_it_ends_a_run_that_samples_by_time(days, parser):
    with pytest.raises(InputError, match=r"dated 2023-12-29.*--every would skip its quotes"):
        replay(days[::-1], parser=parser, tables="quotes", every="1s")


def test_the_old_times_of_a_snapshots_orders_do_not_date_its_file(write, parser):
    old = EARLIER._replace(received=EARLIER.time)
    paths = write(as_dbn(BID), "first"), write(as_dbn(old, BID._replace(id=2, flags=LAST)), "second")
    assert about_dates(paths, parser=parser) == []
