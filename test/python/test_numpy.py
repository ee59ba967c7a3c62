import shlex
import subprocess
import sys
import tempfile
import unittest
from unittest import mock

import numpy as np
from numpy.testing import assert_array_equal

import stand_ins
import tcemu
from tcemu._locate import command_line

random = np.random.default_rng(1)


def integers(*shape):
    """Their products are exact, so NumPy gives the right answer."""
    return random.integers(-4, 5, shape).astype(np.float16)


class Gemm(unittest.TestCase):
    def test_a_stack_of_scales_makes_a_stack(self):
        a, b = integers(2, 8), integers(8, 3)
        scales = np.arange(1.0, 7.0).reshape(3, 2, 1)
        assert_array_equal(tcemu.gemm(a, b, model="h100", scale_a=scales), scales * (a @ b))
        with self.assertRaises(tcemu.InputError):
            tcemu.gemm(a, b, model="h100", scale_a=[])

    def test_shapes_are_those_of_matmul(self):
        for left, right in [
            ((3,), (3,)),
            ((3,), (2, 3, 4)),
            ((2, 4, 3), (3,)),
            ((1, 1, 3), (3, 1)),
            ((1, 2, 1, 4, 3), (5, 3, 2)),
        ]:
            with self.subTest(left=left, right=right):
                a, b = integers(*left), integers(*right)
                c = integers(*np.shape(a @ b))
                d, expected = tcemu.gemm(a, b, c, model="a100"), (a @ b + c).astype(np.float32)
                assert_array_equal(d, expected, strict=True)
                self.assertIs(type(d), type(expected))

    def test_strides_byte_order_and_options_of_each_kind(self):
        a, b, bias = integers(6, 8)[::-2, ::2], integers(4, 5).astype(">f2").T, integers(5)
        rows = np.float32([1, 2, 4])
        options = dict(transpose_b=np.True_, transpose_a=False, promote=None, split_k=np.int64(2), store=np.float16)
        d = tcemu.gemm(a, b, model="h100", bias=bias, scale_a=rows, scale_b=np.float32([-1]), **options)
        assert_array_equal(d, (-rows[:, None] * (a @ b.T) + bias).astype(np.float16), strict=True)
        self.assertTrue(d.flags.writeable)

    def test_report_and_remarks(self):
        with self.assertWarnsRegex(tcemu.TcemuWarning, "^A: 1 of 1 rounded to bf16") as caught:
            d, report = tcemu.gemm_with_report([[0.1]], [[1]], model="h100", in_="bf16", against=["a100", "b200"])
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(d.view(np.uint32), 0x3DCD0000)
        self.assertEqual([each["against"] for each in report["comparisons"]], ["a100", "b200"])
        self.assertAlmostEqual(report["error"]["relative"], 2**-10)

    def test_fp64_is_inferred(self):
        assert_array_equal(tcemu.gemm(np.array([[0.1]]), np.array([[3.0]]), model="a100"), np.array([[0.1 * 3]]), strict=True)

    def test_bf16_and_fp8_come_as_float32_without_ml_dtypes(self):
        for store, stored in ("bf16", 260), ("e5m2", 256):
            with mock.patch("tcemu._arrays.find_spec", return_value=None):
                d = tcemu.gemm(np.float16([[259]]), np.float16([[1]]), model="a100", store=store)
            assert_array_equal(d, np.float32([[stored]]), strict=True)

    def test_stand_ins_for_ml_dtypes(self):
        types = stand_ins.ML_DTYPES
        a = np.uint8([[0x3C, 0], [0x40, 0]]).view(types.float8_e4m3fn).T  # 1.5 and 2, above zeros
        b = np.uint8([[0x40], [0x3E]]).view(types.float8_e5m2)  # 2 and 1.5
        with stand_ins.ml_dtypes():
            d, report = tcemu.gemm_with_report(a, b, model="h100", store=types.bfloat16)
            square = tcemu.gemm(d, d.T, model="h100", store=types.float8_e4m3fn)
        self.assertEqual((report["in"], d.dtype.type.__name__), ("e4m3,e5m2", "bfloat16"))
        self.assertEqual(d.view(np.uint16).tolist(), [[0x40C0], [0]])  # 6
        self.assertEqual((square.dtype.type.__name__, square.tobytes()), ("float8_e4m3fn", b"\x61\0\0\0"))  # 36

    def test_bad_input(self):
        a = integers(2, 2)
        for cause, left, options in [
            ("A is float32 and B is float16.*in_", a.astype(np.float32), {}),
            ("dtype complex64", a.astype(np.complex64), {"in_": "fp16"}),
            ("one dimension", a[0, 0], {}),
            ("scale_a must be a finite", a, {"scale_a": np.float32("nan")}),
            ("not both", a, {"c": a, "bias": a}),
            ("out takes a format", a, {"out": a}),
            ("output is no option", a, {"output": "D.npy"}),
            ("^unknown option '--splitk", a, {"splitk": 2}),
            ("^A: .*empty", a[:0], {}),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(tcemu.InputError, cause):
                tcemu.gemm(left, a, model="h100", **options)

    def test_torch_is_not_imported(self):
        tcemu.gemm(integers(1), integers(1), model="v100")
        self.assertNotIn("torch", sys.modules)


class Match(unittest.TestCase):
    a = random.normal(size=(2, 6, 256)).astype(np.float16)
    b = random.normal(size=(256, 8)).astype(np.float16)
    known = dict(model="a100", split_k=2, k_tile=64, slices=1)

    @classmethod
    def setUpClass(cls):
        cls.d = tcemu.gemm(cls.a, cls.b, **cls.known)

    def test_options_and_command_give_d_again(self):
        given = dict(bias=integers(8), scale_a=np.float32(random.uniform(1, 2, 6)), **self.known)
        d = tcemu.gemm(self.a, self.b, store="fp16", reduce="serial", **given)
        with tempfile.TemporaryDirectory(prefix="a b") as folder:
            result = tcemu.assert_matches(self.a, self.b, d, keep=folder, **given)
            words = [*shlex.split(result.command)[1:], "-o", f"{folder}/again.npy"]
            subprocess.run(command_line(words), check=True, capture_output=True)
            assert_array_equal(np.load(f"{folder}/again.npy"), d, strict=True)
        self.assertTrue(result)
        self.assertEqual(result.options["reduce"], "serial")
        assert_array_equal(tcemu.gemm(self.a, self.b, **result.options), d, strict=True)

    def test_another_last_bit_fails_only_the_exact_assertion(self):
        d = self.d.copy()
        d.view(np.uint32)[0, 0, 0] ^= 1
        result = tcemu.assert_matches(self.a, self.b, d, exact=False, **self.known)
        self.assertFalse(result)
        with self.assertRaises(AssertionError) as caught:
            tcemu.assert_matches(self.a, self.b, d, **self.known)
        for part in result.verdict, "tcemu gemm A.npy B.npy --model a100 --in fp16", "--split-k 2", "exact=False":
            self.assertIn(part, str(caught.exception))

    def test_a_suspect_fails_both_and_is_an_index_into_d(self):
        d = self.d[..., 0].copy()
        d[1, 4] += 1
        with self.assertRaisesRegex(AssertionError, r"Suspects: D\[1, 4\]\n"):
            tcemu.assert_matches(self.a, self.b[:, 0], d, exact=False, **self.known)

    def test_bad_input_is_no_failed_assertion(self):
        with self.assertRaisesRegex(tcemu.InputError, "but the product is"):
            tcemu.assert_matches(self.a, self.b, self.d[:, :3])
