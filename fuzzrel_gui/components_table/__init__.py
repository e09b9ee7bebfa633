"""The components table: one row a component."""
