"""The `--json` document."""

import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from engine.running.run import Replayed
from engine.values.checks import AGGREGATE_COLUMNS
from runner.text import plain_number
from runner.views.books import write_all


def print_document(run: Replayed, with_aggregate: bool) -> None:
    write_all(_pieces(run, with_aggregate))
    sys.stdout.write("}\n")


def _pieces(run: Replayed, with_aggregate: bool) -> Iterator[str]:
    """Yield the document in pieces, with the books as the workers have formatted them."""
    report = run.result.report
    yield '{"books": {'
    for number, book in enumerate(run.books):
        yield f"{', ' * (number > 0)}{json.dumps(book.name)}: {book.shown.decode()}"
    fields = {
        **report._asdict(),
        "messages_per_second": round(report.messages / report.seconds),
        "stages": report.stages._asdict(),
        "loads": [load._asdict() for load in report.loads],
        "lanes": [lane._asdict() for lane in report.lanes],
    }
    yield f'}}, "report": {_object(fields)}'
    if with_aggregate:
        yield f', "aggregate": [{", ".join(map(_object, run.result.aggregate))}]'


def _object(fields: dict[str, Any]) -> str:
    members = (f"{json.dumps(name)}: {_value(name, value)}" for name, value in fields.items())
    return "{" + ", ".join(members) + "}"


def _value(name: str, value: Any) -> str:
    """Spell a value as JSON: a price as a string, and a volume as an exact number, which `json` cannot."""
    if not isinstance(value, Decimal):
        return json.dumps(value)
    return plain_number(value) if name in ("volume", *AGGREGATE_COLUMNS) else f'"{value:f}"'
