"""A user's values, and in ``text`` their files, as exact symmetric matrices or as errors that name the cause.
``programs``, ``lp_mps`` and ``mps`` read the files of quadratic programs.

It may import ``runtime``, ``algebra`` and ``display``.
"""
