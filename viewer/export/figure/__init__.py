"""Vector figures. `making` turns requests into the `description` that SVG and PDF both write."""
