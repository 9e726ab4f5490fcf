"""How results look. rich is imported only for a terminal, as it takes as long as two million messages."""
