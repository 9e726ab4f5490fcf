"""Exchange feeds, and what is needed to recognise them."""

from engine.core.fields import column_name

# The bytes in each type of ITCH 5.0 message.
ITCH_LENGTHS = dict(
    zip(
        b"SRHYLVWKJhAFECXDUPQBINO",
        (12, 39, 25, 20, 26, 35, 12, 28, 35, 21, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19, 50, 20, 48),
        strict=True,
    )
)


def is_mbo_header(line: str) -> bool:
    """Of a Databento CSV, in any schema: the reader says why it cannot take the others."""
    return "rtype" in line.lower() and all(
        name in column_name(line) for name in ("tsevent", "publisherid", "instrumentid")
    )
