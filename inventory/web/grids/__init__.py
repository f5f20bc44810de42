"""The pages of the grid inventory."""
