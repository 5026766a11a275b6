"""The syntax of Normaliz's input files: from their text to a matrix of each type."""

import re
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._api.input import MAX_DIMENSION
from ..._runtime.kernel import Array
from .rows import numbers

# By type, the columns of a matrix less the dimension of the space.
_MATRICES = {
    "polytope": -1,
    "vertices": 1,
    "cone": 0,
    "integral_closure": 0,
    "subspace": 0,
    "inequalities": 0,
    "equations": 0,
    "strict_inequalities": 0,
    "inhom_inequalities": 1,
    "inhom_equations": 1,
}
_VECTORS = ("signs", "strict_signs", "grading", "dehomogenization")
_SHORTHANDS = ("nonnegative", "total_degree")
_CONSTRAINTS = ("constraints", "hom_constraints")
_READ_IF_EMPTY = ("lattice", "congruences", "inhom_congruences", "excluded_faces")
NO_ORTHANT = "no_pos_orth_def"
# What only other goals use: a polynomial to integrate, and limits on the output.
_SETTINGS = re.compile(
    r"\bpolynomial\s[^;]*;|\b(nr_coeff_quasipol|expansion_degree|face_codim_bound|decimal_digits"
    r"|block_size_hollow_tri)\s+-?\d+"
)
_WORD = re.compile(r"[<>]=|[\[\];=<>~]|[^\s\[\],;=<>~]+")
_TERM = re.compile(r"([+-]|^)([\d./]*(?:[eE][+-]?\d+)?)\*?(?:x\[(\d{1,9})\])?", re.ASCII)
_OLD_BLOCK = re.compile(
    r"\s*(\d{1,9})\s+(\d{1,9})(\s[-+\d/.eE\s]*?)(?<![\w.])([a-z_]{2,})\b", re.ASCII
)


class Input(NamedTuple):
    """A file in which signs, shorthands and constraints have become matrices of their types."""

    space: int
    blocks: dict[str, Array]  # by type, all its rows; a vector is one row
    options: set[str]  # the goals, and NO_ORTHANT


def parse(text: str) -> Input:
    text = _SETTINGS.sub(" ", _without_comments(text))
    words = _WORD.findall(text if re.search(r"\bamb_space\b", text) else _modernised(text))
    if words[:1] != ["amb_space"]:
        raise ValueError("this Normaliz file must begin with amb_space")
    if "~" in words:
        raise _unread("congruences")
    options = {word for word in words if word[0].isupper() or word == NO_ORTHANT}
    items = _Items([word for word in words[1:] if word not in options])
    pieces: dict[str, list[Array]] = {}
    for kind, rows in items:
        pieces.setdefault(kind, []).append(np.atleast_2d(rows))
    return Input(items.space, {kind: np.vstack(rows) for kind, rows in pieces.items()}, options)


def _unread(kind: str) -> ValueError:
    return ValueError(
        f"this Normaliz file has {kind[:40]}; only generators, inequalities and equations in the "
        "standard lattice are read"
    )


def _without_comments(text: str) -> str:
    return re.sub(r"/\*.*?(\*/|\Z)", _blank, text, flags=re.DOTALL)


def _blank(comment: re.Match[str]) -> str:
    if not comment[1]:
        raise ValueError("a comment in this Normaliz file is never closed")
    return " "


def _modernised(text: str) -> str:
    """Rewrite a file of Normaliz 2, where a matrix has its two sizes above and its type below.

    As in Normaliz, the data ends at the first word that is no number, and even goals are ignored.
    """
    spaces = set()
    items = []
    end = 0
    while block := _OLD_BLOCK.match(text, end):
        height, width, entries, kind = block.groups()
        if kind not in (*_MATRICES, *_VECTORS):
            raise _unread(kind)
        if int(width) <= _MATRICES.get(kind, 0) or (kind in _VECTORS and int(height) != 1):
            raise ValueError(f"the {kind} of this Normaliz file cannot be {height} by {width}")
        spaces.add(int(width) - _MATRICES.get(kind, 0))
        items.append(f"{kind} {'' if kind in _VECTORS else height} {entries}")
        end = block.end()
    if not items or re.match(r"\s*[-+\d]", text[end:]):
        raise ValueError(
            "each matrix of this Normaliz file needs two sizes above, and a type below"
        )
    if len(spaces) > 1:
        raise ValueError("the matrices of this Normaliz file differ in their dimension")
    return f"amb_space {spaces.pop()} {' '.join(items)}"


