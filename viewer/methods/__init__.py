"""One module or package for each textbook method. `registry` lists them."""
