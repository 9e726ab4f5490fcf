"""The command line of shardbook. Nothing here is public API: use `engine`."""
