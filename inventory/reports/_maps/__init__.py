"""Maps: the values of each place, their classes, their layout, and the pictures made of it."""
