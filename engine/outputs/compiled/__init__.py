"""The compiled twins of `book_texts` and `row_texts`."""
