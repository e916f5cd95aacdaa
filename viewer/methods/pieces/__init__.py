"""What `depth-sort` and `bsp` share: polygons that are cut into pieces and painted in order."""
