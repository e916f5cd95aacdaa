"""A step of a textbook method as a page of plain shapes, which the window and the exporters draw.

`page` lays out the four parts. Each module of `diagrams` adds one method's working to them.
"""
