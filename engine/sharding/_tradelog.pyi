from collections.abc import Sequence

from engine.sharding.tradelog import Fills

class TradeLog:
    def to_csv(self, first_seq: int, names: bytes, shards: Sequence[Fills]) -> bytes: ...
