"""Integers as text. Python refuses to convert those of over 4,300 digits; `Decimal` does not."""

from decimal import Decimal


def spelled(value: int, separator: str = "") -> str:
    return format(Decimal(value), separator + "f")


def spelled_point(point: tuple[int, ...]) -> str:
    return f"({', '.join(map(spelled, point))}{',' * (len(point) == 1)})"


def parsed(text: str | int) -> int:
    return int(Decimal(text))
