"""One module for each textbook method, of the same name, with a `DIAGRAM`."""
