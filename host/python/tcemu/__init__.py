"""The exact bits of NVIDIA's tensor cores, for NumPy arrays and torch tensors.

All arithmetic is done by the tcemu command, which runs on Node. Its flags are keywords here: --split-k 2 is split_k=2.
"""

from ._errors import CommandNotFoundError, EngineError, InputError, TcemuError, TcemuWarning
from ._gemm import gemm, gemm_with_report
from ._match import Match, assert_matches, match

__all__ = [
    "CommandNotFoundError",
    "EngineError",
    "InputError",
    "Match",
    "TcemuError",
    "TcemuWarning",
    "assert_matches",
    "gemm",
    "gemm_with_report",
    "match",
]
