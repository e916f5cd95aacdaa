"""The Blackboard layout: a page of `viewer.blackboard`, and its controls."""
