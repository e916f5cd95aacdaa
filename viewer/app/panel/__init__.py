"""The panel at the left. `panel` puts it together from the other files."""
