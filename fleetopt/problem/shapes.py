"""Cross-section shapes. The formulas are plain arithmetic, so they take complex arrays too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fleetopt.problem.units import AREA, INERTIA, LENGTH, Dimension

PROPERTIES = {
    "area": AREA,
    "Iy": INERTIA,
    "Iz": INERTIA,
    "J": INERTIA,
    "top": LENGTH,
    "bottom": LENGTH,
    "side": LENGTH,
}


@dataclass(frozen=True)
class Shape:
    sizes: Mapping[str, Dimension]
    properties: Callable[..., Mapping[str, Any]]
    # Walls must fit inside: {wall: (outer size, how many such walls it holds)}.
    walls: Mapping[str, tuple[str, int]] = field(default_factory=dict)


def _box(height: Any, width: Any, flange_thickness: Any, web_thickness: Any) -> dict[str, Any]:
    clear_height, clear_width = height - 2 * flange_thickness, width - 2 * web_thickness
    mid_height, mid_width = height - flange_thickness, width - web_thickness
    return {
        "area": height * width - clear_height * clear_width,
        "Iy": (width * height**3 - clear_width * clear_height**3) / 12,
        "Iz": (height * width**3 - clear_height * clear_width**3) / 12,
        # Bredt's formula for a thin-walled closed section
        "J": 2
        * (mid_height * mid_width) ** 2
        / (mid_width / flange_thickness + mid_height / web_thickness),
        "top": height / 2,
        "bottom": height / 2,
        "side": width / 2,
    }


def _lengths(*names: str) -> dict[str, Dimension]:
    return dict.fromkeys(names, LENGTH)


EXPLICIT = "explicit"
SHAPES = {
    EXPLICIT: Shape(PROPERTIES, dict),
    "box": Shape(
        _lengths("height", "width", "flange_thickness", "web_thickness"),
        _box,
        {"flange_thickness": ("height", 2), "web_thickness": ("width", 2)},
    ),
}
