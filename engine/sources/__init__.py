"""From a path or a pipe to blocks of UTF-8: opening, unpacking and decoding."""
