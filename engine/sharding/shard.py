"""A shard is the books of one owner, in a kernel. A worker has one, and so has a Dask task."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from engine.errors import InputError
from engine.layouts.batch import Batch
from engine.layouts.packed_books import PackedBook, is_crossed, messages_of
from engine.layouts.rows import Outcome
from engine.layouts.sums import Sums
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.outputs import fastest_book_texts
from engine.support.collector import collector_paused
from engine.values.messages import BUY, SELL
from engine.values.natural_order import natural


class BookForms(NamedTuple):
    """How the final books are wanted."""

    shown: str = ""  # "printed", "json", or not at all
    is_packed: bool = True


class ShardPlan(NamedTuple):
    kernel: str
    kernel_plan: KernelPlan
    forms: BookForms = BookForms()
    printed_levels: int = 0  # 0: every order
    volume_places: int = 0
    resumed_from: str = ""  # the file, to name in an error


class FinalBook(NamedTuple):
    name: str
    messages: int
    is_crossed: bool  # or locked
    hashed: bytes  # its part of what the digest hashes
    shown: bytes
    packed: bytes


class Depth(NamedTuple):
    """A book's best levels, each a price and the volume that it shows."""

    name: bytes
    bids: list[tuple[int, int]]
    asks: list[tuple[int, int]]


class Shard:
    def __init__(self, plan: ShardPlan, books: Iterable[PackedBook] = ()) -> None:
        self._plan = plan
        self._kernel = new_kernel(plan.kernel, plan.kernel_plan)
        try:
            with collector_paused():
                for name, packed in books:
                    self._kernel.load(name, packed)
        except ValueError as error:
            raise InputError(f"{plan.resumed_from}: the saved books are damaged: {error}") from None

    def apply(self, batch: Batch, give: Callable[[Outcome], object]) -> None:
        if self._plan.kernel == "native":
            self._kernel.apply(batch, give)
        else:
            with collector_paused():
                self._kernel.apply(batch, give)

    def packed_books(self, only: bytes | None = None) -> list[PackedBook]:
        """Pack all the books, or `only` the one with that name, if there is one."""
        names = self._kernel.names() if only is None else filter(self._kernel.has, [only])
        return [PackedBook(name, self._kernel.pack(name)) for name in names]

    def depths(self, levels: int) -> list[Depth]:
        depth = self._kernel.depth
        return [
            Depth(name, depth(name, BUY, levels), depth(name, SELL, levels)) for name in self._kernel.names()
        ]

    def final_books(self) -> Iterator[FinalBook]:
        """Yield the books in natural order, one at a time, so that only what is wanted of each is kept."""
        plan, texts = self._plan, fastest_book_texts()
        for name in sorted((name.decode() for name in self._kernel.names()), key=natural):
            packed, shown = self._kernel.pack(name.encode()), b""
            if plan.forms.shown == "printed":
                shown = texts.printed_text(packed, plan.printed_levels, plan.volume_places)
            elif plan.forms.shown == "json":
                shown = texts.json_text(packed, plan.volume_places)
            hashed = texts.digest_text(name.encode(), packed)
            kept = packed if plan.forms.is_packed else b""
            yield FinalBook(name, messages_of(packed), is_crossed(packed), hashed, shown, kept)

    def sums(self) -> Sums:
        return self._kernel.sums() if self._plan.kernel_plan.aggregates else {}