def _numbers(words: list[str], width: int) -> Array:
    return numbers(words, width, "Normaliz", takes_decimals=True)  # which it defines as exact


class _Items:
    """The items after `amb_space`, each as a type of matrix and its rows."""

    def __init__(self, words: list[str]) -> None:
        self._words = deque(words)
        self.space = 0 if self._skips("auto") else self._count()
        if self.space > MAX_DIMENSION + 1:  # as `polytope` has a column less
            raise ValueError(
                f"this Normaliz file has amb_space {self.space}, and a set has at most "
                f"{MAX_DIMENSION} coordinates"
            )

    def __iter__(self) -> Iterator[tuple[str, Array]]:
        shorthands = []  # they need the dimension, which with `auto` a later item may give
        while self._words:
            kind = self._next()
            if kind in _MATRICES:
                matrix = self._matrix(_MATRICES[kind])
                if kind == "strict_inequalities":
                    _require_integers(matrix, kind)
                yield "cone" if kind == "integral_closure" else kind, matrix
            elif kind in ("signs", "strict_signs"):
                yield kind.replace("signs", "inequalities"), self._signs(kind)
            elif kind in _VECTORS:
                yield kind, _require_integers(self._vector(), kind)
            elif kind in _SHORTHANDS:
                shorthands.append(kind)
            elif kind in _CONSTRAINTS:
                count = self._count()
                is_symbolic = self._skips("symbolic")
                for _ in range(count):
                    yield self._constraint(kind == "hom_constraints", is_symbolic)
            elif kind != ";" and not (kind in _READ_IF_EMPTY and self._skips("0")):
                raise _unread(kind) if re.fullmatch("[a-z_]{2,}", kind) else self._misfit()
        if "nonnegative" in shorthands:
            yield "inequalities", np.eye(self._width(0), dtype=object)
        if "total_degree" in shorthands:
            yield "grading", np.ones(self._width(0), object)

    def _signs(self, kind: str) -> Array:
        signs = _require_integers(self._vector(), kind)
        if abs(signs).max() > 1:
            raise ValueError(f"the {kind} of this Normaliz file must be -1, 0 or 1")
        return np.diag(signs)[signs != 0]

    def _misfit(self) -> ValueError:
        space = self.space or "auto"
        return ValueError(f"its Normaliz matrix does not fit amb_space {space} and its own size")

    def _next(self) -> str:
        if not self._words:
            raise self._misfit()
        return self._words.popleft()

    def _skips(self, word: str) -> bool:
        return bool(self._words and self._words[0] == word and self._words.popleft())

    def _until(self, end: str) -> list[str]:
        return list(iter(self._next, end))

    def _count(self, most: int = 10**9, word: str | None = None) -> int:
        word = self._next() if word is None else word
        if not re.fullmatch(r"[0-9]{1,9}", word) or int(word) > most:
            raise ValueError(f"this Normaliz file has {word[:20]!r} for a number up to {most:,}")
        return int(word)

    def _width(self, extra: int, found: int | None = None) -> int:
        """Return the columns of an item. With `amb_space auto`, the first in brackets sets them."""
        self.space = self.space or (0 if found is None else found - extra)
        if min(self.space, self.space + extra) < 1 or found not in (None, self.space + extra):
            raise self._misfit()
        return self.space + extra

    def _row(self, width: int, is_sparse: bool) -> list[str]:
        if not is_sparse:
            self._skips(";")
            return [self._next() for _ in range(width)]
        row = ["0"] * width
        for entry in self._until(";"):
            columns, _, value = entry.partition(":")
            ends = [self._count(width, end) for end in columns.split("..")]
            if not 0 < ends[0] <= ends[-1]:
                raise self._misfit()
            row[ends[0] - 1 : ends[-1]] = [value] * (ends[-1] - ends[0] + 1)
        return row

    def _bracketed(self) -> list[str]:
        return [word for word in self._until("]") if word != ";"]

    def _vector(self) -> Array:
        if self._skips("unit_vector"):
            if not (axis := self._count(self._width(0))):
                raise self._misfit()
            return np.eye(self.space, dtype=object)[axis - 1]
        is_bracketed = self._skips("[")
        row = (
            self._bracketed() if is_bracketed else self._row(self._width(0), self._skips("sparse"))
        )
        return _numbers(row, self._width(0, len(row)))[0].astype(object)

    def _matrix(self, extra: int) -> Array:
        if self._skips("unit_matrix"):
            return np.eye(self._width(extra), dtype=object)
        transposed = self._skips("transpose")
        rows = []
        if self._skips("["):
            while not self._skips("]"):
                if not self._skips(";"):
                    rows.append(self._bracketed() if self._skips("[") else [])
                    if not rows[-1] or len(rows[-1]) != len(rows[0]):
                        raise self._misfit()
        elif count := self._count():
            columns = self._width(extra)
            height, width = (columns, count) if transposed else (count, columns)
            is_sparse = self._skips("sparse")
            if count > len(self._words):  # so no size that a file merely claims is allocated
                raise self._misfit()
            rows = [self._row(width, is_sparse) for _ in range(height)]
        if not rows:
            return np.empty((0, self._width(extra)), np.int64)
        matrix = _numbers([word for row in rows for word in row], len(rows[0]))
        matrix = matrix.T.copy() if transposed else matrix
        self._width(extra, matrix.shape[1])
        return matrix

    def _constraint(self, is_homogeneous: bool, is_symbolic: bool) -> tuple[str, Array]:
        """Return a constraint as the row that is ≥ 0 or = 0, with its constant last."""
        size = self._width(-is_homogeneous)
        if is_symbolic:
            text = re.sub(r"(?<![\d.]) | (?![\d.])", "", " ".join(self._until(";")))
            sides = re.fullmatch(r"([^<=>]*)([<>]?=?)(.*)", text)
            left, relation, right = sides.groups() if sides else ("", "", "")
            row = self._linear(left, size) - self._linear(right, size)
        else:
            *left_words, relation, right = self._row(size + 2, is_sparse=False)
            row = _numbers([*left_words, right], size + 1)[0].astype(object)
            row[-1] = -row[-1]
        is_strict = relation in ("<", ">")
        if relation not in ("=", "<=", ">=", "<", ">") or (is_strict and is_homogeneous):
            raise self._misfit()
        row = _require_integers(row, "strict constraint") if is_strict else row
        row = -row if relation[0] == "<" else row
        row[-1] -= is_strict
        kind = "equations" if relation == "=" else "inequalities"
        if is_homogeneous or not (row[-1] or is_strict):
            return kind, row[None, : self.space]
        return f"inhom_{kind}", row[None]

    def _linear(self, text: str, size: int) -> Array:
        row = np.zeros(size + 1, object)
        terms = list(_TERM.finditer(text))
        if not text or "".join(term[0] for term in terms) != text:
            raise ValueError(f"{text[:40]!r} in this Normaliz file is not linear in x[1], x[2], …")
        for sign, factor, axis in (term.groups() for term in terms):
            if not (factor or axis) or not 0 < int(axis or 1) <= size:
                raise self._misfit()
            value = Fraction(_numbers([sign + (factor or "1")], 1).item())
            row[int(axis) - 1 if axis else size] += value
        return row


def _require_integers(values: Array, kind: str) -> Array:
    if (values % 1).any():
        raise ValueError(f"this Normaliz file has fractions in its {kind}; scale them away")
    return values
