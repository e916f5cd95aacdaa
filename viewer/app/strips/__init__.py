"""The strips above and below the pictures."""
