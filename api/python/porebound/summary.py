"""A result in a few lines, as text and as HTML. Job figures are in the job's own units."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .documents import Json

_MAX_ROWS = 40
_STUDY_FIGURES = ("flow:", "well_", "source:", "probe", "travel_time:", "lorenz", "pressure_")


class Summary(NamedTuple):
    title: str
    rows: list[tuple[str, str]]
    warnings: list[dict[str, str]]


def display_unit(data: Json, measure: str) -> tuple[str, float]:
    """The name and the SI size of the unit in which the job gives that measure."""
    default = {"name": {"pressure": "Pa", "rate": "m3/s", "time": "s"}.get(measure, "m"), "size": 1}
    unit = data.get("display_units", {}).get(measure, default)
    is_per_metre = measure == "rate" and data["mesh"].get("per_metre")
    return unit["name"] + (" per metre" if is_per_metre else ""), unit["size"]


def of_job(data: Json) -> Summary:
    def show(value: float | None, measure: str) -> str:
        name, size = display_unit(data, measure)
        return "none" if value is None else f"{value / size:.5g} {name}"

    def show_level(place: Json) -> str:
        measure = "head" if "head" in place else "pressure"
        return show(place[measure], measure)

    stage = data["bounded"] or data["unconstrained"]
    flow, pressure = stage["flow"], stage["pressure"]
    rows = [("pressure", " to ".join(show(pressure[end], "pressure") for end in ("min", "max")))]
    if flow.get("bounds_added") or flow.get("bounds_removed"):
        rows.append(("added by the bounds", show(flow["bounds_added"], "rate")))
        rows.append(("removed by the bounds", show(flow["bounds_removed"], "rate")))
    for name, outflow in flow["boundaries"].items():
        rows.append((f"out through {name}", show(outflow, "rate")))
    for name, well in flow.get("wells", {}).items():
        rows.append((f"in at well {name}", f"{show(well['rate'], 'rate')} at {show_level(well)}"))
    for name, label in (("sources", "in from sources"), ("storage", "released from storage")):
        if flow.get(name):
            rows.append((label, show(flow[name], "rate")))
    for name, probe in stage.get("probes", {}).items():
        rows.append((f"probe {name}", show_level(probe)))
    for name, particles in data.get("particles", {}).items():
        median = particles["travel_time"]["median"]
        rows.append((f"median travel time of {name}", show(median, "time")))

    mesh = data["mesh"]
    title = f"{data['formulation']} on {mesh['cells']:,} cells in {mesh['dimension']}D"
    if "series" in data:
        title += f", at {show(data['series']['times'][-1], 'time')}"
    title += f", solved in {data['timings']['total']:.2g} s"
    return Summary(_named(data, title), rows, data["warnings"])


def of_study(
    data: Json, table: Mapping[str, NDArray[Any]], warnings: list[dict[str, str]]
) -> Summary:
    rows = []
    for name, column in table.items():
        if name.startswith(_STUDY_FIGURES) and column.dtype.kind in "if":
            least, median, most = np.nanpercentile(column, [0, 50, 100])
            rows.append((name, f"{least:.5g} to {most:.5g}, median {median:.5g}"))

    succeeded = sum(run["state"] == "succeeded" for run in data["runs"])
    title = f"{succeeded} of {len(data['runs'])} runs succeeded; figures in SI units"
    return Summary(_named(data, title), rows, warnings)


def as_text(summary: Summary) -> str:
    rows = _shortened(summary.rows)
    width = max((len(label) for label, _ in rows), default=0)
    lines = [f"  {label:{width}}  {value}" for label, value in rows]
    notes = [f"Warning ({entry['code']}): {entry['message']}" for entry in summary.warnings]
    return "\n".join([summary.title, *lines, *notes])


def as_html(summary: Summary) -> str:
    rows = "".join(
        f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(value)}</td></tr>'
        for label, value in _shortened(summary.rows)
    )
    notes = "".join(
        f"<p><b>Warning ({escape(entry['code'])}):</b> {escape(entry['message'])}</p>"
        for entry in summary.warnings
    )
    return f"<p><b>{escape(summary.title)}</b></p><table>{rows}</table>{notes}"


def _named(data: Json, title: str) -> str:
    return f"{data['name']}: {title}" if data.get("name") else title


def _shortened(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    if len(rows) <= _MAX_ROWS:
        return rows
    return [*rows[:_MAX_ROWS], (f"and {len(rows) - _MAX_ROWS} more", "")]
