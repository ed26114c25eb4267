"""Ways to say no: Horn's witnesses, those of a graph and of a near kernel, and the extension of a separating form.

It may import ``core`` and ``screens``.
"""
