"""Changing a small scene by hand, on the blackboard."""
