"""A user's values, and in ``text`` their files, as exact symmetric matrices or as errors that name the cause.

It may import ``runtime``, ``algebra`` and ``display``.
"""
