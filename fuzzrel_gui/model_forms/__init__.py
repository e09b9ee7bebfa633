"""One form for each component model, and the dialog that holds them."""
