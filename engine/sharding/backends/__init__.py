"""Where the workers run. A backend only moves batches to shards, and their answers back."""
