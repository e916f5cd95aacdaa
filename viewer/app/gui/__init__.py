"""Dear ImGui, from whichever of its two Python packages is installed."""
