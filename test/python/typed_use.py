"""For mypy: what callers are told of the results."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import tcemu


class Tensor:
    def data_ptr(self) -> int:
        return 0


def use(tensor: Tensor, array: NDArray[np.float16]) -> tuple[Tensor, Tensor, NDArray[Any], bool]:
    tcemu.gemm(array, array)  # type: ignore[call-overload]  # It needs a model.
    return (
        tcemu.gemm(tensor, tensor, model="h100", split_k=2),
        tcemu.gemm(array, tensor, model="h100"),
        tcemu.gemm(array, array, model="h100"),
        tcemu.assert_matches(array, array, array, exact=False).found,
    )
