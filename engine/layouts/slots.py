"""The memory that a batch lies in while the workers apply it. There are a few slots, used again and again."""

import mmap
import pickle
from collections.abc import Sequence
from typing import NamedTuple

from engine.layouts.batch import MAX_BATCH_MESSAGES, RECORD, Batch, Origin

# Pages count only once they are used. The odd size keeps the parts from competing for lines of the cache.
PART_BYTES = MAX_BATCH_MESSAGES * RECORD.size + 4096 + 576
_COLUMN_BYTES = MAX_BATCH_MESSAGES * 8
_COMMON_START = 3 * _COLUMN_BYTES
_PARTS_START = _COMMON_START + (10 << 20)  # the most that a batch's names, ids, tags and marks take


class Slot:
    """Memory for one batch: its three columns, what else all workers need, and each worker's records."""

    def __init__(self, number: int, memory: memoryview) -> None:
        self.number, self.memory = number, memory
        self.whole_columns = [memory[n * _COLUMN_BYTES : (n + 1) * _COLUMN_BYTES] for n in range(3)]

    def columns(self, sizes: Sequence[int]) -> tuple[memoryview, memoryview, memoryview]:
        extras, times, tags = self.whole_columns
        return extras[: sizes[0]], times[: sizes[1]], tags[: sizes[2]]

    def store_common(self, common: Batch, marks: bytes, with_times: bool) -> int:
        """Store what all workers need of the batch, beside its columns. Returns how many bytes that takes."""
        sizes = len(common.extras), len(common.times) if with_times else 0, len(common.tags)
        data = pickle.dumps((common.names, common.text, common.tag_names, marks, sizes))
        self.memory[_COMMON_START : _COMMON_START + len(data)] = data
        return len(data)

    def batch_for(self, worker: int, record_bytes: int, common_bytes: int) -> Batch:
        names, text, tag_names, marks, sizes = pickle.loads(
            self.memory[_COMMON_START : _COMMON_START + common_bytes]
        )
        extras, times, tags = self.columns(sizes) if any(sizes) else (b"", b"", b"")
        return Batch(self.part(worker, record_bytes), names, text, extras, times, tags, tag_names, marks)

    def part(self, worker: int, size: int = PART_BYTES) -> memoryview:
        start = _PARTS_START + worker * PART_BYTES
        return self.memory[start : start + size]


def slot_bytes(workers: int) -> int:
    """Give a slot's size, rounded up to whole pages on any system."""
    return ((_PARTS_START + workers * PART_BYTES) | 0xFFFF) + 1


def private_slots(count: int, workers: int = 1) -> list[Slot]:
    """Make slots that only the threads of this process share."""
    size = slot_bytes(workers)
    return [Slot(number, memoryview(mmap.mmap(-1, size, mmap.MAP_PRIVATE))) for number in range(count)]


class FreeSlots:
    """The slot that was used last is used next: its pages are there, and may be in the cache."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self._free = list(reversed(slots))

    def take(self) -> Slot:
        assert self._free, "`Sizes.slots` counts all that can be in use at once"
        return self._free.pop()

    def give_back(self, slot: Slot) -> None:
        self._free.append(slot)


class Routed(NamedTuple):
    """A batch whose columns and records lie in a slot, the records sorted by their worker."""

    slot: Slot
    sizes: list[int]  # of each worker's part, in bytes
    common: Batch  # what every worker gets: all but the records
    origin: Origin
    bytes_read: int = 0  # of the whole input, once this batch was read
    arrived: float = 0.0  # when its reading began
