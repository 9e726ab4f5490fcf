"""The fields of a table of orders, and the names that their columns go by."""

from typing import NamedTuple

from engine.values.fields import column_name


class Names(NamedTuple):
    """The names of a field's column, each in the form that `column_name` gives."""

    own: str  # wins over all others
    usual: tuple[str, ...] = ()  # win over the further ones
    further: tuple[str, ...] = ()

    def all(self) -> tuple[str, ...]:
        return self.own, *self.usual, *self.further


FIELDS = {
    "action": Names("action"),
    "type": Names("type", ("ordertype", "ordtype")),
    "time_in_force": Names("timeinforce", (), ("tif",)),
    "side": Names("side", ("operation", "direction", "buysell")),
    "book": Names(
        "book",
        ("bbgcode", "symbol", "ticker", "instrument"),
        (
            *("pair", "market", "security", "contract", "product"),
            *("sym", "isin", "symbolid", "instrumentid", "productid"),
        ),
    ),
    "id": Names("id", ("orderid", "tradeid"), ("oid", "orderno", "orderref", "clordid")),
    "price": Names("price", ("px", "limitprice")),
    "new_price": Names("newprice", (), ("newpx",)),
    "stop_price": Names("stopprice", (), ("triggerprice", "stoppx")),
    "volume": Names("volume", ("qty", "quantity", "size", "vol"), ("amount", "shares", "orderqty")),
    "new_volume": Names("newvolume", (), ("newqty", "newquantity", "newsize")),
    "peak": Names("peak", (), ("displayqty", "displaysize", "visibleqty")),
    "time": Names("time", (), ("timestamp", "ts", "datetime", "timestampns", "tradetimeutc")),
}
REQUIRED = ("side", "price", "volume")
FIELD_OF_NAME = {name: field for field, names in FIELDS.items() for name in names.all()}


def field_named(name: str) -> str | None:
    return FIELD_OF_NAME.get(column_name(name))
