"""Files, errors, warnings, studies and summaries, on this machine and through a service."""

import datetime
import gc
import gzip
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import porebound
import pytest
from porebound.values import as_json, as_python
from support.command import CHANNEL_FLOW, IMPOSSIBLE, channel, outflow
from support.command import porebound as command
from support.paths import ROOT
from support.properties import GRID_DECK
from support.solve import box

EXAMPLES = ROOT / "api" / "examples"
quietly = pytest.mark.filterwarnings("ignore::porebound.PoreboundWarning")


def test_a_job_file_may_have_comments_and_names_files_from_its_folder(tmp_path, each_way):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "k #1.csv").write_text("k\n" + 8 * "1e-13\n")
    text = json.dumps(channel(name="a // b", permeability={"file": "k #1.csv"}), indent=1)
    text = f'// "Quoted\n{text[:-1]}, /* µ */ # End\n}}'
    (tmp_path / "model" / "job.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    result = porebound.solve("model/job.json", **each_way)
    assert (result.data["name"], outflow(result.data)) == ("a // b", pytest.approx(CHANNEL_FLOW))


@quietly
def test_a_deck_gives_what_the_command_line_gives(each_way):
    deck = EXAMPLES / json.loads((EXAMPLES / "faulted-deck.json").read_text())["deck"]["file"]
    expected = json.loads(command("run", deck, "-o", "out", "--json").stdout)
    result = porebound.solve(deck, **each_way)
    assert result.final["flow"]["wells"] == (expected["bounded"] or expected["unconstrained"])[
        "flow"
    ]["wells"]
    pressure = result.field("pressure")
    assert pressure.ndim == 3 and np.isfinite(pressure).sum() == expected["mesh"]["active_cells"]


@quietly
def test_includes_are_found_as_the_solver_finds_them(tmp_path, each_way):
    (tmp_path / "Inc").mkdir()
    (tmp_path / "Inc" / "rock.inc").write_text("include\n perm.gz /\n")
    (tmp_path / "Inc" / "perm.gz").write_bytes(gzip.compress(b"PERMX\n6*100 /\n"))
    (tmp_path / "Inc" / "mine").write_text("PORO\n6*0.25 /\n")
    (tmp_path / "grid").write_text(
        "RUNSPEC\nPATHS\n 'I' 'inc' /\n/\n"
        + GRID_DECK.replace("DX", "GRID\nDX")
        + "-- INCLUDE\n-- 'old' /\nINCLUDE -- rock\n '$I\\ROCK.INC' /\nINCLUDE\n 'a/poro' /\n"
        + "SCHEDULE\nINCLUDE\n 'absent' /\n"
    )
    mesh = {"file": "grid", "includes": {"poro": "Inc/mine"}}
    result = porebound.solve(channel(mesh=mesh, permeability=None), **each_way)
    assert outflow(result.data) == pytest.approx(9.869233e-14 / 1e-3 * 40 * 1e5 / 30)
    assert result.field("porosity") == pytest.approx(0.25)


@quietly
def test_an_include_may_be_empty(tmp_path, each_way):
    (tmp_path / "empty").touch()
    (tmp_path / "grid").write_text(GRID_DECK + "INCLUDE\n empty /\nPERMX\n6*100 /\n")
    result = porebound.solve(channel(mesh=Path("grid"), permeability=None), **each_way)
    assert result.field("permeability")[..., 0] == pytest.approx(9.869233e-14)


def test_a_damaged_include_is_named(tmp_path, each_way):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"PERMX\n6*100 /\n")[:15])
    (tmp_path / "grid").write_text(GRID_DECK + "INCLUDE\n cut.gz /\n")
    with pytest.raises(porebound.InvalidJob, match="cut.gz.*damaged"):
        porebound.solve(channel(mesh=Path("grid"), permeability=None), **each_way)


def test_two_includes_of_one_name_are_not_taken_for_one(tmp_path, remote):
    for folder, factor in (("a", 2), ("b", 3)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "all").write_text("INCLUDE\n edit /\n")
        (tmp_path / folder / "edit").write_text(f"MULTIPLY\nPERMX {factor} /\n/\n")
    keywords = "PERMX\n6*100 /\nINCLUDE\n 'a/all' /\nINCLUDE\n 'b/all' /\n"
    (tmp_path / "grid").write_text(GRID_DECK + keywords)
    with pytest.raises(porebound.InvalidJob, match="/mesh/file: .*a/edit and .*b/edit"):
        porebound.solve(channel(mesh=Path("grid"), permeability=None), **remote)


