"""Questions about frames: where they differ, why, and at what cost."""
