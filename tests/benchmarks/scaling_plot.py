"""Time and memory against unknowns, on logarithmic axes."""

import math

SERIES = (("total", "seconds on two threads", "#1f5fa8"), ("peak_memory_mb", "peak MB", "#b5541c"))


def x_of(unknowns):
    return 60 + 160 * (math.log10(unknowns) - 3.3)


def y_of(value):
    return 300 - 55 * (math.log10(value) + 1)


def svg(runs):
    parts = ['<rect width="560" height="345" fill="white"/>']
    for power in range(-1, 5):
        y = y_of(10**power)
        parts.append(f'<path d="M60 {y:.0f}H540" stroke="#ddd"/>')
        parts.append(f'<text x="54" y="{y + 4:.0f}" text-anchor="end">{10**power:,}</text>')
    for power in range(4, 7):
        x = x_of(10**power)
        parts.append(f'<path d="M{x:.0f} 25V300" stroke="#ddd"/>')
        parts.append(f'<text x="{x:.0f}" y="316" text-anchor="middle">{10**power:,}</text>')
    parts.append('<text x="300" y="336" text-anchor="middle">unknowns</text>')
    for key, label, colour in SERIES:
        points = [(x_of(run["unknowns"]), y_of(run[key])) for run in runs]
        line = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3" fill="{colour}"/>' for x, y in points]
        x, y = points[2]
        parts.append(f'<text x="{x + 8:.0f}" y="{y + 16:.0f}" fill="{colour}">{label}</text>')
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 560 345" font-size="12"'
    return "\n".join([head + ' font-family="sans-serif">', *parts, "</svg>", ""])
