"""Benchmarks: `make bench`. Nothing here runs with the tests."""
