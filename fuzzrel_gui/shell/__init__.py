"""The main window, with its menus, sidebar, start page and manual."""
