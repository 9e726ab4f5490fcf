"""Where a run's time goes, and how many workers pay."""
