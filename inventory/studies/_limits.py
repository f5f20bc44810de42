"""How large a study may grow. Within these limits, it fits in its own form and in its own export."""

from inventory.plumbing.allowances import MB

MOST_PLANS = 10
FILE_BYTES = 20 * MB  # an exported study, or a list of them
STORED_BYTES = 900 * MB  # a study with its results: one day's quota must be enough to import it

# The limits on one revision. In an export it may also have frozen objectives, which repeat its inputs.
CONTENT_BYTES, CONTENT_VALUES = 2_200_000, 150_000
# A revision's figures, sources and periods, which each take a field of its form.
MOST_ENTRIES = 30_000
