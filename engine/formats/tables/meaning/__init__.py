"""Decides from a table's names and opening rows what its columns and words mean."""
