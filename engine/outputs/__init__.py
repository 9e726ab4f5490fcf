"""What a run gives out, as bytes or columns."""
