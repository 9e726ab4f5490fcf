"""Tables as text: their delimiters, headers and rows."""
