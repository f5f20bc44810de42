"""The pages: a thin way in."""
