"""Predict: what a student is asked before a method's decisions, and how the answers count."""
