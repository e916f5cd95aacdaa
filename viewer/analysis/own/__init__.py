"""A user's own method.

`method` makes a `Method` of the user's file, which `process` and `child` run in a process apart.
`grading` judges it on `scenes`; `causes`, `fragments` and `pictures` say what went wrong.
"""

from viewer.analysis.own.method import load_method

__all__ = ["load_method"]
