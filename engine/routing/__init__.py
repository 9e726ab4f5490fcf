"""Sends each message to the worker that owns its book. The scanner does so as it reads, in one pass."""
