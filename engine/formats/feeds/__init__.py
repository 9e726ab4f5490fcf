"""Exchange feeds, and what is needed to recognise them."""

import re
from collections.abc import Collection, Iterable, Sequence

from engine.core.fields import column_name
from engine.core.table_fields import field_named

# The bytes in each type of ITCH 5.0 message.
ITCH_LENGTHS = dict(
    zip(
        b"SRHYLVWKJhAFECXDUPQBINO",
        (12, 39, 25, 20, 26, 35, 12, 28, 35, 21, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19, 50, 20, 48),
        strict=True,
    )
)
LOBSTER_FIELDS = ("time", "action", "id", "volume", "price", "side")
LOBSTER_NAME = r"([^/_]+)_(\d{4}-\d\d-\d\d)_\d+_\d+_message_\d+[^/]*$"
_LOBSTER_ROW = r"(?a)(\d{1,5}(?:\.\d+)?),[1-7],-?\d+,\d+,-?\d+,-?1(?:,[^,]*)?"
# The column of each field in Databento's MBO. Only the last two may be missing.
_MBO_NAMES = {
    **{"rtype": "rtype", "publisher": "publisher_id", "instrument": "instrument_id", "time": "ts_event"},
    **{"id": "order_id", "price": "price", "volume": "size", "flags": "flags", "action": "action"},
    **{"side": "side", "book": "symbol", "received": "ts_recv"},
}


def is_databento(keys: Collection[str]) -> bool:
    """In any schema, by the names as `column_name` gives them."""
    return "rtype" in keys and all(key in keys for key in ("tsevent", "publisherid", "instrumentid"))


def mbo_columns(names: Sequence[str]) -> dict[str, int] | None:
    """None unless the table is Databento's. Raises ValueError if its schema is another."""
    if not is_databento(keys := list(map(column_name, names))):
        return None
    columns = {
        field: keys.index(key) for field, name in _MBO_NAMES.items() if (key := column_name(name)) in keys
    }
    if missing := [name for field, name in list(_MBO_NAMES.items())[:-2] if field not in columns]:
        if "id" in columns:
            raise ValueError(
                f"it has no column {missing[0]}, which Databento's MBO needs: export all its columns"
            )
        raise ValueError("it has no column order_id, so its schema is not mbo, the one with single orders")
    return {"received": columns["time"], **columns}


def is_lobster_header(line: str) -> bool:
    """LOBSTER writes none, but people add one. No name may say that the columns are others."""
    names = [name.strip().strip('"') for name in line.split(",")]
    if names[:6] in (list("012345"), list("123456")):
        return True
    fields = zip(map(field_named, names), LOBSTER_FIELDS, strict=False)
    return (
        len(names) in (6, 7)
        and bool(re.search("(?i)type|event|action|msg|message", names[1]))
        and all(named in (None, field, "type" if field == "action" else None) for named, field in fields)
    )


def is_lobster(file: str, lines: Iterable[str]) -> bool:
    """By its first row, which is all that a pipe may have. Six whole numbers could be anything."""
    is_told = bool(re.search(LOBSTER_NAME, file))
    for line in lines:
        if is_lobster_header(line):
            is_told = True
        elif line.count(",") >= 5:  # and so no title
            row = re.fullmatch(_LOBSTER_ROW, line.replace(" ", ""))
            return bool(row and (is_told or "." in row[1]))
    return False
