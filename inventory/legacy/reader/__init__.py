"""The parts of release 1.0's table reader that the product's reader has replaced.

From the product they take only what 1.0 already had and later releases kept: text files, numbers,
land labels, options, and the types of a reading.
"""
