"""A local action's source is true of one territory. A plan that is reused for another must be given its own."""

# It stands for the source meanwhile, and a plan cannot be confirmed with it.
SOURCE_TO_GIVE = "source à redonner pour ce territoire"
ASK_FOR_SOURCE = "Donnez la source de ce taux, pour ce territoire."
