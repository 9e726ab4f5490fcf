"""The compiled scanner, and the parts of it that all formats share."""
