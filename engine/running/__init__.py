"""Wires the readers, the three roles and the outputs together into a run, and sums the run up."""
