"""Problems to print, with their answer keys.

Each method's module draws scenes by lot until one shows the method's point and has no near miss,
and reads the answers from the textbook method as it runs. `pages` lays a `Worksheet` out.
"""
