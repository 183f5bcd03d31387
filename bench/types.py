"""Names shared by every stage."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.int64]
Mask = NDArray[np.bool_]

Split = tuple[Index, Index]
"""Row positions: (train, test)."""

TARGETS = ("sbp", "dbp")
