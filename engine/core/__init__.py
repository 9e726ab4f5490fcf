"""The vocabulary that every other folder speaks: messages, prices, fields, batches, hashes and limits."""
