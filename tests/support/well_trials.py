"""Seeded models of wells whose drawdown is known, in families.

`python3 -m support.well_trials FIRST END [FAMILY...]`, from tests/, prints the table of docs/wells.md
for that range of seeds.
"""

import itertools
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np
import scipy.ndimage

from support import well_solutions
from support.models import MILLIDARCY
from support.solve import box, formula, solve

FORMULATIONS = ["rt0", "vms", "tpfa", "mimetic"]
DOUBTS = {"well_index_capped", "well_index_uncertain", "formulation_unsuited", "keyword_not_applied"}
FULL_SCREEN, SHORT_SCREEN, VARIED_ROCK = 0.03, 0.10, 0.10
K, VISCOSITY, RATE, FAR_PRESSURE = 1e-13, 1e-3, 1e-4, 2e7
PASCALS = RATE * VISCOSITY / K
CELLS = 7
OPEN_SIDES = [(False, False), (False, False), (True, True)]


@dataclass
class Trial:
    job: dict
    drawdown: float  # As well_solutions gives it.
    tolerance: float
    about: str


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def anywhere_in(rng, cell, widths):
    """A cell's centre, a corner, the middle of a side or any other point, in plan."""
    within = [(0.5, 0.5), (0, 0), (0.5, 0), *rng.uniform(0, 1, (3, 2))][rng.integers(6)]
    return (np.add(cell, within) * widths).tolist()


def write_mesh(rng, kind, size, counts, path):
    """A box whose inner pillars are moved at random. For tetrahedra, so are its inner levels."""
    shape = np.add(counts, 1)
    index = np.arange(shape.prod()).reshape(shape)
    points = np.stack(np.indices(shape), axis=-1).astype(float)
    points[1:-1, 1:-1, :, :2] += rng.uniform(-0.2, 0.2, (shape[0] - 2, shape[1] - 2, 1, 2))
    if kind == "tetrahedra":
        points[:, :, 1:-1, 2] += rng.uniform(-0.2, 0.2, (shape[0], shape[1], shape[2] - 2))

    cells = []
    for i, j in np.ndindex(*counts[:2]):
        ring = [index[i, j], index[i + 1, j], index[i + 1, j + 1], index[i, j + 1]]
        a, b, c, d = np.roll(ring, rng.integers(2), axis=0)
        bases = [np.array(ring)] if kind == "hexahedra" else np.array([[a, b, c], [a, c, d]])
        for base, k in itertools.product(bases, range(counts[2])):
            if kind == "tetrahedra":
                column = np.sort(base[:, k : k + 2], axis=0).T.ravel()
                cells += [column[first : first + 4] for first in range(3)]
            else:
                cells.append(base[:, k : k + 2].T.ravel())
    name = {"hexahedra": "hexahedron", "prisms": "wedge", "tetrahedra": "tetra"}[kind]
    meshio.write_points_cells(path, points.reshape(-1, 3) * size / counts, [(name, np.array(cells))])
    return {"file": str(path)}


def keywords(arrays):
    return "".join(name + "\n" + "\n".join(f"{value:.12g}" for value in values.ravel()) + " /\n"
                   for name, values in arrays.items())


def write_grid(spacing, kh, kv, active, path):
    """Blocks whose arrays are [k, j, i] from the floor up, with the floor at z = 0."""
    nz, ny, nx = active.shape
    arrays = {"DX": spacing[0], "DY": spacing[1], "DZ": spacing[2], "ACTNUM": active}
    arrays |= {name: k * K / MILLIDARCY for name, k in [("PERMX", kh), ("PERMY", kh), ("PERMZ", kv)]}
    text = f"DIMENS\n{nx} {ny} {nz} /\nTOPS\n{nx * ny}*{-nz * spacing[2]} /\n"
    from_top = {name: np.broadcast_to(values, active.shape)[::-1] for name, values in arrays.items()}
    path.write_text(text + keywords(from_top))
    return {"file": str(path)}


