"""The dialogs that do not belong to one component model."""
