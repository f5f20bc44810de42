"""What is computed, and the ways in to it."""
