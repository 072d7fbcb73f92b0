"""What passes from one step to the next. It is stored in window records, so its form has a version."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.plan import Stage
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.arrays import Ints

DRAFT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Draft:
    """The best allocation so far. A plan can be made from any draft."""

    allocation: Allocation
    reduced_racks: Ints
    stages: tuple[Stage, ...] = ()
    proved: bool = False  # optimal, for all racks, in every aim of the stages so far
    warnings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)

    def to_data(self) -> dict[str, Any]:
        return {
            "version": DRAFT_VERSION,
            "allocation": {name: array.tolist() for name, array in vars(self.allocation).items()},
            "reduced_racks": self.reduced_racks.tolist(),
            "stages": [asdict(stage) for stage in self.stages],
            "proved": self.proved,
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Draft":
        if data["version"] != DRAFT_VERSION:
            raise PickwindowError(f"The stored draft has version {data['version']}. Upgrade this worker.")
        arrays: dict[str, Any] = {
            name: np.array(values, bool if name == "reserved" else np.int64)
            for name, values in data["allocation"].items()
        }
        return cls(
            Allocation(**arrays),
            np.array(data["reduced_racks"], np.int64),
            tuple(Stage(**stage) for stage in data["stages"]),
            data["proved"],
            tuple(data["warnings"]),
        )
