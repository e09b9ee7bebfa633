"""The open project: its undo history, its recovery copy and its analysis in the background."""
