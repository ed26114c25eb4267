"""Ways to say no: Horn's witnesses, and the extension of a separating form to a copositive one.

It may import ``core`` and ``screens``.
"""
