"""CalculiX's stiffness (.sti) and mass (.mas) matrices: triplets of the upper triangle."""

from condest_core.formats import triangles
from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix


def read(content: bytes, reading: Reading) -> Matrix:
    matrix = entries.as_listed(
        entries.in_columns(content, 0, reading), entries.Header(base=1), reading
    )
    entries.doubt_unless_square(matrix, reading)
    if not triangles.lone_triangle(matrix):
        return triangles.completed(matrix, "general", reading)
    reading.details.append("one triangle of a symmetric matrix")
    return triangles.completed(matrix, "symmetric", reading)
