"""Where the workers run: in processes, in threads, or on the dispatcher's own thread."""