@pytest.mark.parametrize(
    "day", [datetime.datetime(2020, 1, 31), pd.Timestamp("2020-01-31"), np.datetime64("2020-01-31")]
)
def test_a_day_is_written_as_a_decks_date_takes_it(day):
    assert as_json(as_python(day), "/deck/date") == "2020-01-31"


def test_every_mistake_comes_with_its_field(each_way):
    with pytest.raises(porebound.InvalidJob) as raised:
        porebound.solve(channel(fluid={"viscosity": "1 bar"}, gravty=[0, -9.8]), **each_way)
    assert {entry.pointer for entry in raised.value.errors} == {"/fluid/viscosity", "/gravty"}
    assert "gravity" in str(raised.value)
    assert pickle.loads(pickle.dumps(raised.value)).errors == raised.value.errors


@pytest.mark.parametrize(
    ("permeability", "said"),
    [
        (np.ones((4, 2)), r"permeability\.npy.*\(4, 2\).*transpose"),
        ({"file": "absent.csv"}, "absent.csv"),
        ([np.ones((2, 4)), "1 mD"], "real numbers"),
        (np.ones((2, 4), complex), "real numbers"),
        (float("nan"), "finite"),
        (len, "cannot hold"),
    ],
)
def test_a_bad_value_is_refused_by_its_field(each_way, permeability, said):
    with pytest.raises(porebound.InvalidJob, match=said) as raised:
        porebound.solve(channel(permeability=permeability), **each_way)
    assert raised.value.pointer.startswith("/permeability")


def test_a_job_with_no_solution_fails(each_way):
    with pytest.raises(porebound.JobFailed) as raised:
        porebound.solve(IMPOSSIBLE, **each_way)
    assert raised.value.code == "no_solution"


def test_a_warning_comes_once_from_the_users_line(each_way):
    with pytest.warns(porebound.PoreboundWarning) as caught:
        porebound.solve(channel(permeability=np.full((2, 4), 1e-5)), **each_way)
    assert [(entry.message.code, entry.filename) for entry in caught] == [
        ("unlikely_value", __file__)
    ]


def test_without_a_solver_the_remedies_are_named(monkeypatch, tmp_path):
    monkeypatch.setenv("POREBOUND_PROGRAM", str(tmp_path / "absent"))
    with pytest.raises(porebound.PoreboundError, match="PATH.*server="):
        porebound.solve(channel())


def test_files_are_kept_only_where_asked(tmp_path, each_way):
    porebound.solve(channel(), output="kept", **each_way)
    path = porebound.solve(channel(), **each_way).file("solution.vtu")
    gc.collect()
    assert {"result.json", "solution.vtu"} <= {path.name for path in (tmp_path / "kept").iterdir()}
    assert not path.parent.exists()


def test_a_result_never_shows_the_files_of_a_later_run(tmp_path):
    (tmp_path / "notes.txt").touch()
    first = porebound.solve(channel(), output=".")
    second = porebound.solve(channel(permeability=2e-13), output=".")
    assert second.files == ["result.json", "solution.vtu"]
    assert second.field("permeability")[..., 0] == pytest.approx(2e-13)

    studies = [porebound.ensemble(channel(), thickness=[b], output="study") for b in (1, 2)]
    assert studies[1].field("thickness") == pytest.approx(2)
    for earlier in (first, studies[0]):
        with pytest.raises(porebound.PoreboundError, match="replaced.*own output folder"):
            earlier.field("pressure")


def test_a_pickled_result_has_its_fields_and_no_token(each_way):
    pickled = pickle.dumps(porebound.solve(channel(), **each_way))
    gc.collect()
    assert pickle.loads(pickled).field("permeability")[..., 0] == pytest.approx(1e-13)
    assert not each_way or each_way["token"].encode() not in pickled


