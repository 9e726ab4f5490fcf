"""The pipeline that drives a format's reader and the scanner, from an open input to routed batches."""
