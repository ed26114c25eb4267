"""What the searches share: the block that they work on, their turns, and the tidying of what they find.

It may import the layers below ``search``.
"""
