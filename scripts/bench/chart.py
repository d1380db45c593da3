"""Draw speed ratios as an SVG bar chart."""

from collections.abc import Sequence
from html import escape
from math import log2

LEFT, BARS, ROW, TOP = 120, 520, 20, 56
FASTER, SLOWER = "#7aa6d6", "#d68a7a"


def draw(rows: Sequence[tuple[str, float, float]]) -> str:
    """Each row is a name, its ratio and its target. The worst comes first.

    The scale is logarithmic, so that half as fast shows as plainly as twice as fast.
    """
    powers = [0, *(log2(value) for _, *values in rows for value in values)]
    low, high = min(powers) - 0.1, max(powers)

    def x(ratio: float) -> int:
        return round(LEFT + BARS * (log2(ratio) - low) / (high - low))

    width, height, even = LEFT + BARS + 50, TOP + ROW * len(rows) + 8, x(1)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        f'<text x="{LEFT}" y="20">Times as fast as h5py (csv: pandas).'
        " The mark is the target.</text>",
    ]
    for tick in (2**power for power in range(int(low), int(high) + 1)):
        parts += [
            f'<text x="{x(tick)}" y="{TOP - 12}" text-anchor="middle" fill="#666">{tick:g}</text>',
            f'<path d="M{x(tick)} {TOP - 8}V{height}" stroke="{"#666" if tick == 1 else "#ddd"}"/>',
        ]
    for i, (name, ratio, target) in enumerate(sorted(rows, key=lambda row: row[1])):
        y, end, mark = TOP + i * ROW, x(ratio), x(target)
        parts += [
            f'<text x="{LEFT - 8}" y="{y + 12}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="{min(even, end)}" y="{y}" width="{abs(end - even)}" height="14"'
            f' fill="{FASTER if ratio >= 1 else SLOWER}"/>',
            f'<rect x="{mark}" y="{y - 2}" width="2" height="18"/>',
            f'<text x="{max(end, mark, even) + 6}" y="{y + 12}">{ratio:.1f}</text>',
        ]
    return "\n".join([*parts, "</svg>", ""])
