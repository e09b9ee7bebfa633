"""Results on screen: the headline, plots and tables."""
