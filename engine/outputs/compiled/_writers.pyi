from engine.outputs.book_texts import digest_text, json_text, printed_text, public_book
from engine.outputs.row_texts import RowWriter, rows_before

__all__ = ["RowWriter", "digest_text", "json_text", "printed_text", "public_book", "rows_before"]
