"""Reads a pasted list of members: `names` knows territories, `rows` cuts the text, `members` decides."""
