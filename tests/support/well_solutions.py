"""The drawdown of wells, by methods that share nothing with the solver's.

Each function returns the pressure at the well over that far away, for a rate of 1, a viscosity of 1
and the permeabilities as given.
"""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

# A square of side 1 acts on a well at its centre as a circle of this radius.
SQUARE_RADIUS = 0.5394


def heat_kernel(x, source, times, length, closed):
    """On a rod whose ends are closed or held at 0: by images at first, and later by modes."""
    x, source = x[..., None], source[..., None]
    early, late = times[times < 0.1 * length**2], times[times >= 0.1 * length**2]
    low, high = (1 if end else -1 for end in closed)
    images = [(1, source), (low, -source), (high, 2 * length - source)]
    images += [(low * high, source + way * 2 * length) for way in (-1, 1)]
    first = sum(sign * np.exp(-((x - at) ** 2) / (4 * early)) for sign, at in images)

    shape = np.cos if closed[0] else np.sin
    waves = (np.arange(5) + (2 - sum(closed)) / 2) * np.pi / length
    weights = np.where(waves > 0, 2, 1) / length
    then = (weights * shape(waves * x) * shape(waves * source)) @ np.exp(-np.outer(waves**2, late))
    return np.concatenate([first / np.sqrt(4 * np.pi * early), then], axis=-1)


def green_of_box(points, sources, size, closed, radius):
    """Newman's product of the three heat kernels, integrated over time. Distances are lengthened to
    sqrt(d^2 + radius^2), which puts a point on a well's axis at its rim."""
    step = 0.7
    times = np.exp(np.arange(np.log(radius**2 / 60), np.log(6 * max(size) ** 2), step))
    product = np.exp(-(radius**2) / (4 * times))
    for d in range(3):
        product = product * heat_kernel(points[..., d], sources[..., d], times, size[d], closed[d])
    return step * product @ times


def mapped_radius(radius, direction, stretch):
    """The rim becomes an ellipse, which acts as a circle with the mean of its half-axes."""
    along = direction * stretch / np.linalg.norm(direction * stretch)
    rim = np.linalg.svd(direction[None])[2][1:] * stretch
    return radius * np.linalg.svd(rim - np.outer(rim @ along, along))[1].mean()


def in_box(size, k, closed, paths, radius, rates=(1,)):
    """Of the first of some straight wells, each with one pressure, by boundary elements.

    The box has a corner at the origin, and `closed` has a pair of flags for each axis.
    """
    stretch = 1 / np.sqrt(k)
    start, end = np.array(paths[0], float)
    rim = mapped_radius(radius, (end - start) / np.linalg.norm(end - start), stretch)
    mapped = np.array(paths, float) * stretch
    # Elements shrink toward the ends, where the inflow peaks, but stay longer than the radius.
    count = int(np.clip(np.sqrt(np.linalg.norm(mapped[0, 1] - mapped[0, 0]) / rim), 2, 14))
    cuts = (1 - np.cos(np.linspace(0, np.pi, count + 1)))[:, None] / 2
    knots = [a + cuts * (b - a) for a, b in mapped]
    starts = np.vstack([line[:-1] for line in knots])
    chords = np.vstack([np.diff(line, axis=0) for line in knots])
    lengths = np.linalg.norm(chords, axis=1)
    middles = starts + chords / 2

    # Gauss's points crowd, by a hyperbolic sine, where an element is nearest to the middle.
    offsets = middles[:, None] - starts
    foot = (offsets * chords).sum(axis=2) / lengths
    gap = np.sqrt(np.maximum((offsets**2).sum(axis=2) - foot**2, 0) + rim**2)
    low, high = np.arcsinh(-foot / gap)[..., None], np.arcsinh((lengths - foot) / gap)[..., None]
    nodes, weights = np.polynomial.legendre.leggauss(10)
    angles = low + (high - low) * (nodes + 1) / 2
    fractions = (foot[..., None] + gap[..., None] * np.sinh(angles)) / lengths[:, None]
    weights = weights * (high - low) / 2 * gap[..., None] * np.cosh(angles) / lengths[:, None]
    sources = starts[:, None] + fractions[..., None] * chords[:, None]
    green = green_of_box(middles[:, None, None], sources, size * stretch, closed, rim)

    owners = np.repeat(np.eye(len(paths)), count, axis=0)
    conductance = owners.T @ np.linalg.solve((green * weights).sum(axis=2), owners)
    return np.linalg.solve(conductance, rates)[0] * stretch.prod()


