"""Queensferry with more of its 650 m spans, so that the stays keep their spacing."""

import yaml

from tests.support.system import CONFIGS


def repeated_queensferry(towers):
    """48 stays to a tower. As at Queensferry, they cross at midspan and mirror about the middle."""
    spec = yaml.safe_load((CONFIGS / "queensferry.yaml").read_text())
    bridge, length = spec["bridge"], 650 * towers
    outer, inner = bridge["towers"]["south"], bridge["towers"]["centre"]
    fan = bridge["fans"]["side"]
    bridge["deck"]["length"] = length
    bridge["piers"] = [0, 104, length - 104, length]
    bridge["towers"] = {
        f"t{i}": (outer if i in (0, towers - 1) else inner) | {"at": 325 + 650 * i}
        for i in range(towers)
    }
    bridge["fans"] = {"side": fan | {"tower": "t0"}}
    for i in range((towers + 1) // 2):
        at, own = 325 + 650 * i, {"tower": f"t{i}"} | ({"heights": [147.5, 205]} if i else {})
        if i:
            bridge["fans"][f"west{i}"] = fan | own | {"anchors": [at - 25, at - 393]}
        if 2 * i + 1 < towers:
            bridge["fans"][f"east{i}"] = fan | own | {"anchors": [at + 25, at + 393]}
    edges = [0, *range(325, length, 650), length]
    spans = [edges[i : i + 2] for i in range(towers + 1)]
    spec["loads"] |= {
        name: [{"member": "deck", "qz": -102.5e3, "between": span} for span in spans[first::2]]
        for first, name in enumerate(("LL1", "LL2"))
    }
    ranges = [[0, 325], [325, length - 325], [length - 325, length]]
    for limit, between in zip(spec["limits"], ranges * 2, strict=False):
        limit["between"] = between
    return spec | {"name": f"Queensferry with {towers} towers"}
