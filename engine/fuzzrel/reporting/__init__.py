"""Results as words, tables, charts, plain text and JSON, for the window, the report and the command line."""
