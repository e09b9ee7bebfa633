"""What every component model builds on: the interface, values, distributions, tables and charts."""
