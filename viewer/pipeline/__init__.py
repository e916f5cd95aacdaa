"""What all CPU methods share, so that they differ in visibility alone."""
