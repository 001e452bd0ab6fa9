"""The ten-bar truss in OpenSees, as a solver for fleetopt. All values are SI.

It serves as a function, `python: opensees_truss.py:solve`, or as a program,
`command: ["{python}", opensees_truss.py]` with `files: opensees_truss.py`.
"""

import json
import math
from pathlib import Path

import openseespy.opensees as ops

BAY, KIP = 360 * 0.0254, 4448.2216152605
MODULUS = 10_000 * KIP / 0.0254**2
NODES = {1: (2, 1), 2: (2, 0), 3: (1, 1), 4: (1, 0), 5: (0, 1), 6: (0, 0)}  # in bays
ENDS = [(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)]
BARS = {f"b{i}": ends for i, ends in enumerate(ENDS, 1)}


def analyse(areas, forces):
    """Linear responses of the bars in `areas` to `forces`, or None for a mechanism."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for node, (x, z) in NODES.items():
        ops.node(node, x * BAY, z * BAY)
    for node in (5, 6):
        ops.fix(node, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, MODULUS)
    for tag, (bar, area) in enumerate(areas.items(), 1):
        ops.element("Truss", tag, *BARS[bar], area, 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for node, force in forces.items():
        ops.load(node, *force)
    ops.system("BandSPD")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    if ops.analyze(1):
        return None
    responses = {}
    for node in NODES:
        responses[f"ux of n{node}"], responses[f"uz of n{node}"] = ops.nodeDisp(node)
    for tag, (bar, area) in enumerate(areas.items(), 1):
        responses[f"axial_force of {bar}"] = ops.basicForce(tag)[0]
        responses[f"stress of {bar}"] = ops.basicForce(tag)[0] / area
    return responses


def solve(request):
    areas = {bar: request["design"][f"{bar}.area"] for bar in BARS}
    weight = (0.0, -100 * KIP * request["loads"]["P"])
    responses = analyse(areas, {2: weight, 4: weight})
    if responses and request["lost"]:
        # The lost bar's force, amplified, pushes its ends apart, on top of the intact state.
        (lost,) = request["lost"]
        first, second = BARS[lost]
        along = [b - a for a, b in zip(NODES[first], NODES[second], strict=True)]
        push = request["impact"] * responses[f"axial_force of {lost}"] / math.hypot(*along)
        del areas[lost]
        added = analyse(
            areas, {first: [-push * d for d in along], second: [push * d for d in along]}
        )
        responses = added and {name: responses[name] + added[name] for name in added}
    return {"responses": responses} if responses else {"unanalysable": "it is a mechanism"}


if __name__ == "__main__":
    Path("output.json").write_text(json.dumps(solve(json.loads(Path("input.json").read_text()))))
