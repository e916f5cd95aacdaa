"""A user's own method.

| | `draw(triangles, frame)` | `draw(polygons, camera, picture)` |
| in its own `process` | `child` | `textbook_child`, `snapshot` |
| in the viewer | `triangle_form` | `textbook_form`, `own_diagram` |
| its grading | `triangle_grading`, `causes`, `imitations` | `textbook_grading`, `ideals` |

`form` tells the two apart, `user_method` makes a `Method` of either, and `grading` judges either on
an `exercise`. `starters` makes the files that students begin with.
"""
