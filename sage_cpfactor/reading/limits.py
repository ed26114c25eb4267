"""The largest input that is accepted. Anything beyond is refused before any work is done on it."""

MAX_ORDER = 2000
MAX_DIGITS = 100_000  # in a numerator or a denominator, with the exponent written out
MAX_FILE_BYTES = 200_000_000  # of a file, and again of all that it unpacks to
MAX_LINES = 3 * MAX_ORDER**2  # some forms give each entry a line
MAX_WORDS = 5 * MAX_ORDER**2  # and twice as many brackets and separators, since an entry may come with its indices
MAX_RUN = 5_000_000  # characters in a word, or between two
MAX_TOTAL_DIGITS = 1_000_000_000  # in one triangle of a text, since a few megabytes of 1e99999 would fill memory
MAX_MATRICES = 10_000  # in one file
MAX_TOTAL_ENTRIES = 3 * MAX_ORDER**2  # in a list of matrices, since a line of a sparse form can declare millions
MAX_DEPTH = 6  # of lists, objects and structures: a matrix needs 2, and the rest is for what is around it
MAX_NESTING = 20  # of the brackets in an entry
MAX_OPERATIONS = 100  # in an entry
MAX_DEGREE = 64  # of the field that the roots in a matrix generate
MAX_IRRATIONAL_DIGITS = 600  # in an entry with a root, with its powers written out
MAX_VARIABLES = 500  # of a program
MAX_CONSTRAINTS = 1500  # of a program, with its bounds: the copositive matrix has a row for each inequality
MAX_COPOSITIVE_ORDER = 100  # of the matrix of a program over that cone
MAX_CP_ORDER = 50  # of a completely positive one, whose dual program has a variable for each fixed entry

ORDER_EXCEEDED = f"the matrix has more than {MAX_ORDER:,} rows or columns, which is the limit"
SIZE_EXCEEDED = f"the input is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit"
COUNT_EXCEEDED = f"there are more than {MAX_MATRICES:,} matrices, which is the limit"
DEPTH_EXCEEDED = f"this is nested more than {MAX_DEPTH} deep, which is the limit"
DIGITS_EXCEEDED = f"the entries have more than {MAX_TOTAL_DIGITS:,} digits in all, which is the limit"


class Exceeded(ValueError):
    """The input is beyond a limit, rather than faulty."""


def require_program_size(variables: int, constraints: int) -> None:
    if variables > MAX_VARIABLES or constraints > MAX_CONSTRAINTS:
        raise Exceeded(
            f"the program is beyond the limit of {MAX_VARIABLES} variables and {MAX_CONSTRAINTS:,} constraints, "
            "with its bounds"
        )


def require_cone_size(order: int, is_copositive: bool) -> None:
    if order > (most := MAX_COPOSITIVE_ORDER if is_copositive else MAX_CP_ORDER):
        raise Exceeded(f"the matrix has order {order}, and the limit for a program over this cone is {most}")
