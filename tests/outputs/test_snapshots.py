"""The VTU and PVD files, read by meshio and held against closed forms."""

from xml.etree import ElementTree

import meshio
import numpy as np
import pytest


def series(folder, field):
    entries = ElementTree.parse(folder / f"{field}.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), meshio.read(folder / entry.get("file"))) for entry in entries]


def test_a_piston_drives_the_shock_of_rankine_and_hugoniot(tenon):
    frames = series(tenon("flow/moving-piston", "output.snapshots=4"), "gas")
    assert [time for time, _ in frames] == pytest.approx([0, 0.1, 0.2, 0.3])
    for time, mesh in frames:
        assert mesh.points[:, 0].min() == pytest.approx(time)
        assert mesh.point_data["mesh_displacement"][:, 0].max() == pytest.approx(time)
    last = frames[-1][1]
    x = last.points[last.cells_dict["quad"]].mean(axis=1)[:, 0]
    pressure, velocity = (last.cell_data_dict[name]["quad"] for name in ("pressure", "velocity"))
    assert pressure[(x > 0.35) & (x < 0.5)] == pytest.approx(2.92665, rel=0.005)
    assert velocity[(x > 0.35) & (x < 0.5), 0] == pytest.approx(1, rel=0.005)
    assert pressure[x > 0.7] == pytest.approx(1)


def test_a_plate_under_a_sine_takes_its_shape(tenon):
    solver = "fields.plate.solver"
    folder = tenon(
        "plate/plate-clamped",
        "a=1",
        "h=0.01",
        "E=12 * (1 - 0.316^2) / h^3",
        f"{solver}.kinematics=Linear",
        f"{solver}.boundaries.all=SimplySupported",
        f"{solver}.pressure=4 * pi^4 * sin(pi * x) * sin(pi * y)",
    )
    [(_, mesh)] = series(folder, "plate")
    x, y, _ = np.pi * mesh.points.T
    assert len(mesh.cells_dict["triangle"]) == 2 * 32 * 32
    assert mesh.point_data["displacement"][:, 2] == pytest.approx(-np.sin(x) * np.sin(y), abs=0.003)


def test_a_volume_of_several_compressed_blocks_is_whole_and_the_right_way_round(tenon):
    axis = "(breaks: [0, 1], cells: [40])"
    folder = tenon(
        "flow/shock-tube",
        f"fields.gas.mesh=Block(x: {axis}, y: {axis}, z: {axis})",
        'fields.gas.solver.initial=(density: "1 + x + 2 * y + 3 * z", velocity: (0, 0, 0), pressure: 1)',
        "results={}",
        "expect={}",
        "time.end=1e-3",
        "output.snapshots=2",
    )
    _, mesh = series(folder, "gas")[0]
    corners = mesh.points[mesh.cells_dict["hexahedron"]]
    assert np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]) == pytest.approx(np.full(40**3, 40.0**-3))
    assert mesh.cell_data["density"][0].ravel() == pytest.approx(1 + corners.mean(axis=1) @ [1, 2, 3])


def test_every_new_mesh_fills_the_box_above_the_bulge(tenon):
    frames = series(tenon("motion/mesh-bulge", "fields.box.mover=Regrid", "height=0.8"), "box")
    assert len({len(mesh.points) for _, mesh in frames}) > 1
    for time, mesh in frames:
        corners = mesh.points[mesh.cells_dict["triangle"], :2]
        areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
        assert areas.min() > 0
        assert areas.sum() == pytest.approx(1 - 0.4 * time, abs=0.003)
