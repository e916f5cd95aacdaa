"""What `scanline` and `warnock` share: flat, convex polygons, taken whole on the screen."""
