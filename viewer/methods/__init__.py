"""One file for each textbook method. `registry` lists them."""
