"""Exchange feeds, and what is needed to recognise them."""

from collections.abc import Collection, Sequence

from engine.values.fields import column_name

# The bytes in each type of ITCH 5.0 message.
ITCH_LENGTHS = dict(
    zip(
        b"SRHYLVWKJhAFECXDUPQBINO",
        (12, 39, 25, 20, 26, 35, 12, 28, 35, 21, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19, 50, 20, 48),
        strict=True,
    )
)
# The column of each field in Databento's MBO. Only the last two may be missing.
_MBO_NAMES = {
    **{"rtype": "rtype", "publisher": "publisher_id", "instrument": "instrument_id", "time": "ts_event"},
    **{"id": "order_id", "price": "price", "volume": "size", "flags": "flags", "action": "action"},
    **{"side": "side", "book": "symbol", "received": "ts_recv"},
}


def is_databento(keys: Collection[str]) -> bool:
    """Tell whether a header is Databento's, of any schema, by its names as `column_name` gives them."""
    return "rtype" in keys and all(key in keys for key in ("tsevent", "publisherid", "instrumentid"))


def mbo_columns(names: Sequence[str]) -> dict[str, int] | None:
    """Find the columns of Databento's MBO; None for another's table. Another schema raises ValueError."""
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
