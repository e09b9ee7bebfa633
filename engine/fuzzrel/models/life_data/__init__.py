"""Components fitted to observed lifetimes, exact or fuzzy."""