def job_of(mesh, size, paths, radius, closed=OPEN_SIDES, rates=(1,), pressure=FAR_PRESSURE):
    planes = [f"abs({axis} - {end * size[d]}) < 1e-6" for d, axis in enumerate("xyz")
              for end in (0, 1) if not closed[d][end]]
    return {
        "mesh": mesh,
        "fluid": {"viscosity": VISCOSITY},
        "boundaries": [{"where": " || ".join(planes), "pressure": pressure}],
        "wells": [{"path": np.array(path).tolist(), "radius": radius, "rate": RATE * rate}
                  for path, rate in zip(paths, rates)],
    }


class Aquifer:
    """Uniform rock, in cells from 1 to 200 times as wide as they are thick."""

    def __init__(self, rng, folder, layers, kinds=("box", "hexahedra", "prisms", "tetrahedra")):
        self.kind = rng.choice(kinds)
        self.height = rng.uniform(3, 8)
        self.widths = self.height * log_uniform(rng, 1, 200) * np.array([1, rng.uniform(1, 1.5)])
        self.counts = np.array([CELLS, CELLS, layers])
        self.size = np.append(self.widths, self.height) * self.counts
        self.k = np.array([1, rng.choice([1, 1, 0.3]), rng.choice([1, 0.1])])
        self.radius = rng.uniform(0.05, 0.12)
        self.mesh = box(self.size.tolist(), self.counts.tolist())
        if self.kind != "box":
            self.mesh = write_mesh(rng, self.kind, self.size, self.counts, folder / "mesh.vtu")

    def full_screen(self, place):
        return [[*place, self.size[2]], [*place, 0]]

    def trial(self, paths, tolerance, closed=OPEN_SIDES, rates=(1,)):
        job = job_of(self.mesh, self.size, paths, self.radius, closed, rates)
        drawdown = well_solutions.in_box(self.size, self.k, closed, paths, self.radius, rates)
        places = np.round(np.array(paths) * self.counts / self.size, 2).tolist()
        about = f"{self.kind} {self.widths[0] / self.height:.0f}:1 x{self.counts[2]}, k {self.k}, {places}"
        return Trial(job | {"permeability": (K * self.k).tolist()}, drawdown, tolerance, about)


def full_screen(rng, folder):
    aquifer = Aquifer(rng, folder, rng.integers(1, 4))
    return aquifer.trial([aquifer.full_screen(anywhere_in(rng, (3, 3), aquifer.widths))], FULL_SCREEN)


def dipping(rng, folder):
    """A vertical well in a corner-point grid whose beds dip by up to 20 degrees."""
    aquifer = Aquifer(rng, folder, rng.integers(1, 4), ["box"])
    dip, (nx, ny, nz) = rng.uniform(0, np.radians(20)), aquifer.counts
    x, y = np.meshgrid(*(np.arange(CELLS + 1) * width for width in aquifer.widths))
    twice = [np.repeat(np.arange(count + 1), 2)[1:-1] for count in (nz, ny, nx)]
    depths = np.add.outer(twice[0] * aquifer.height, np.tan(dip) * x[np.ix_(*twice[1:])])
    arrays = {"COORD": np.stack([x, y, 0 * x, x, y, 0 * x + depths.max()], axis=-1), "ZCORN": depths}
    arrays |= {f"PERM{axis}": np.full(nx * ny * nz, k * K / MILLIDARCY) for axis, k in zip("XYZ", aquifer.k)}
    (folder / "grid.grdecl").write_text(f"DIMENS\n{nx} {ny} {nz} /\n" + keywords(arrays))

    place, thickness = anywhere_in(rng, (3, 3), aquifer.widths), aquifer.size[2]
    path = [[*place, -np.tan(dip) * place[0] - depth] for depth in (0, thickness)]
    job = job_of({"file": str(folder / "grid.grdecl")}, aquifer.size, [path], aquifer.radius)

    # Along and across the beds, the well is deviated.
    size = aquifer.size * [1 / np.cos(dip), 1, np.cos(dip)]
    along, shift = place[0] / np.cos(dip), thickness * np.sin(dip) / 2
    path = [[along - shift, place[1], size[2]], [along + shift, place[1], 0]]
    drawdown = well_solutions.in_box(size, aquifer.k, OPEN_SIDES, [path], aquifer.radius)
    about = (f"{aquifer.widths[0] / aquifer.height:.0f}:1 x{nz}, k {aquifer.k}, "
             f"{np.degrees(dip):.0f} degrees, at {np.round(place / aquifer.widths, 2)}")
    return Trial(job, drawdown, FULL_SCREEN, about)


