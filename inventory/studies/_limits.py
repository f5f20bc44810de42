"""How large a study may grow."""

MOST_PLANS = 10
