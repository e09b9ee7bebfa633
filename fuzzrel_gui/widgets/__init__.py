"""Small pieces that every part of the window uses: fields, tables, layouts and the theme."""