def near_walls(rng, folder):
    """Within a cell and a half of a closed side or a given pressure, or of two in a corner."""
    aquifer = Aquifer(rng, folder, rng.integers(1, 3))
    place = anywhere_in(rng, (3, 3), aquifer.widths)
    closed = list(OPEN_SIDES)
    for d in range(rng.integers(1, 3)):
        cells = rng.choice([0.5, log_uniform(rng, 0.03, 1.5)])
        place[d] = max(cells * aquifer.widths[d], 8 * aquifer.radius)
        closed[d] = (bool(rng.random() < 0.7), False)
    trial = aquifer.trial([aquifer.full_screen(place)], FULL_SCREEN, closed)
    trial.about += f", closed {closed[0][0]} {closed[1][0]}"
    return trial


def two_wells(rng, folder):
    aquifer = Aquifer(rng, folder, rng.integers(1, 3))
    place, angle = anywhere_in(rng, (3, 3), aquifer.widths), rng.uniform(0, 2 * np.pi)
    distance = max(log_uniform(rng, 0.03, 1.5) * aquifer.widths[0], 12 * aquifer.radius)
    other = place + distance * np.array([np.cos(angle), np.sin(angle)])
    rates = (1, rng.choice([1, 0.3, 2, -1]))
    trial = aquifer.trial([aquifer.full_screen(at) for at in (place, other)], FULL_SCREEN, rates=rates)
    trial.about += f", rates {rates}"
    if rng.random() < 0.4:
        paths = [aquifer.full_screen(at) for at in (other, place)]
        rise = well_solutions.in_box(aquifer.size, aquifer.k, OPEN_SIDES, paths, aquifer.radius, rates[::-1])
        del trial.job["wells"][1]["rate"]
        trial.job["wells"][1]["pressure"] = FAR_PRESSURE + PASCALS * rise
        trial.about += ", the second by its pressure"
    return trial


def deviated(rng, folder):
    """From the roof to the floor, over up to two cells in plan."""
    aquifer = Aquifer(rng, folder, rng.integers(1, 4))
    place = anywhere_in(rng, (3, 3), aquifer.widths)
    reach = rng.uniform(-1, 1, 2) * aquifer.widths * log_uniform(rng, 0.05, 1)
    return aquifer.trial([[[*(place - reach), aquifer.size[2]], [*(place + reach), 0]]], FULL_SCREEN)


def horizontal(rng, folder):
    aquifer = Aquifer(rng, folder, rng.integers(1, 5))
    place, angle = anywhere_in(rng, (3, 3), aquifer.widths), rng.choice([0, rng.uniform(0, np.pi)])
    reach = rng.uniform(0.5, 1.5) * aquifer.widths * [np.cos(angle), np.sin(angle)]
    z = rng.choice([0.5, rng.uniform(0.15, 0.85)]) * aquifer.size[2]
    return aquifer.trial([[[*(place - reach), z], [*(place + reach), z]]], SHORT_SCREEN)


def short_screen(rng, folder):
    """Inside one cell, or through just one."""
    aquifer = Aquifer(rng, folder, rng.integers(2, 6))
    place, layer = anywhere_in(rng, (3, 3), aquifer.widths), rng.integers(aquifer.counts[2])
    length = rng.choice([1, rng.uniform(0.4, 1)])
    bottom = layer + rng.uniform(0, 1 - length)
    path = [[*place, level * aquifer.height] for level in (bottom + length, bottom)]
    return aquifer.trial([path], SHORT_SCREEN)


