"""What the formats share: the base of a reader, and how cells, numbers and times are read."""
