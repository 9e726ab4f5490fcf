"""Live recordings, whose metadata names no schema."""

import pytest

from engine import InputError
from tests.feeds.mbo_records import UNIT, Record, as_dbn, mapping_record, other_record

BID = Record("A", 1, "B", 10, 5 * UNIT)
ERROR, HEARTBEAT, MBP_10, STATUS = 21, 23, 10, 18


def test_an_error_record_gets_a_warning_with_its_text(run):
    report = run(as_dbn(BID, other_record(ERROR, b"Skipped 7 records"), schema=None)).report
    (warning,) = report.warnings
    assert "record 2 is an error" in warning and "'Skipped 7 records'" in warning


def test_a_recording_of_other_schemas_alone_is_refused(run):
    with pytest.raises(InputError, match=r"another schema \(rtype 10\) and none of mbo"):
        run(as_dbn(other_record(HEARTBEAT), *[other_record(MBP_10)] * 50, schema=None))


@pytest.mark.parametrize(
    "records",
    [
        [other_record(STATUS), BID],
        [BID, other_record(MBP_10)],
        [mapping_record(b"ESH4", 7), other_record(HEARTBEAT)],
    ],
)
def test_one_with_mbo_or_with_no_market_data_is_read(run, records):
    report = run(as_dbn(*records, schema=None)).report
    assert (report.messages, report.warnings) == (2, [])
