"""Queensferry in OpenSees as an expert would script it: one plane model on a sparse solver, with
each stay removed and put back. It leaves out sag and impact, in OpenSees's favour.
"""

import time

import numpy as np

from tests.support.bridges import in_si, written_out
from tests.support.opensees import Reference, ops

PLANE = {"ux": 1, "uz": 2, "ry": 3}


def seconds_for_every_loss(file, nonlinear):
    """For the solves alone, and with the element forces read, which the stress limits need."""
    spec = in_si(file)
    model = Reference(written_out(spec, {}))
    nodal, line, prestress = model.loads(spec["scenarios"]["loss"]["loads"])
    began = time.perf_counter()
    _build(model, nodal, line, nonlinear)

    def add(bar):
        ops.element(
            "corotTruss" if nonlinear else "Truss",
            bar["tag"],
            *(model.tags[n] for n in bar["ends"]),
            bar["area"],
            2 * bar["tag"] + 1,
        )

    for bar in model.bars:
        ops.uniaxialMaterial("Elastic", 2 * bar["tag"], bar["E"])
        ops.uniaxialMaterial(
            "InitStrainMaterial",
            2 * bar["tag"] + 1,
            2 * bar["tag"],
            prestress[bar["tag"]] / bar["E"],
        )
        add(bar)
    assert ops.analyze(1) == 0
    reading = 0.0
    for bar in model.bars:
        # Putting one stay back and taking the next out share a solve, in OpenSees's favour.
        ops.remove("element", bar["tag"])
        assert ops.analyze(1) == 0
        solved = time.perf_counter()
        for tag in ops.getEleTags():
            ops.basicForce(tag)
        reading += time.perf_counter() - solved
        add(bar)
    whole = time.perf_counter() - began
    return whole - reading, whole


def _build(model, nodal, line, nonlinear):
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for name, tag in model.tags.items():
        ops.node(tag, *model.points[name][[0, 2]])
    for name, held in model.structure["supports"].items():
        ops.fix(model.tags[name], *(int(held == "fixed" or dof in held) for dof in PLANE))
    for tie in model.structure["ties"]:
        ops.equalDOF(*(model.tags[n] for n in tie["nodes"]), *(PLANE[dof] for dof in tie["dofs"]))
    ops.geomTransf("Corotational" if nonlinear else "Linear", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for e in model.beams:
        ops.element(
            "elasticBeamColumn",
            e["tag"],
            *(model.tags[n] for n in e["ends"]),
            e["area"],
            e["E"],
            e["Iy"],
            1,
        )
        for end in e["ends"]:
            nodal[end][:3] += line[e["tag"]] * e["length"] / 2
    for name, force in nodal.items():
        if np.any(force):
            ops.load(model.tags[name], force[0], force[2], 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("SparseSYM")  # the fastest; UmfPack solves wrongly once an element is removed
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton" if nonlinear else "Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
