"""The tables and figures of Green and Kolesar (1997), recomputed and compared with the print."""

from lagpsa.paper.comparison import published_table1, published_table2, score
from lagpsa.paper.figures import figure1, figure2
from lagpsa.paper.tables import staff_as_published, table1, table2

__all__ = [
    "figure1",
    "figure2",
    "published_table1",
    "published_table2",
    "score",
    "staff_as_published",
    "table1",
    "table2",
]
