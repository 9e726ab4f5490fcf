from collections.abc import Sequence

from engine.outputs.trades import Fills

class TradeLog:
    def to_csv(self, first_seq: int, names: bytes, shards: Sequence[Fills]) -> bytes: ...
