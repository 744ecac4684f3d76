"""The natural cubic spline through some points, in exact fractions."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import isqrt

ROOT_DIGITS = 30


def square_root(value: Fraction) -> Fraction:
    """To at least 30 digits, and exact if the root is a fraction, so that a tie stays a tie."""
    scale = 10**ROOT_DIGITS
    root = isqrt(value.numerator * value.denominator * scale**2)
    return Fraction(root, value.denominator * scale)


@dataclass(frozen=True)
class Piece:
    """From one point to the next: y = a + b·t + c·t² + d·t³, where t = x − start."""

    start: Fraction
    end: Fraction
    a: Fraction
    b: Fraction
    c: Fraction
    d: Fraction

    def at(self, x: Fraction) -> Fraction:
        t = x - self.start
        return self.a + t * (self.b + t * (self.c + t * self.d))

    def crest(self) -> Fraction | None:
        """The x between its ends at which it stops rising and starts to fall."""
        discriminant = self.c**2 - 3 * self.b * self.d
        if discriminant <= 0 or (self.c > 0 and not self.d):
            return None
        root = square_root(discriminant)
        # Two forms of the same root. Each is used where it subtracts no near equals.
        t = self.b / (root - self.c) if self.c <= 0 else -(self.c + root) / (3 * self.d)
        return self.start + t if 0 < t < self.end - self.start else None


@dataclass(frozen=True)
class Spline:
    pieces: tuple[Piece, ...]

    def piece_at(self, x: Fraction) -> Piece:
        return next((piece for piece in self.pieces if x < piece.end), self.pieces[-1])

    def at(self, x: Fraction) -> Fraction:
        return self.piece_at(x).at(x)

    def highest(self) -> tuple[Fraction, Fraction]:
        """Its highest (x, y) from the first point to the last. Of equals, the first."""
        candidates = []
        for piece in self.pieces:
            candidates.append((piece.start, piece.a))
            if (x := piece.crest()) is not None:
                candidates.append((x, piece.at(x)))
        last = self.pieces[-1]
        return max([*candidates, (last.end, last.at(last.end))], key=lambda point: point[1])


def natural_spline(points: Iterable[tuple[Fraction, Fraction]]) -> Spline:
    """Through two or more points, in any order, no two of which have the same x."""
    xs, ys = zip(*sorted(points), strict=True)
    widths = [right - left for left, right in pairwise(xs)]
    slopes = [(ys[i + 1] - ys[i]) / width for i, width in enumerate(widths)]

    # Each point's c is half the second derivative there, and is zero at both ends. The rest solve
    # a tridiagonal system: sweep down to give c[i] = known[i] − share[i] · c[i + 1], then back up.
    share, known = [Fraction(0)], [Fraction(0)]
    for i in range(1, len(widths)):
        pivot = 2 * (widths[i - 1] + widths[i]) - widths[i - 1] * share[-1]
        share.append(widths[i] / pivot)
        known.append((3 * (slopes[i] - slopes[i - 1]) - widths[i - 1] * known[-1]) / pivot)
    c = [Fraction(0)] * len(xs)
    for i in reversed(range(len(widths))):
        c[i] = known[i] - share[i] * c[i + 1]

    pieces = []
    for i, width in enumerate(widths):
        b, d = slopes[i] - width * (2 * c[i] + c[i + 1]) / 3, (c[i + 1] - c[i]) / (3 * width)
        pieces.append(Piece(xs[i], xs[i + 1], ys[i], b, c[i], d))
    return Spline(tuple(pieces))
