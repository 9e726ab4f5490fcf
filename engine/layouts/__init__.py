"""How messages, rows and books are laid out in bytes, for shared memory and for saved books."""
