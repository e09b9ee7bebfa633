"""Components that fail by physics: criteria on random, fuzzy and fuzzy-random variables."""