def layered_trial(rng, folder, kh, screen, tolerance):
    """A layer with no permeability is inactive. The screen is counted in layers from the floor."""
    height = rng.uniform(3, 8)
    width, radius = height * log_uniform(rng, 1, 200), rng.uniform(0.05, 0.12)
    kv = kh * rng.choice([1, 0.1])
    active = np.broadcast_to(kh[:, None, None] > 0, (len(kh), CELLS, CELLS))
    mesh = write_grid([width, width, height], kh[:, None, None], kv[:, None, None], active,
                      folder / "grid.grdecl")
    place, screen = anywhere_in(rng, (3, 3), width), height * np.array(screen)
    job = job_of(mesh, [CELLS * width] * 3, [[[*place, z] for z in screen[::-1]]], radius)

    # Off the centre, the square acts as a slightly smaller circle.
    outer = well_solutions.SQUARE_RADIUS * CELLS * width
    outer *= 1 - np.sum((np.array(place) - CELLS * width / 2) ** 2) / outer**2
    levels = height * np.arange(len(kh) + 1)
    drawdown = well_solutions.in_layers(outer, levels, kh + 1e-14, kv + 1e-14, screen, radius)
    about = (f"{width / height:.0f}:1, kh {np.array2string(kh, precision=2)}, kv/kh {kv.sum() / kh.sum():.1f}, "
             f"at {np.round(np.array(place) / width, 2)}, screen {np.round(screen / height, 2)}")
    return Trial(job, drawdown, tolerance, about)


def layers(rng, folder):
    """Through all of four layers, or through those between two shales. One may be inactive."""
    kh = np.exp(rng.normal(0, 1.2, 4))
    screen = (0, 4)
    if rng.random() < 0.5:
        kh[[0, 3]], screen = 1e-7, (1, 3)
    if rng.random() < 0.4:
        kh[rng.integers(1, 3)] = 0
    return layered_trial(rng, folder, kh, screen, FULL_SCREEN)


def one_of_the_layers(rng, folder):
    kh, layer = np.exp(rng.normal(0, 1.2, 4)), rng.integers(4)
    return layered_trial(rng, folder, kh, (layer, layer + 1), SHORT_SCREEN)


def between_barriers(rng, folder):
    """In one of three equal layers, which a multiplier or a tiny kz may part."""
    height, radius, multiplier = rng.uniform(3, 8), rng.uniform(0.05, 0.12), log_uniform(rng, 1e-7, 1)
    width, by_multiplier = height * log_uniform(rng, 1, 200), rng.random() < 0.6
    path = folder / "grid.grdecl"
    kv = 1 if by_multiplier else multiplier**2
    mesh = write_grid([width, width, height], 1, kv, np.ones((3, CELLS, CELLS), bool), path)
    levels, kv = height * np.array([0, 0.999, 1, 2, 2.001, 3]), np.full(5, float(kv))
    if by_multiplier:
        path.write_text(f"{path.read_text()}MULTZ\n{3 * CELLS**2}*{multiplier} /\n")
        kv[[1, 3]] = 1 / (1 + 1000 * (1 / multiplier - 1))

    place, screen = [CELLS * width / 2] * 2, (2 * height, height)
    job = job_of(mesh, [CELLS * width] * 3, [[[*place, z] for z in screen]], radius)
    outer = well_solutions.SQUARE_RADIUS * CELLS * width
    drawdown = well_solutions.in_layers(outer, levels, np.ones(5), kv, screen, radius)
    about = f"{width / height:.0f}:1, " + (f"MULTZ {multiplier:.1e}" if by_multiplier else f"kv {kv[0]:.1e}")
    return Trial(job, drawdown, SHORT_SCREEN, about)


