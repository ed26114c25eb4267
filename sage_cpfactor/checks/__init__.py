"""All that a sceptic must read to trust a verdict: one exact check for each kind of proof. No search, and no floats.

The numbers lie in ``QQ``, in ``AA``, or in a field whose order ``algebra.embeddings`` has tested. It may import
``runtime``, ``display`` and the exact part of ``algebra``.
"""

Flaw = str | None  # why something is no proof; None if it is one
