"""What people use today. Each peer is imported when first called."""

import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path

import numpy as np


def _pick(vertices):
    x, y = vertices.astype(np.int64).T
    dx, dy = np.roll(x, -1) - x, np.roll(y, -1) - y
    return (abs(int((x * dy - y * dx).sum())) + int(np.gcd(dx, dy).sum())) // 2 + 1


def qhull(points):
    from scipy.spatial import ConvexHull

    return ConvexHull(points)


def scipy_test(points):
    return _pick(points[qhull(points).vertices]) == len(points)


def opencv_test(points):
    """Take points that are already int32 and C-ordered, so that no conversion is timed."""
    import cv2

    return _pick(cv2.convexHull(points)[:, 0]) == len(points)


def for_opencv(points):
    return np.ascontiguousarray(points, np.int32)


def opencv_mask_hull(mask):
    import cv2

    image = mask.view(np.uint8)
    contours, _ = cv2.findContours(image, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return cv2.convexHull(np.concatenate(contours)), cv2.countNonZero(image)


def opencv_missing(mask):
    import cv2

    filled = cv2.fillConvexPoly(np.zeros(mask.shape, np.uint8), opencv_mask_hull(mask)[0], 1)
    return np.argwhere(filled > mask)


def opencv_mask_test(mask):
    vertices, size = opencv_mask_hull(mask)
    return _pick(vertices[:, 0]) == size


def normaliz_count(points):
    from PyNormaliz import Cone

    return Cone(polytope=points.tolist()).NumberLatticePoints()


def normaliz_cone(rows, equations):
    from PyNormaliz import Cone

    def flipped(table):
        return [[*(-value for value in a), b] for *a, b in table]

    given = {"inhom_equations": flipped(equations)} if equations else {}
    return Cone(inhom_inequalities=flipped(rows), **given)


def normaliz_solutions(body):
    return normaliz_cone(body.rows.tolist(), body.equations.tolist()).NumberLatticePoints()


def normaliz_h_star(points):
    from PyNormaliz import Cone

    return tuple(Cone(polytope=list(map(list, points))).EhrhartSeries()[0])


def for_palp(sets):
    size, dimension = sets.shape[1:]
    layout = f"{size} {dimension}\n" + ("%d " * dimension + "\n") * size
    return (layout * len(sets) % tuple(sets.ravel().tolist())).encode()


def palp_forms(text, dimension):
    """Run the smallest build in Debian's `palp` that will do: the form takes one more axis."""
    program = f"poly-{dimension + 1}d.x"
    if not shutil.which(program):
        raise ImportError(f"PALP's {program} is not on the path")
    return subprocess.run([program, "-fA"], input=text, capture_output=True, check=True).stdout


def skimage_solidity(labels):
    from skimage.measure import regionprops_table

    return regionprops_table(labels, properties=["solidity"])


def latte_count(points):
    return _latte([[1, *point] for point in points], "--vrep")


def latte_solutions(body, timeout=None):
    """Take `Inequalities`. LattE puts the bound first, and lists which rows are equations."""
    rows = [
        [b, *(-value for value in a)] for *a, b in np.vstack([body.equations, body.rows]).tolist()
    ]
    count = len(body.equations)
    tail = " ".join(map(str, ["linearity", count, *range(1, count + 1)])) * bool(count)
    return _latte(rows, tail=tail, timeout=timeout)


def _latte(rows, *flags, tail="", timeout=None):
    """Run LattE's `count` from the PyPI package passagemath-latte-4ti2."""
    program = Path(distribution("passagemath-latte-4ti2").locate_file("sage_wheels/bin/count"))
    options = [*flags, "--irrational-primal", "--exponential", "--maxdet=200"]
    lines = [f"{len(rows)} {len(rows[0])}", *(" ".join(map(str, row)) for row in rows), tail]
    env = os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.defpath}"}  # it calls cddlib
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "polytope").write_text("\n".join(lines) + "\n")
        command = [program, *options, "polytope"]
        subprocess.run(
            command, cwd=folder, env=env, capture_output=True, check=True, timeout=timeout
        )
        return int(Path(folder, "numOfLatticePoints").read_text())


def opencv_defects(crops):
    """Find the dents of each ready-cropped region, along its outer contour only."""
    import cv2

    for crop in crops:
        contour = cv2.findContours(crop, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0][0]
        hull = cv2.convexHull(contour, returnPoints=False)
        if len(hull) > 3:
            with suppress(cv2.error):  # it refuses some contours that touch themselves
                cv2.convexityDefects(contour, hull)
