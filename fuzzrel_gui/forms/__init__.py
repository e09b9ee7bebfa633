"""The fields, forms and dialogs in which a project is described."""
