"""Helpers that know nothing of orders: threads and their hand-offs, signals, and the compiled modules."""
