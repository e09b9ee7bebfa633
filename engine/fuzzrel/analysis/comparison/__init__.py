"""Which of two designs is better, when the unknowns that they share have one value in both."""