def test_the_jobs_unit_holds_for_every_form_of_member(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model/job.json").write_text(json.dumps(channel(permeability={"unit": "mD"})))
    np.save("k.npy", np.full(8, 40))
    np.save("model/k.npy", np.full(8, 999))
    members = [np.int64(10), "0.02 D", [30, 1], Path("k.npy"), {"array": np.full(8, 50)}]
    study = porebound.ensemble("model/job.json", permeability=members)
    expected = 9.869233e-16 * np.array([10, 20, 30, 40, 50])
    assert study.field("permeability")[:, 0, 0, 0] == pytest.approx(expected)


def test_the_rows_of_a_data_frame_are_the_members():
    frame = pd.DataFrame(np.repeat([[20], [30]], 8, axis=1), columns=range(1, 9))
    job = channel(thickness={"array": np.ones(8), "unit": "ft"})
    for study in (
        porebound.ensemble(job, thickness=frame),
        porebound.study(job, {"/thickness/array": frame}),
        porebound.study(job, runs=[{"/thickness/array": row} for row in frame.to_numpy()]),
    ):
        assert study.table["flow:xmax"] == pytest.approx(CHANNEL_FLOW * 0.3048 * np.array([20, 30]))


def test_an_ensemble_is_one_study_with_a_table_for_pandas(each_way):
    beds = np.random.default_rng(2).lognormal(4, 1, (3, 2, 1))
    thicknesses = [1, 2, 3]
    study = porebound.ensemble(
        channel(permeability={"unit": "mD"}, formulation="tpfa"),
        permeability=np.tile(beds, 4),
        thickness=thicknesses,
        **each_way,
    )
    flows = beds.mean(axis=(1, 2)) * 9.869233e-16 / 1e-3 * 1e5 / 2 * thicknesses
    assert pd.DataFrame(study.table)["flow:xmax"].to_numpy() == pytest.approx(flows)
    assert study.field("permeability")[:, :, :1, 0] == pytest.approx(beds * 9.869233e-16)
    assert "3 of 3 runs" in repr(study)


def test_a_run_that_fails_is_warned_of_and_leaves_nan(each_way):
    with pytest.warns(porebound.PoreboundWarning, match="runs_failed: In 1 of 2 runs"):
        study = porebound.study(
            IMPOSSIBLE, {"/boundaries/0/flux": np.array([-1e-6, -1])}, output="out", **each_way
        )
    assert study.table["flow:xmax"] == pytest.approx([1e-6, np.nan], nan_ok=True)
    assert outflow(json.loads(open("out/runs/0/result.json").read())) == pytest.approx(1e-6)
    with pytest.raises(porebound.JobFailed):
        study[1]


def test_a_study_names_the_member_at_fault(each_way):
    members = [np.full((2, 4), 1e-13), np.full((3, 4), 1e-13)]
    with pytest.raises(porebound.InvalidJob, match=r"\(3, 4\)") as raised:
        porebound.ensemble(channel(), permeability=members, **each_way)
    assert raised.value.pointer.startswith("/runs/1/")


def test_the_summary_is_in_the_jobs_units_and_keeps_text_as_text():
    result = porebound.solve(channel(name="<b>&", probes={"<i>": [1, 0.5]}))
    assert "probe <i>" in repr(result) and "1.5 bar" in repr(result)
    assert "&lt;b&gt;&amp;" in result._repr_html_() and "<i>" not in result._repr_html_()


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
@pytest.mark.parametrize(("cells", "layer"), [((4, 3), None), ((4, 3, 2), 1)])
def test_a_plot_shows_each_cells_value_at_its_place(formulation, cells, layer):
    permeability = 1e-13 * np.random.default_rng(3).uniform(1, 2, cells[::-1])
    job = channel(mesh=box(cells, cells), permeability=permeability, formulation=formulation)
    result = porebound.solve(job)
    ax = result.plot("pressure", layer=layer, vmin=1, vmax=2)
    assert ax.collections[0].get_clim() == (1, 2)
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for (j, i), pressure in np.ndenumerate(result.field("pressure")[layer or ...]):
        x, y = ax.transData.transform([i + 0.3, j + 0.6]).astype(int)
        colour = ax.collections[0].to_rgba(pressure / 1e5, bytes=True)
        assert pixels[y, x].astype(int) == pytest.approx(np.array(colour, int), abs=2)
