"""The OpenGL path, and the contexts that it draws in."""
