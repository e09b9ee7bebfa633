"""Components given by a table of stress and strength."""
