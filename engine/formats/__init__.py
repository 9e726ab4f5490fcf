"""What the bytes of each format mean. Nothing here knows how orders match.

`engine/core/known_formats.py` lists the formats. `numeric.py` is the shortest to copy from.
"""
