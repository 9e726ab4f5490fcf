"""What an `Engine` answers to a submission."""

from collections.abc import Callable
from functools import cached_property

from engine.errors import OptionError, missing_extra
from engine.outputs import fastest_row_texts, tables
from engine.outputs.row_texts import public_rows, trade_rows
from engine.outputs.tables import Layout
from engine.outputs.trade_objects import trades_of
from engine.outputs.writers import formatted
from engine.results import ArrowTable, OrderEvent, Reject, Trade
from engine.sharding.coordinator import Receipt


class Reply:
    """What became of the messages of one submission. Each list is made when it is first asked for."""

    def __init__(self, receipt: Receipt, layout: Layout, has_floats: bool) -> None:
        self._receipt, self._layout, self._has_floats = receipt, layout, has_floats

    @cached_property
    def trades(self) -> list[Trade]:
        rows = [row for stretch in self._receipt.stretches for row in trade_rows(stretch)]
        return trades_of(rows, self._layout.volume_places, self._layout.times) if rows else []

    @cached_property
    def orders(self) -> list[OrderEvent]:
        """The rows of the order log."""
        stretches, layout = self._receipt.stretches, self._layout
        return [OrderEvent(*row) for each in stretches for row in public_rows(each, tables.ORDER_LOG, layout)]

    @property
    def rejects(self) -> list[Reject]:
        """The messages that were rejected. Each one's `line` is its `seq`."""
        return self._receipt.rejects

    @cached_property
    def ignored(self) -> list[int]:
        """The `seq` of each message about an order that was not in its book."""
        return sorted(self._receipt.ignored)

    def table(self, name: str) -> ArrowTable:
        """Give the "trades", "quotes" or "orders" as an Arrow table."""
        if not (table := next((each for each in tables.TABLES if each.name == name), None)):
            raise OptionError(
                f"there is no table {name!r}: use {', '.join(each.name for each in tables.TABLES)}"
            )
        try:
            from engine.outputs.arrow_tables import TableInMemory
        except ImportError:
            raise missing_extra("an Arrow table", "pyarrow", "arrow") from None
        form = tables.FLOAT_COLUMNS if self._has_floats else tables.COLUMNS
        kept, writer = TableInMemory(table, self._layout, form), fastest_row_texts().RowWriter(self._layout)
        for stretch in self._receipt.stretches:
            if rows := stretch.length(table):
                kept.add(formatted(writer, stretch, table, slice(0, rows), {form})[form])
        return kept.take()

    def __repr__(self) -> str:
        counts = (f"{len(getattr(self, name))} {name}" for name in ("trades", "orders", "rejects", "ignored"))
        return f"<Reply: {', '.join(counts)}>"


class Pending:
    """A submission that the workers may still be busy with. They complete in the order of submission."""

    def __init__(self, reply: Reply, batches: int, settle: Callable[[int, bool], bool]) -> None:
        self._reply, self._batches, self._settle = reply, batches, settle

    def done(self) -> bool:
        """Tell, without waiting, whether the reply is ready."""
        return self._settle(self._batches, False)

    def result(self) -> Reply:
        """Wait for the reply."""
        self._settle(self._batches, True)
        return self._reply
