"""The desktop application. Nothing in it is public."""
