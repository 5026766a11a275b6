"""The result of `check`."""

import math
from typing import TYPE_CHECKING

from .._driver.pointset import PointSet
from .._questions import convexity, counts
from .._questions.convexity import Verdict
from .._regions.stored_images import StoredImage
from .._runtime import memory
from .._runtime.digits import spelled, spelled_point
from .._runtime.lazy import lazy
from .._runtime.progress import showing
from .._runtime.tasks import finish
from . import chunked as blockwise
from .hull import Hull
from .input import as_source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Report:
    """A verdict on digital convexity, and the evidence for it. True if the set is convex.

    Attributes
    ----------
    convex : bool
    n_points : int
        The number of distinct points.
    dimension : int
        The number of coordinates.
    method : str
        The algorithm that settled the verdict.
    witness : tuple of int, or None
        A point of the hull that the set lacks. This and the rest are computed on first use.
    hull : Hull
    n_lattice_points, n_missing : int
    solidity : float
        n_points / n_lattice_points; 1.0 for the empty set.

    Examples
    --------
    >>> from digiconvex import check
    >>> report = check([(0, 0), (2, 2)])
    >>> bool(report), report.witness
    (False, (1, 1))
    """

    def __init__(self, points: PointSet, verdict: Verdict, progress: bool | None) -> None:
        points.detach()
        self._points = points
        self._verdict = verdict
        self._progress = progress
        self.convex = verdict.convex
        self.method = verdict.method
        self.dimension = points.dimension

    def __bool__(self) -> bool:
        return self.convex

    @property
    def n_points(self) -> int:
        with showing(self._progress):
            return self._points.size

    @lazy
    def witness(self) -> tuple[int, ...] | None:
        if self.convex:
            return None
        return self._verdict.witness or finish(convexity.find_witness(self._points), self._progress)

    @lazy
    def hull(self) -> Hull:
        return Hull(self._points, self._progress)

    @lazy
    def n_lattice_points(self) -> int:
        if self.convex:
            return self.n_points
        return finish(counts.count(self._points), self._progress).total

    @property
    def n_missing(self) -> int:
        return self.n_lattice_points - self.n_points

    @property
    def solidity(self) -> float:
        return 1.0 if self.convex else self.n_points / self.n_lattice_points

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the set, its hull and the missing points in 1 to 3 dimensions; return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from digiconvex import check
        >>> check([(0, 0), (2, 2)]).plot().get_title()
        'not digital convex'
        """
        from ..plot._canvas import draw_set  # which builds on this package

        return draw_set(self._drawn(), self.convex, self._headline(), ax)

    def _drawn(self) -> PointSet:
        return self._points

    def _headline(self) -> str:
        return "digital convex" if self.convex else "not digital convex"

    def _rows(self) -> list[tuple[str, str]]:
        """Return what is known so far, as showing a report must not start a computation."""
        rows = [("n_points", spelled(self.n_points, ",")), ("dimension", str(self.dimension))]
        rows.append(("method", self.method))
        if self.convex or "n_lattice_points" in vars(self):
            rows.append(("n_lattice_points", spelled(self.n_lattice_points, ",")))
            rows.append(("n_missing", spelled(self.n_missing, ",")))
            rows.append(("solidity", f"{self.solidity:.6g}"))
        if witness := vars(self).get("witness"):
            rows.append(("witness", spelled_point(witness)))
        return rows

    def __repr__(self) -> str:
        lines = [f"  {name:<17}{value}" for name, value in self._rows()]
        return "\n".join([f"Report: {self._headline()}", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in self._rows())
        return f'<table><tr><th colspan="2">{self._headline()}</th></tr>{rows}</table>'


class ChunkedReport(Report):
    """The report on a mask that is read in blocks."""

    def __init__(self, chunked: blockwise.Chunked, method: str, progress: bool | None) -> None:
        self._chunked = chunked
        self._summary = finish(chunked.summary(), progress)
        points = blockwise.summarised(self._summary)
        super().__init__(points, finish(convexity.decide(points, method), progress), progress)
        if isinstance(
            chunked, StoredImage
        ):  # a file may be closed or changed later; a graph cannot
            self.witness  # noqa: B018

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | ({"_chunked": None} if isinstance(self._chunked, StoredImage) else {})

    @lazy
    def witness(self) -> tuple[int, ...] | None:
        if self.convex:
            return None
        return finish(blockwise.first_missing(self._chunked, self._summary), self._progress)

    def _drawn(self) -> PointSet:
        if self._chunked is None or not memory.fits(4 * math.prod(self._chunked.source.shape)):
            raise ValueError("the mask cannot be loaded whole to be drawn; check a part of it")
        return PointSet(as_source(self._chunked.source))
