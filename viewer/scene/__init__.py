"""What is drawn and how it is looked at: polygons, objects, camera and state."""
