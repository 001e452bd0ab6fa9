"""The same problems in OpenSees, with every damaged model built and solved on its own.

It takes a problem as a dictionary of plain SI numbers, and uses none of fleetopt's code.
"""

import copy
import itertools
import math
from collections import defaultdict

import numpy as np

from tests.support.system import missing

try:
    import openseespy.opensees as ops
except (ImportError, RuntimeError):
    missing("OpenSees needs openseespy and the system's BLAS and LAPACK (libblas3, liblapack3)")

FREEDOMS = ["ux", "uy", "uz", "rx", "ry", "rz"]
GRAVITY = 9.80665


def listed(names):
    return names if isinstance(names, list) else [names]


def properties(section):
    if section.get("shape") != "box":
        return {"Iz": 1.0, "J": 1.0, "top": 0.0, "bottom": 0.0, "side": 0.0} | section
    h, b, tf, tw = (
        section[key] for key in ("height", "width", "flange_thickness", "web_thickness")
    )
    web = h - 2 * tf  # summed plate by plate
    return section | {
        "area": 2 * (b * tf + web * tw),
        "Iy": 2 * (b * tf**3 / 12 + b * tf * (h - tf) ** 2 / 4 + tw * web**3 / 12),
        "Iz": 2 * (tf * b**3 / 12 + web * tw**3 / 12 + web * tw * (b - tw) ** 2 / 4),
        "J": 4 * ((h - tf) * (b - tw)) ** 2 / (2 * (b - tw) / tf + 2 * (h - tf) / tw),
        "top": h / 2,
        "bottom": h / 2,
        "side": b / 2,
    }


