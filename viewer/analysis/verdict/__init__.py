"""Is a picture right, and if not, why, and what would mend it?

`true_picture` finds the nearest surfaces, `judge` sorts a frame's wrong pixels by cause, `findings`
words each cause, `remedies` tries cures, `driver_notes` names what is the driver's doing, and
`summary` sums up a pair of pictures.
"""
