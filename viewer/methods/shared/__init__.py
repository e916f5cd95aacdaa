"""Helpers that a few of the methods have in common."""
