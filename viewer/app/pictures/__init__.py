"""The pictures to the right of the panel."""
