"""Block-scaled formats. The libraries' NVFP4 rules are stated again here, in NumPy's own float32."""

import unittest
import warnings

import numpy as np
from numpy.testing import assert_array_equal

import tcemu

f32 = np.float32
E2M1 = f32([0, 0.5, 1, 1.5, 2, 3, 4, 6])
E4M3 = f32([(code % 8 + 8 * (code > 7)) * 2.0 ** (max(code // 8, 1) - 10) for code in range(127)])
ON = {"model": "b200", "engine": "scalar"}


def nearest(grid, x):
    """Ties go to the even code, and the ends saturate."""
    middles = (grid[1:] + grid[:-1]) / 2
    low, high = (np.searchsorted(middles, abs(x), side) for side in ("left", "right"))
    return np.sign(x) * grid[np.where(low % 2, high, low)]


def nvfp4(rule, x):
    largest, whole = abs(x).max(axis=1, keepdims=True), abs(x).max()
    t = whole / f32(2688)
    if rule == "torchao":
        s = nearest(E4M3, largest / f32(6) / t)
        return nearest(E2M1, x * (f32(1) / t / s)) * s * t
    if rule == "modelopt":
        s = nearest(E4M3, largest / (f32(6) * t))
        return nearest(E2M1, x / (s * t)) * s * t
    inverse = f32(2688) / whole
    s, t = nearest(E4M3, largest / f32(6) * inverse), f32(1) / inverse
    return nearest(E2M1, x * (f32(1) / (s * t))) * s * t


class Scaled(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", tcemu.TcemuWarning)

    def test_each_library_has_its_own_last_bit(self):
        # Short values often land on ties.
        x = f32(np.random.default_rng(1).integers(-48, 49, (200, 16)))
        expected = {rule: nvfp4(rule, x) for rule in ("torchao", "modelopt", "transformer-engine")}
        self.assertEqual(len({each.tobytes() for each in expected.values()}), 3)
        for rule, values in expected.items():
            d = tcemu.gemm(x, np.eye(16), scale_b=np.ones((1, 16)), in_="nvfp4", scale_rule=rule, **ON)
            assert_array_equal(d, values, rule)

    def test_match_with_a_sparse_a_and_a_single_scale(self):
        a, b = f32([[0, 0, 6, 1, 0, 0, 2, 3]]), f32([[1], [1], [1], [2], [1], [1], [4], [0.5]])
        options = {"in_": "mxfp4", "sparse": True, "scale_a": f32([[4]]), "split_k": 1, **ON}
        result = tcemu.assert_matches(a, b, f32([[70]]), **options)
        self.assertEqual(tcemu.gemm(a, b, **result.options).tolist(), [[70]])
