"""Debian has no ml_dtypes, its torch has no fp8 or fp4, and there is no GPU. These have the real names and bytes, and no arithmetic."""

import sys
from types import SimpleNamespace
from unittest import mock

import numpy as np

ML_DTYPES = SimpleNamespace(
    **{
        name: np.dtype((type(name, (np.void,), {}), size))
        for name, size in [("bfloat16", 2), ("float8_e4m3fn", 1), ("float8_e5m2", 1), ("float8_e8m0fnu", 1)]
    }
)


def ml_dtypes():
    return mock.patch.dict(sys.modules, ml_dtypes=ML_DTYPES)


def torch_fp8(torch, name, words):
    class Fp8(torch.Tensor):
        dtype = f"torch.{name}"

    return torch.tensor(words, dtype=torch.uint8).as_subclass(Fp8)


def on_another_device(torch, tensor):
    class Elsewhere(torch.Tensor):
        device = torch.device("meta")

        def cpu(self):
            return tensor

    return torch.zeros_like(tensor).as_subclass(Elsewhere)
