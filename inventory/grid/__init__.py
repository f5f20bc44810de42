"""The grid inventory from files to results, in shards that keep memory flat."""
