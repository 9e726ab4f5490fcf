"""Threads, and the only ways in which they hand work to each other."""