def stepped_edge(rng, folder):
    """In one of the three cells around a corner of the inactive ones."""
    height, count = rng.uniform(3, 8), rng.integers(1, 3)
    width, radius = height * log_uniform(rng, 1, 200), rng.uniform(0.05, 0.12)
    active = np.ones((count, 10, 10), bool)
    active[:, :5, 5:] = False
    mesh = write_grid([width, width, height], 1, 0.1, active, folder / "grid.grdecl")
    within = [(0.5, 0.5), rng.uniform(0.1, 0.9, 2)][rng.integers(2)]
    place = np.add([(4, 4), (4, 5), (5, 5)][rng.integers(3)], within) * width

    at_well, field = well_solutions.beside_a_corner([5 * width] * 2, place, radius)
    far = -2 * np.log(5 * width) * (2 / 3) / (2 * np.pi)
    pressure = formula(f"{FAR_PRESSURE} + {PASCALS / (count * height)} * ({field} - ({far}))")
    path = [[*place, count * height], [*place, 0]]
    job = job_of(mesh, [10 * width] * 3, [path], radius, pressure=pressure)
    about = f"{width / height:.0f}:1 x{count}, at {np.round(place / width, 2)}"
    return Trial(job, (at_well - far) / (count * height), FULL_SCREEN, about)


def ragged_edge(rng, folder):
    """Beside a staircase of inactive cells, or among scattered ones."""
    height, count = rng.uniform(3, 8), rng.choice([1, 2, 7])
    width, radius = height * log_uniform(rng, 1, 200), rng.uniform(0.05, 0.12)
    j, i = np.indices((9, 9)) - 4
    active = (rng.random((9, 9)) > 0.2) | ((j == 0) & (i >= 0))
    if rng.random() < 0.7:
        angle = rng.uniform(0, 2 * np.pi)
        active = i * np.cos(angle) + j * np.sin(angle) < rng.uniform(0.1, 1.2)
    active &= scipy.ndimage.label(active)[0] == scipy.ndimage.label(active)[0][4, 4]
    mesh = write_grid([width, width, height], 1, 0.1, np.array([active] * count), folder / "grid.grdecl")

    parts = 15
    within = [(7, 7), rng.integers(2, 13, 2)][rng.integers(2)]
    place = (4 + (np.array(within) + 0.5) / parts) * width
    job = job_of(mesh, [9 * width] * 3, [[[*place, count * height], [*place, 0]]], radius)
    fine = np.kron(active, np.ones((parts, parts))) > 0
    drawdown = well_solutions.on_fine_grid(fine, np.add(within, 4 * parts), radius * parts / width)
    around = "/".join("".join(".#"[not cell] for cell in row) for row in active[3:6, 3:6])
    about = f"{width / height:.0f}:1 x{count}, at {np.round(place / width, 2)} in {around}"
    return Trial(job, drawdown / (count * height), FULL_SCREEN, about)


def varied_rock(rng, folder):
    """Each column of cells has its own rock, with a standard deviation of ln k up to 1."""
    height, count = rng.uniform(3, 8), rng.integers(1, 3)
    width, radius = height * log_uniform(rng, 1, 200), rng.uniform(0.05, 0.12)
    deviation, parts = rng.uniform(0.2, 1), 15
    kh = np.exp(rng.normal(0, deviation, (9, 9)))
    mesh = write_grid([width, width, height], kh, kh / 10, np.ones((count, 9, 9), bool), folder / "grid.grdecl")

    within = [(7, 7), rng.integers(2, 13, 2)][rng.integers(2)]
    place = (4 + (np.array(within) + 0.5) / parts) * width
    job = job_of(mesh, [9 * width] * 3, [[[*place, count * height], [*place, 0]]], radius)
    fine = np.kron(kh, np.ones((parts, parts)))
    drawdown = well_solutions.on_fine_grid(fine, np.add(within, 4 * parts), radius * parts / width)
    about = f"{width / height:.0f}:1 x{count}, at {np.round(place / width, 2)}, deviation {deviation:.2f}"
    return Trial(job, drawdown / (count * height), VARIED_ROCK, about)


