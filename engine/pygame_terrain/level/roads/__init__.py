"""Roads: their heights along their length, and the bed and banks that are graded to those."""