class Reference:
    def __init__(self, spec):
        self.spec, self.structure = spec, spec["structure"]
        given = self.structure["nodes"]
        self.plane = len(next(iter(given.values()))) == 2
        self.points = {
            name: np.insert(np.array(at, float), 1, [0.0] * self.plane)
            for name, at in given.items()
        }
        self.beams, self.bars = [], []
        for name, member in self.structure.get("beams", {}).items():
            first, last = member["nodes"]
            inner = np.linspace(
                self.points[first], self.points[last], member.get("divisions", 4) + 1
            )[1:-1]
            self.points |= {(name, i): at for i, at in enumerate(inner)}
            section = properties(spec["sections"][member["section"]])
            for ends in itertools.pairwise([first, *((name, i) for i in range(len(inner))), last]):
                self.beams.append(self._element(member.get("shown_as", name), ends, section))
        for name, member in (
            self.structure.get("bars", {}) | self.structure.get("stays", {})
        ).items():
            self.bars.append(self._element(name, member["nodes"], member))
        self.tags = {name: tag for tag, name in enumerate(self.points, 1)}
        self.groups = {"all": [e["name"] for e in self.beams + self.bars]}
        self.groups |= {
            kind: list(self.structure.get(kind, {})) for kind in ("beams", "bars", "stays")
        }
        self.groups |= self.structure.get("groups", {})

    def _element(self, name, ends, sizes):
        material = self.spec["materials"][sizes["material"]]
        span = self.points[ends[1]] - self.points[ends[0]]
        x = span / np.linalg.norm(span)
        y = np.cross([1, 0, 0] if abs(x[2]) > 1 - 1e-9 else [0, 0, 1], x)
        y /= np.linalg.norm(y)
        own = {
            "name": name,
            "ends": ends,
            "length": np.linalg.norm(span),
            "axes": np.array([x, y, np.cross(x, y)]),
        }
        tag = len(self.beams) + len(self.bars) + 1
        return {"G": material["E"] / 2.6, "density": 0.0} | material | sizes | own | {"tag": tag}

    def named(self, names):
        return {member for name in listed(names) for member in self.groups.get(name, [name])}

    def loads(self, factors):
        """Forces by node; line loads and prestress by element tag."""
        nodal, line = defaultdict(lambda: np.zeros(6)), defaultdict(lambda: np.zeros(3))
        prestress = defaultdict(float)
        for case, factor in factors.items():
            for load in self.spec["loads"][case]:
                if "node" in load:
                    nodal[load["node"]] += factor * np.array(
                        [load.get(k + a, 0) for k in "fm" for a in "xyz"]
                    )
                    continue
                kind = next(key for key in ("member", "self_weight", "prestress") if key in load)
                low, high = load.get("between", (-math.inf, math.inf))
                members = self.named(load[kind])
                for e in (e for e in self.beams + self.bars if e["name"] in members):
                    if kind == "prestress":
                        prestress[e["tag"]] += factor * e.get("prestress", 0)
                    elif kind == "self_weight":
                        line[e["tag"]][2] -= factor * GRAVITY * e["density"] * e["area"]
                    elif low <= np.mean([self.points[end][0] for end in e["ends"]]) <= high:
                        line[e["tag"]] += factor * np.array([load.get("q" + a, 0) for a in "xyz"])
        for bar in self.bars:
            for end in bar["ends"]:
                nodal[end][:3] += line[bar["tag"]] * bar["length"] / 2
        return nodal, line, prestress

    def build(self, prestress, without=(), large=False, consistent=None):
        """`consistent`, if not None, gives the members their mass."""
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        turning = {end for beam in self.beams for end in beam["ends"]}
        for name, tag in self.tags.items():
            held = self.structure["supports"].get(name, [])
            held = {"fixed": FREEDOMS, "pinned": FREEDOMS[:3]}.get(str(held), held)
            held = [*held, *["uy", "rx", "rz"] * self.plane, *FREEDOMS[3:] * (name not in turning)]
            ops.node(tag, *self.points[name])
            if held:
                ops.fix(tag, *(int(freedom in held) for freedom in FREEDOMS))
        for tie in self.structure.get("ties", []):
            ops.equalDOF(
                *(self.tags[n] for n in tie["nodes"]), *(FREEDOMS.index(d) + 1 for d in tie["dofs"])
            )
        for e in self.beams:
            ops.geomTransf("Corotational" if large else "Linear", e["tag"], *e["axes"][2])
            mass = (
                []
                if consistent is None
                else ["-mass", e["density"] * e["area"], *["-cMass"] * consistent]
            )
            sizes = (e[key] for key in ("area", "E", "G", "J", "Iy", "Iz"))
            ops.element(
                "elasticBeamColumn",
                e["tag"],
                *(self.tags[n] for n in e["ends"]),
                *sizes,
                e["tag"],
                *mass,
            )
        for e in (e for e in self.bars if e["name"] not in without):
            ops.uniaxialMaterial("Elastic", 2 * e["tag"], e["E"])
            ops.uniaxialMaterial(
                "InitStrainMaterial",
                2 * e["tag"] + 1,
                2 * e["tag"],
                prestress.get(e["tag"], 0) / e["E"],
            )
            mass = (
                []
                if consistent is None
                else ["-rho", e["density"] * e["area"], "-cMass", int(consistent), "-doRayleigh", 1]
            )
            ops.element(
                "corotTruss" if large else "Truss",
                e["tag"],
                *(self.tags[n] for n in e["ends"]),
                e["area"],
                2 * e["tag"] + 1,
                *mass,
            )
        ops.constraints("Plain")
        ops.numberer("RCM")

    def solve(self, nodal, line, prestress, without=()):
        self.build(prestress, without)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for name, force in nodal.items():
            ops.load(self.tags[name], *force)
        for e in (e for e in self.beams if e["tag"] in line):
            ops.eleLoad(
                "-ele", e["tag"], "-type", "-beamUniform", *(e["axes"] @ line[e["tag"]])[[1, 2, 0]]
            )
        ops.system("UmfPack")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        assert ops.analyze(1) == 0
        return self.read(without)

    def read(self, without=()):
        """{(item, quantity): signed values at every station}. A beam's nodes count as its own."""
        found = defaultdict(list)
        moved = {name: ops.nodeDisp(tag) for name, tag in self.tags.items()}
        for i, freedom in enumerate(FREEDOMS):
            for name in self.structure["nodes"]:
                found[name, freedom].append(moved[name][i])
            for e in self.beams:
                found[e["name"], freedom] += [moved[end][i] for end in e["ends"]]
        for e in self.beams:
            ends = np.reshape(ops.eleResponse(e["tag"], "localForce"), (2, 6)) * [[-1], [1]]
            for axial, _, _, torque, about_y, about_z in ends:
                found[e["name"], "axial_force"].append(axial)
                found[e["name"], "moment_y"].append(-about_y)
                found[e["name"], "moment_z"].append(about_z)
                found[e["name"], "torsion"].append(torque)
                for z, y in itertools.product((e["top"], -e["bottom"]), (e["side"], -e["side"])):
                    found[e["name"], "stress"].append(
                        axial / e["area"] + about_y * z / e["Iy"] - about_z * y / e["Iz"]
                    )
        for e in (e for e in self.bars if e["name"] not in without):
            force = ops.eleResponse(e["tag"], "axialForce")[0]
            found[e["name"], "axial_force"], found[e["name"], "stress"] = (
                [force],
                [force / e["area"]],
            )
        ops.reactions()
        for name in self.structure["supports"]:
            for axis, force in zip(
                ("x", "y", "z", "mx", "my", "mz"), ops.nodeReaction(self.tags[name]), strict=True
            ):
                found[name, f"reaction_{axis}"].append(force)
        for axis in "xy":
            found["all", f"base_shear_{axis}"] = [
                sum(found[n, f"reaction_{axis}"][0] for n in self.structure["supports"])
            ]
        return {key: np.array(values) for key, values in found.items()}

    def models(self):
        """Yields each model's name and what `read` gives for it."""
        for name, scenario in self.spec["scenarios"].items():
            nodal, line, prestress = self.loads(scenario["loads"])
            intact = self.solve(nodal, line, prestress)
            if "lose" not in scenario:
                yield name, intact
                continue
            impact = scenario.get("impact", {"daf": 1})
            beyond_removal = impact["daf"] * impact.get("factor", 1) - (
                impact.get("base") != "damaged"
            )
            for lost in self.losses(scenario):
                pushed = copy.deepcopy(nodal)
                for bar in (bar for bar in self.bars if bar["name"] in lost):
                    push = beyond_removal * intact[bar["name"], "axial_force"] * bar["axes"][0]
                    pushed[bar["ends"][0]][:3] -= push
                    pushed[bar["ends"][1]][:3] += push
                yield f"{name}/{'+'.join(lost)}", self.solve(pushed, line, prestress, lost)

    def losses(self, scenario):
        lose = scenario["lose"]
        return lose["sets"] if isinstance(lose, dict) else [[name] for name in self.named(lose)]

    def envelopes(self):
        return {
            (model, *key): (v.min(), v.max())
            for model, found in self.models()
            for key, v in found.items()
        }


def assert_agrees(ours, theirs, tolerance):
    """Each quantity within `tolerance` of its largest value."""
    assert {key[0] for key in ours} == {key[0] for key in theirs}
    for quantity in {key[2] for key in ours}:
        keys = [key for key in ours if key[2] == quantity]
        mine, other = (np.array([table[key] for key in keys]) for table in (ours, theirs))
        assert np.abs(mine - other).max() <= tolerance * np.abs(other).max(), quantity
