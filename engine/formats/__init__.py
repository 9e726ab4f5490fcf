"""What the bytes of each format mean. Nothing here knows how orders match.

`engine/values/known_formats.py` lists the formats, and docs/architecture.md#a-format says how to add one.
"""
