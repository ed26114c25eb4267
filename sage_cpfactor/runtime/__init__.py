"""What a call may use, and how it stops: deadlines, signals, child processes and executors.

No mathematics lives here. It may import ``_sage`` and ``errors``.
"""
