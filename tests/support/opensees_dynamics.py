"""Modes, spectra, large displacements and time histories in OpenSees."""

import math
import os
from collections import defaultdict

import numpy as np
from scipy.linalg import eigh

from tests.support.opensees import Reference, ops


def ordinate(spectrum, period):
    periods, sizes = np.array(spectrum["table"]).T
    return np.interp(period, periods, sizes)


class Shaken(Reference):
    """OpenSees gives K and M; each mode's responses come from a static solve under its inertia."""

    def with_mass(self, prestress, without=()):
        consistent = self.spec.get("mass", {}).get("matrix") == "consistent"
        self.build(prestress, without, consistent=consistent)
        masses = defaultdict(float, self.structure.get("masses", {}))
        for bar in (bar for bar in self.bars if bar["name"] in without):
            for end in bar["ends"]:
                masses[end] += bar["density"] * bar["area"] * bar["length"] / 2
        for name, mass in masses.items():
            ops.mass(self.tags[name], mass, mass, mass, 0, 0, 0)

    def modes(self, count, without=()):
        """ω, and each mode's participation (modes, 3) and inertia forces by node."""
        self.with_mass({}, without)
        ops.system("FullGeneral")
        ops.logFile(os.devnull, "-noEcho")  # it complains that M alone cannot be solved
        ops.algorithm("Linear")
        matrices = []
        for weights in ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0)):
            ops.integrator("GimmeMCK", *weights)
            ops.analysis("Transient")
            ops.analyze(1, 0.0)
            matrices.append(np.reshape(ops.printA("-ret"), (ops.systemSize(),) * 2))
        inverse, shapes = (found[..., ::-1][..., :count] for found in eigh(*matrices))
        inertia = matrices[0] @ shapes / np.sqrt(inverse)
        numbers = {name: np.array(ops.nodeDOFs(tag)) for name, tag in self.tags.items()}
        owner = {
            number: (name, i)
            for name, own in numbers.items()
            for i, number in enumerate(own)
            if number >= 0
        }
        forces = [defaultdict(lambda: np.zeros(6)) for _ in inverse]
        for number, (name, i) in owner.items():
            for mode, own in enumerate(forces):
                own[name][i] = inertia[number, mode]
        return inverse**-0.5, np.array([sum(own.values())[:3] for own in forces]), forces

    def swings(self, quake, without):
        omega, participation, forces = self.modes(quake["modes"], without)
        modal = [self.solve(own, {}, {}, without) for own in forces]
        peaks, r = defaultdict(list), omega[:, None] / omega
        for i, axis in enumerate("xyz"):
            if spectrum := self.spec["spectra"].get(quake.get(axis)):
                xi = spectrum.get("damping", 0.05)
                rho = 8 * xi**2 * r**1.5 / ((1 + r) * ((1 - r) ** 2 + 4 * xi**2 * r))
                rho = np.eye(len(r)) if quake.get("combine_modes") == "SRSS" else rho
                scale = participation[:, i] * ordinate(spectrum, math.tau / omega)
                for key in modal[0]:
                    a = scale[:, None] * [mode[key] for mode in modal]
                    peaks[key].append(np.sqrt(np.abs((a * (rho @ a)).sum(axis=0))))
        if quake.get("combine_directions") == "100/30/30":
            return omega, {
                key: 0.3 * np.sum(p, axis=0) + 0.7 * np.max(p, axis=0) for key, p in peaks.items()
            }
        return omega, {key: np.linalg.norm(p, axis=0) for key, p in peaks.items()}

    def envelopes(self):
        found = {}
        for model, static in self.models():
            name, _, lost = model.partition("/")
            omega, swings = self.swings(self.spec["scenarios"][name]["earthquake"], lost.split("+"))
            found |= {
                (model, *key): ((v - swings[key]).min(), (v + swings[key]).max())
                for key, v in static.items()
            }
            found |= {
                (model, str(i), "frequency"): (w / math.tau,) * 2 for i, w in enumerate(omega, 1)
            }
        return found

    def history(self, push, without, rupture):
        """What `read` gives at each step, with the time step and damping of `rupture`."""
        self.with_mass({}, without)
        ramp = max(rupture.timing.break_time, rupture.step)
        ops.timeSeries("Path", 1, "-time", 0.0, ramp, 1e9, "-values", 0.0, 1.0, 1.0)
        ops.pattern("Plain", 1, 1)
        for name, force in push.items():
            ops.load(self.tags[name], *force, 0, 0, 0)
        ops.rayleigh(rupture.of_mass, 0.0, rupture.of_stiffness, 0.0)
        ops.system("UmfPack")
        ops.algorithm("Linear")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        for _ in range(rupture.steps):
            ops.analyze(1, rupture.step)
            yield {name: ops.nodeDisp(tag) for name, tag in self.tags.items()}


class Large(Reference):
    """Corotational elements. Only nodal loads and prestress; OpenSees has no others for them."""

    STEPS = 10

    def solve(self, nodal, line, prestress, without=()):
        assert not any(line[e["tag"]].any() for e in self.beams if e["tag"] in line)
        self.build(prestress, without, large=True)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for name, force in nodal.items():
            ops.load(self.tags[name], *force)
        ops.system("UmfPack")
        ops.test("NormDispIncr", 1e-10, 50)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1 / self.STEPS)
        ops.analysis("Static")
        assert ops.analyze(self.STEPS) == 0
        return self.read(without)
