"""Time the methods beside their peers."""
