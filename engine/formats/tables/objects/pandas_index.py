"""Which levels of a pandas index count as columns: in a frame, and in Arrow or Parquet made from one."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from engine.values.table_fields import field_named


def level_names(columns: Sequence[str], levels: Sequence[tuple[object, bool]]) -> list[str | None]:
    """Name each level as a column, from its own name and whether it holds times; None if it is no column."""
    names: list[str | None] = []
    for own_name, holds_times in levels:
        taken = [*columns, *(str(name) for name, _ in levels), *filter(None, names)]
        if own_name is None:
            names.append("time" if holds_times and "time" not in map(field_named, taken) else None)
        else:
            names.append(None if str(own_name) in columns else str(own_name))
    return names


class StoredIndex:
    """The index that a schema's metadata describes. Its levels are stored columns, or just a range."""

    def __init__(self, schema: Any, rows: int | None) -> None:
        """Read the index. As pandas does, ignore a range that does not fit `rows`, as after a slice."""
        metadata = schema.pandas_metadata or {}
        described = metadata.get("index_columns", ())
        stored = [level for level in described if isinstance(level, str) and level in schema.names]
        own_names = {column.get("field_name"): column.get("name") for column in metadata.get("columns", ())}
        columns = [name for name in schema.names if name not in stored]
        levels = [(own_names.get(name), _holds_times(schema.field(name))) for name in stored]
        self._new_names = dict(zip(stored, level_names(columns, levels), strict=True))
        self.ranges: dict[str, range] = {}
        for level in (level for level in described if isinstance(level, dict) and level["kind"] == "range"):
            numbers = range(level["start"], level["stop"], level["step"])
            if (name := level_names(columns, [(level["name"], False)])[0]) and len(numbers) == rows:
                self.ranges[name] = numbers

    def name_of(self, stored: str) -> str | None:
        """Give a stored column's name in the frame; None for a level of the index that is no column."""
        return self._new_names.get(stored, stored)

    def names(self, stored: Sequence[str]) -> list[str]:
        return [*(new for name in stored if (new := self.name_of(name)) is not None), *self.ranges]

    def applied(self, batch: Any, first_row: int) -> Any:
        """Give a batch the columns that the frame would have had."""
        if not (self._new_names or self.ranges):
            return batch
        kept = [n for n, name in enumerate(batch.schema.names) if self.name_of(name) is not None]
        ranges = [
            pa.array(each[first_row : first_row + len(batch)], pa.int64()) for each in self.ranges.values()
        ]
        return pa.record_batch([*batch.select(kept).columns, *ranges], names=self.names(batch.schema.names))


def _holds_times(field: Any) -> bool:
    return bool(pa.types.is_temporal(field.type)) or "pandas.period" in f"{field.type} {field.metadata}"
