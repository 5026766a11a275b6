"""Whether a set is digital convex: a quick search for a witness, and then a count of its hull."""

from typing import NamedTuple

from .._driver.answering import answer_many
from .._driver.group import Group
from .._driver.pointset import PointSet
from .._driver.proofs import Point, find_proof
from .._driver.question import Answers, Question
from .._quickhull import quickhull
from .._reading.masks import as_ragged
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._scan.scan import Scan
from .._tables.ragged import Ragged
from .counts import count
from .lists import list_points
from .tiles import count_if_tiles


class Verdict(NamedTuple):
    convex: bool
    method: str  # what settled it
    witness: Point | None = None  # if one came with it


def decide(
    points: PointSet, method: str = "auto", *, reduce: bool = True, is_reported: bool = True
) -> Task[Verdict]:
    """Test one set. If the method `is_reported`, it is the one that the manual's table gives."""
    if points.is_empty:
        return Verdict(convex=True, method="pick" if method == "auto" else method)
    # On many sheared points, the search for a midpoint takes as long as all the rest.
    if method == "auto" and not is_reported and not points.axis_runs and points.dense_runs:
        return (yield from _by_counting(points, method))
    if method == "auto" and points.is_whole:
        if proof := (yield from find_proof(points, unless_counted=not is_reported)):
            return Verdict(convex=False, method=proof.method, witness=proof.witness)
        if points.dimension <= 2 and not points.dense_runs and points.points().dtype.hasobject:
            method = "quickhull"  # which needs no sort, dear on Python integers
    if method == "quickhull":
        return Verdict(quickhull.is_convex(points.points()), method)
    if method == "scan":
        scan = Scan(points.polytope, points.runs_in, reduce=reduce)
        found = yield from scan.missing(1, may_stop=True)
        return Verdict(not any(map(len, found)), method)
    return (yield from _by_counting(points, method))


def _by_counting(points: PointSet, method: str) -> Task[Verdict]:
    most = points.most_size
    method, total = yield from count(points, method, enough=most)
    return Verdict(total <= most and total == points.size, method)


def is_convex(points: PointSet, method: str = "auto", *, reduce: bool = True) -> Task[bool]:
    return (yield from decide(points, method, reduce=reduce, is_reported=False)).convex


def find_witness(points: PointSet) -> Task[Point]:
    """Return a missing point of a set that is not convex."""
    if proof := (yield from find_proof(points)):
        return proof.witness
    return tuple((yield from list_points(points, limit=1, missing=True))[0].tolist())


def _staged_verdicts(group: Group) -> Task[Answers]:
    totals, statuses = yield from group.counts()
    return totals == group.sizes(), statuses


convex = Question(_staged_verdicts, is_convex)


def are_convex(sets: Ragged | Array) -> Task[Array]:
    """Test many sets, or a stack of masks."""
    if (counts := count_if_tiles(sets)) is not None:
        return counts[0] == counts[1]
    (verdicts,) = yield from answer_many([convex], as_ragged(sets), stops_at_witness=True)
    return verdicts
