"""Load sharing: like units that age faster as their neighbours fail."""
