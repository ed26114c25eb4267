"""A user's values, and in ``text`` their files, as exact symmetric matrices or as errors that name the cause.
``programs`` and ``lp_mps`` read the files of quadratic programs.

It may import ``runtime``, ``algebra`` and ``display``.
"""
