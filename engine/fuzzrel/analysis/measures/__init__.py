"""One module for each measure that follows from the reliability band."""
