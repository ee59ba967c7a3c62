import unittest
from unittest import mock

import torch

import stand_ins
import tcemu

torch.manual_seed(1)


def integers(*shape):
    return torch.randint(-4, 5, shape).bfloat16()


class Tensors(unittest.TestCase):
    def assert_same(self, d, expected):
        torch.testing.assert_close(d, expected, rtol=0, atol=0)

    def test_views_gradients_scales_and_bias(self):
        a = integers(2, 5, 8).requires_grad_()[:, 1:, ::2]
        b, bias, columns = torch.nn.Parameter(integers(3, 4)).T, integers(1).expand(3), torch.tensor([[1.0, 2, 4]])
        d = tcemu.gemm(a, b, bias=bias, scale_a=torch.tensor(0.5), scale_b=columns, model="h100", store=torch.bfloat16)
        self.assert_same(d, (a.float() @ b.float() * 0.5 * columns + bias).bfloat16())
        self.assertFalse(d.requires_grad)

    def test_one_tensor_makes_the_result_a_tensor(self):
        self.assert_same(tcemu.gemm([1, 2], torch.tensor([3, 4]).to_sparse(), model="v100", in_=torch.half), torch.tensor(11.0))

    def test_nan_keeps_its_bits(self):
        a = torch.tensor([[float("nan")]]).bfloat16()
        self.assertEqual(tcemu.gemm(a, a, model="h100", store=a.dtype).view(torch.int16).item(), 0x7FFF)

    def test_stand_in_for_another_device(self):
        a = stand_ins.on_another_device(torch, torch.tensor([[3.0]]).half())
        d, report = tcemu.gemm_with_report(a, a, model="h100", store="e5m2")
        self.assertEqual((d.device.type, d.shape), ("meta", (1, 1)))
        self.assertEqual(report["error"]["largest"], 1)  # 9 is stored as 8, so the values came through cpu().

    def test_stand_in_for_fp8(self):
        a = stand_ins.torch_fp8(torch, "float8_e4m3fn", [[0x3C, 0x40]])  # 1.5 and 2
        with mock.patch.object(torch, "float8_e4m3fn", torch.uint8, create=True):
            self.assertEqual(tcemu.gemm(a, a.T, model="h100", store="e4m3").tolist(), [[0x4C]])  # 6.25 is stored as 6.

    def test_stand_ins_for_packed_fp4_and_its_scales(self):
        a = stand_ins.torch_fp8(torch, "float4_e2m1fn_x2", [[0x42] * 16])  # 1, 2, 1, 2...
        b = stand_ins.torch_fp8(torch, "float4_e2m1fn_x2", [[0x02] * 16, [0x20] * 16]).T  # 1, 0... and 0, 1...
        for name, input_, scale_a, scale_b in [
            ("float8_e8m0fnu", "mxfp4", [[128]], [[127], [129]]),
            ("float8_e4m3fn", "nvfp4", [[0x40] * 2], [[0x38] * 2, [0x48] * 2]),
        ]:
            scales = [stand_ins.torch_fp8(torch, name, words) for words in (scale_a, scale_b)]
            layout = {"transpose_b": True} if input_ == "nvfp4" else {}
            d, report = tcemu.gemm_with_report(
                a, b.T if layout else b, scale_a=scales[0], scale_b=scales[1], model="b200", engine="scalar", **layout
            )
            self.assertEqual((report["in"], d.tolist()), (input_, [[32, 256]]))
        with self.assertRaisesRegex(tcemu.InputError, "needs a block-scaled format"):
            tcemu.gemm(a, b, model="b200", in_="e2m1")

    @unittest.skipIf(hasattr(torch, "float8_e4m3fn"), "this torch has fp8")
    def test_fp8_comes_as_float32_where_torch_has_none(self):
        a = torch.tensor([[2.5]]).half()
        self.assert_same(tcemu.gemm(a, a, model="h100", store="e4m3"), torch.tensor([[6.0]]))

    def test_complex_is_refused(self):
        with self.assertRaisesRegex(tcemu.InputError, "A has dtype complex64"):
            tcemu.gemm(torch.ones(1) * 1j, torch.ones(1), model="h100", in_="fp16")
