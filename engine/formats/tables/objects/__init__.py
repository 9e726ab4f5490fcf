"""Tables as the caller's objects: mappings, data frames, and Parquet through Arrow."""
