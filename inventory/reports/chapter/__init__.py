"""The sequestration chapter of a PCAET: its words and its order, whatever writes the file."""
