"""What the options and the opening of the input mean for the shards, and whether they fit each other."""

from typing import TYPE_CHECKING

from engine.errors import OptionError
from engine.matching.interface import KernelPlan
from engine.options import BOOK_KEYS, PRICE_KEY
from engine.outputs import outlet
from engine.outputs.outlet import Outlet
from engine.outputs.tables import ORDER_LOG, QUOTES, TRADES
from engine.reading.stream_info import StreamInfo
from engine.running.context import RunContext
from engine.sharding.shard import ShardPlan

if TYPE_CHECKING:
    from engine.layouts.saved_books import Rules


def check_fits(context: RunContext, stream: StreamInfo) -> None:
    options = context.options
    if context.resumed:
        from engine.layouts.saved_books import check_rules

        is_events = stream.rules == "feed" and stream.is_own_table
        cure = ": give the first run --events if both have events, or this one --match" if is_events else ""
        check_rules(str(options.resume), context.resumed.rules, saved_rules(context, stream), cure)
    if options.interval and options.interval.nanoseconds and not stream.has_times:
        raise OptionError("every was given a time, but the input has no times: give it a number of messages")


def saved_rules(context: RunContext, stream: StreamInfo) -> "Rules":
    from engine.layouts.saved_books import Rules

    options = context.options
    return Rules(
        matching=_matching(context, stream),
        keep_place=options.keep_place,
        signed_prices=options.signed_prices,
        volume_places=stream.volume_places,
        aggregate=tuple(BOOK_KEYS[0] if key in BOOK_KEYS else key for key in options.keys),
    )


def shard_plan(context: RunContext, stream: StreamInfo, outputs: Outlet) -> ShardPlan:
    """What the shards must do to feed those outputs."""
    options, forms = context.options, context.forms
    rules = KernelPlan(
        booking=_matching(context, stream) == "booking",
        keep_place=options.keep_place,
        returns_fills=outputs.wants(TRADES),
        logs_orders=outputs.wants(ORDER_LOG),
        quoted_levels=(options.levels or 1) if outputs.wants(QUOTES) else 0,
        is_sampled=bool(options.every),
        aggregates=bool(options.keys),
        by_book=any(key in BOOK_KEYS for key in options.keys),
        by_price=PRICE_KEY in options.keys,
        row_bytes=outlet.ROW_BYTES,
    )
    return ShardPlan(
        kernel=options.kernel,
        rules=rules,
        forms=forms._replace(is_packed=forms.is_packed or bool(options.save or options.plot)),
        printed_levels=options.levels or 0,
        volume_places=stream.volume_places,
        resumed_from=str(options.resume),
    )


def _matching(context: RunContext, stream: StreamInfo) -> str:
    """Where nothing is replayed, any saved books can be looked at."""
    return context.resumed.rules.matching if context.resumed and stream.is_empty else stream.rules