def regional_flow(rng, folder):
    """In a uniform flow, which over one cell drops by up to a third of the well's drawdown."""
    aquifer = Aquifer(rng, folder, rng.integers(1, 3))
    place, angle = anywhere_in(rng, (3, 3), aquifer.widths), rng.uniform(0, 2 * np.pi)
    trial = aquifer.trial([aquifer.full_screen(place)], FULL_SCREEN)
    share = log_uniform(rng, 0.01, 1 / 3)
    slope = share * PASCALS * trial.drawdown / aquifer.widths * [np.cos(angle), np.sin(angle)]
    regional = f"({slope[0]}) * (x - {place[0]}) + ({slope[1]}) * (y - {place[1]})"
    trial.job["boundaries"][0]["pressure"] = formula(f"{FAR_PRESSURE} + {regional}")
    trial.about += f", {share:.0%} a cell"
    return trial


def in_plan(rng, folder):
    """In 2D, with an anisotropy of up to 1000 at any angle to the cells."""
    width, radius = log_uniform(rng, 5, 500), rng.uniform(0.05, 0.12)
    ratio, angle = log_uniform(rng, 1, 1000), rng.choice([0, rng.uniform(0, np.pi)])
    place, stretch = anywhere_in(rng, (10, 10), width), ratio**0.25
    dx, dy, c, s = f"(x - {place[0]})", f"(y - {place[1]})", np.cos(angle), np.sin(angle)
    r = f"hypot(({c}*{dx} + {s}*{dy})/{stretch}, ({c}*{dy} - {s}*{dx})*{stretch})"
    pressure = formula(f"{FAR_PRESSURE} - {PASCALS} * log({r} / {10 * width}) / (2*pi)")
    job = {
        "mesh": box([21 * width] * 2, [21, 21]),
        "fluid": {"viscosity": VISCOSITY},
        "permeability": {"principal": [K * stretch**2, K / stretch**2], "angle": angle},
        "boundaries": [{"pressure": pressure}],
        "wells": [{"at": place, "radius": radius, "rate": RATE}],
    }
    drawdown = np.log(10 * width / (radius * (stretch + 1 / stretch) / 2)) / (2 * np.pi)
    about = f"{width:.0f} m, anisotropy {ratio:.0f} at {angle:.2f}, {np.round(np.array(place) / width, 2)}"
    return Trial(job, drawdown, FULL_SCREEN, about)


FAMILIES = {family.__name__: family for family in [
    full_screen, layers, dipping, near_walls, stepped_edge, ragged_edge, two_wells, deviated, in_plan,
    horizontal, short_screen, one_of_the_layers, between_barriers, varied_rock, regional_flow]}


def make(family, seed, folder):
    return FAMILIES[family](np.random.default_rng([seed, *family.encode()]), folder)


def attempt(trial, formulation, folder):
    """Returns the relative error of the first well's drawdown, and the warnings that doubt it."""
    solution = solve(trial.job | {"formulation": formulation}, folder / formulation)
    drawdown = solution.final["flow"]["wells"]["well1"]["pressure"] - FAR_PRESSURE
    return drawdown / (PASCALS * trial.drawdown) - 1, DOUBTS & set(solution.warnings)


def print_table(seeds, families):
    print("| wells |", " | ".join(f"`{name}`" for name in FORMULATIONS), "|")
    for family in families:
        unwarned = {name: [] for name in FORMULATIONS}
        for seed in seeds:
            with tempfile.TemporaryDirectory() as folder:
                trial = make(family, seed, Path(folder))
                for name, errors in unwarned.items():
                    error, doubts = attempt(trial, name, Path(folder))
                    errors += [] if doubts else [abs(error)]
        cells = [f"{100 * max(errors, default=0):.1f} % ({len(seeds) - len(errors)})"
                 for errors in unwarned.values()]
        print(f"| {family} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    print_table(range(int(sys.argv[1]), int(sys.argv[2])), sys.argv[3:] or FAMILIES)
