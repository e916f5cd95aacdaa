"""A user's own method.

`user_method` makes a `Method` of the user's file, which `process` and `child` run apart from us.
`grading` judges it on `scenes`; `causes`, `fragments` and `pictures` say what went wrong.
"""
