"""What the options and the opening of the input mean for a run, and whether they fit each other."""

from collections.abc import Callable

from engine.errors import OptionError
from engine.formats.common.reader import BATCH_MESSAGES
from engine.layouts.saved_books import Rules, Saved, check_rules
from engine.matching.interface import KernelPlan
from engine.options import BOOK_KEYS, PRICE_KEY, Options
from engine.outputs.tables import ORDER_LOG, QUOTES, TRADES, Table
from engine.reading.stream_info import StreamInfo
from engine.routing.router import Routes
from engine.sharding.shard import BookForms, ShardPlan
from engine.sources.blocks import block_size
from engine.timing.sizing import Sizes

ROW_BYTES = 4 << 20  # that a kernel holds before it hands them over, since one message can make millions
# For speed alone: rows that fit a worker's part of the slot go back in it, and more go through its link.
_QUOTED_LEVELS_A_BATCH = 240_000
_LOGGED_MESSAGES_A_BATCH = 44_000  # whose rows one writer can then take as one piece


def routes_for(options: Options, shards: int) -> Routes:
    return Routes(shards, [name.encode(errors="surrogateescape") for name in options.only_books] or None)


def batch_messages(options: Options, sizes: Sizes) -> int:
    most = int(BATCH_MESSAGES * sizes.batch_scale)
    if options.wants_quotes and not (options.interval and not 0 < options.interval.messages < 100):
        most = min(BATCH_MESSAGES, _QUOTED_LEVELS_A_BATCH // (options.levels or 1))
    if options.wants_order_log:
        most = min(most, _LOGGED_MESSAGES_A_BATCH)
    return min(block_size(options.limit, most), options.limit) if options.limit else most


def rules_for(options: Options, stream: StreamInfo, resumed: Saved | None) -> Rules:
    """Give the rules of a run. Raises if they are not those of its saved books, or `every` cannot work."""
    rules = Rules(
        # Where nothing is replayed, any saved books can be looked at.
        matching=resumed.rules.matching if resumed and stream.is_empty else stream.rules,
        keep_place=options.keep_place,
        signed_prices=options.signed_prices,
        volume_places=stream.volume_places,
        aggregate=tuple(BOOK_KEYS[0] if key in BOOK_KEYS else key for key in options.keys),
    )
    if resumed:
        is_events = stream.rules == "feed" and stream.is_own_table
        cure = ": give the first run --events if both have events, or this one --match" if is_events else ""
        check_rules(str(options.resume), resumed.rules, rules, cure)
    if options.interval and options.interval.nanoseconds and not stream.has_times:
        raise OptionError("every was given a time, but the input has no times: give it a number of messages")
    return rules


def shard_plan(
    options: Options, rules: Rules, forms: BookForms, wants: Callable[[Table], bool], is_live: bool
) -> ShardPlan:
    """Say what the workers must record, so that each table that somebody `wants` gets its rows.

    An Engine's reply may be asked for any table, so it has them all recorded.
    """
    kernel_plan = KernelPlan(
        booking=rules.matching == "booking",
        keep_place=options.keep_place,
        returns_fills=is_live or wants(TRADES),
        logs_orders=is_live or wants(ORDER_LOG),
        lists_ignored=is_live,
        quoted_levels=(options.levels or 1) if is_live or wants(QUOTES) else 0,
        is_sampled=bool(options.every),
        aggregates=bool(options.keys),
        by_book=any(key in BOOK_KEYS for key in options.keys),
        by_price=PRICE_KEY in options.keys,
        row_bytes=ROW_BYTES,
    )
    return ShardPlan(
        kernel=options.kernel,
        kernel_plan=kernel_plan,
        forms=forms._replace(is_packed=forms.is_packed or bool(options.save or options.plot)),
        printed_levels=options.levels or 0,
        volume_places=rules.volume_places,
        resumed_from=str(options.resume),
    )
