"""Names for the array types that cross layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Real for values, complex for derivatives: code that takes these must stay complex-safe.
Numbers = NDArray[Any]
