"""What OpenGL, `hidden-line` and vector figures agree on about line drawings."""