def in_layers(outer_radius, levels, kh, kv, screen, radius):
    """Of a vertical well on the axis of a layered cylinder, by fine finite volumes in r and z."""
    marks = np.unique(np.round([*levels, *screen], 9))
    crowded = (1 - np.cos(np.linspace(0, np.pi, 25)[:-1])) / 2
    z = np.append(marks[:-1, None] + np.diff(marks)[:, None] * crowded, marks[-1])
    heights, middles = np.diff(z), (z[1:] + z[:-1]) / 2
    layer = np.searchsorted(levels, middles) - 1
    kh, kv = np.asarray(kh)[layer], np.asarray(kv)[layer]
    r = np.geomspace(radius, outer_radius, 61)

    def chain(links):
        steps = scipy.sparse.diags([-1, 1], [0, 1], (len(links), len(links) + 1))
        return steps.T @ scipy.sparse.diags(links) @ steps

    radial = 2 * np.pi * kh * heights / np.log(r[1] / r[0])
    vertical = 2 / (heights[1:] / kv[1:] + heights[:-1] / kv[:-1])
    matrix = scipy.sparse.kron(chain(np.ones(len(r) - 2)), scipy.sparse.diags(radial))
    matrix += scipy.sparse.kron(scipy.sparse.diags(np.pi * np.diff(r**2)), chain(vertical))
    to_well, to_edge = np.zeros((2, len(r) - 1, len(heights)))
    to_well[0] = 2 * radial * (min(screen) < middles) * (middles < max(screen))
    to_edge[-1] = 2 * radial
    matrix += scipy.sparse.diags((to_well + to_edge).ravel())
    pressure = scipy.sparse.linalg.spsolve(matrix.tocsc(), to_well.ravel())
    return 1 / (to_edge.ravel() @ pressure)


def on_fine_grid(kh, cell, radius):
    """By two-point fluxes on unit squares [j, i] and Peaceman's radius. A kh of 0 is inactive.

    The sides of the grid are held at 0, and the well is at the centre of cell (i, j).
    """
    active = kh > 0
    index, kh = np.cumsum(active).reshape(active.shape) - 1, kh.astype(float)
    pairs = [np.stack([n[:-1], n[1:]])[:, a[:-1] & a[1:]] for n, a in [(index, active), (index.T, active.T)]]
    first, second = np.hstack(pairs)
    harmonic = 2 / (1 / kh[active][first] + 1 / kh[active][second])
    links = scipy.sparse.csr_matrix((harmonic, (first, second)), (active.sum(),) * 2)
    links += links.T
    to_edge = np.zeros(active.shape)
    to_edge[[0, -1]] += 2
    to_edge[:, [0, -1]] += 2
    matrix = scipy.sparse.diags(links @ np.ones(active.sum()) + (kh * to_edge)[active]) - links
    source = np.arange(active.sum()) == index[cell[1], cell[0]]
    pressure = scipy.sparse.linalg.spsolve(matrix.tocsc(), source.astype(float))
    return pressure[source][0] + np.log(0.1985 / radius) / (2 * np.pi * kh[cell[1], cell[0]])


def beside_a_corner(corner, place, radius):
    """In a layer with kh = 1 that lacks the quadrant of greater x and lesser y, by the map z^(2/3).

    Returns the potential at the well, and a formula for it elsewhere.
    """
    offset = complex(place[0] - corner[0], place[1] - corner[1])
    image = abs(offset) ** (2 / 3) * np.exp(2j / 3 * (np.angle(offset) % (2 * np.pi)))
    rim = radius * 2 / 3 * abs(offset) ** (-1 / 3)

    dx, dy = f"(x - {corner[0]})", f"(y - {corner[1]})"
    angle = f"(2/3 * (0.75*pi + atan2(-{dx} - {dy}, {dy} - {dx})))"
    length = f"hypot({dx}, {dy})^(2/3)"
    u, v = f"{length}*cos{angle} - ({image.real})", f"{length}*sin{angle}"
    field = f"-log(hypot({u}, {v} - {image.imag}) * hypot({u}, {v} + {image.imag})) / (2*pi)"
    return -np.log(rim * 2 * image.imag) / (2 * np.pi), field
