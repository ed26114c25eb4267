"""What common kinds of work cost, for ``Budget.spend``. A unit is about a microsecond.

These are rough fits to timings. They decide only how searches share their turns, so a factor of two does no harm.
"""


def entries(count: float, bits: int = 0) -> float:
    """A pass in Python over so many exact numbers, with a product for each. Long ones have so many ``bits``."""
    return count * (0.1 + (bits / 2500) ** 1.5)


def fractions(count: float, bits: int = 0) -> float:
    """The same with a division or a greatest common divisor for each, or in Sage's arithmetic."""
    return count * (0.4 + (bits / 1000) ** 1.5)


def algebraic(count: float, bits: int = 0) -> float:
    """Finding the signs of so many irrational numbers, or so many of their bits."""
    return count * (100 + bits)


def arrays(size: float, passes: float = 10) -> float:
    """So many elementwise operations of NumPy, on arrays of this size."""
    return passes * (2 + size / 1000)


def product(rows: float, inner: float, columns: float) -> float:
    """Multiplying two matrices of floats. Solving a system of order n costs about as much as three sides of n."""
    return 5 + rows * inner * columns / 20000


def eigenvalues(n: float) -> float:
    """Diagonalizing a symmetric matrix of floats."""
    return 40 + n * n / 10 + n**3 / 20000
