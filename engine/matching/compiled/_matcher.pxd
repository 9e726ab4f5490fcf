# What a compiled kernel works with, and how it records a trade.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Vector, append, reserve
from engine.support._compiler cimport cold, rarely
from engine.layouts._hashing cimport hash_trade
from engine.layouts._names cimport Names
from engine.layouts._records cimport Fill, Record, Total, add_to, stored_id
from engine.matching.compiled._storage cimport Book, Id, Order, Storage, Terms, hidden_of, id_of, terms_of

cdef struct Matcher:
    Storage storage
    Names tags  # number 0 is the empty one
    Vector triggered  # a heap of stops, oldest first
    Names* book_names
    bint keep_place, record_fills, logs_orders
    Vector fills, logged, text
    const Record* record  # the one being applied
    uint64_t trades
    uint64_t executions, paired  # as in an Outcome
    Total traded
    size_t row_bytes  # once the rows take more bytes than this, `hand_over` is called
    void (*hand_over)(void* owner, uint32_t reached) noexcept nogil
    void* owner

cdef struct Message:
    Id id
    int64_t price, volume
    Terms* terms  # NULL if it has none
    int kind, side
    Matcher* log  # NULL if it is not logged. A loop that knows so is compiled with no trace of the log


cdef inline cold hand_over(Matcher* matcher, uint32_t reached) noexcept nogil:
    matcher.hand_over(matcher.owner, reached)


cdef inline void hand_over_if_full(Matcher* matcher, size_t quote_bytes, uint32_t reached) noexcept nogil:
    if rarely(matcher.fills.size + matcher.logged.size + matcher.text.size + quote_bytes > matcher.row_bytes):
        hand_over(matcher, reached)


cdef inline int64_t stored(Matcher* matcher, Id id) noexcept nogil:
    if id.text.size == 0:
        return id.key
    matcher.storage.out_of_memory |= not append(&matcher.text, id.text.data, id.text.size)
    return stored_id(matcher.text.size - id.text.size, id.text.size)


cdef inline void record_trade(
    Matcher* matcher, Book* book, Message* taker, Order* maker, Id* makers_id, int64_t price, int64_t volume,
    int64_t left,
) noexcept nogil:
    """Record a trade that leaves the taker `left`. `maker` is reduced already; if NULL, use `makers_id`."""
    cdef int64_t maker_key = maker.key if maker != NULL else makers_id.key
    matcher.trades += 1
    add_to(&matcher.traded, volume)
    book.trade_hash = hash_trade(book.trade_hash, taker.id.key, maker_key, taker.side, price, volume)
    if not matcher.record_fills:
        return
    cdef Fill* fill = <Fill*>reserve(&matcher.fills, sizeof(Fill))
    if rarely(fill == NULL):
        matcher.storage.out_of_memory = True
        return
    matcher.fills.size += sizeof(Fill)
    fill.taker, fill.price, fill.volume, fill.taker_left = stored(matcher, taker.id), price, volume, left
    fill.taker_tag = taker.terms.tag if taker.terms != NULL else 0
    fill.position, fill.book = matcher.record.position, matcher.record.book
    fill.side, fill.padding = taker.side, 0
    if maker == NULL:
        fill.maker, fill.maker_left, fill.maker_tag = stored(matcher, makers_id[0]), 0, 0
    else:
        fill.maker = stored(matcher, id_of(maker))
        fill.maker_left, fill.maker_tag = maker.volume + hidden_of(maker), terms_of(maker).tag
    hand_over_if_full(matcher, 0, fill.position)
