"""Keywords as the command's flags. Only the command knows which there are, and it checks them."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import Any

from ._arrays import as_array, dtype_name, save
from ._errors import InputError

# The dtypes that say which format is meant. float32 does not: it may hold tf32, or values that are yet to be rounded.
NARROW_FORMATS = {
    "float16": "fp16",
    "bfloat16": "bf16",
    "float8_e4m3fn": "e4m3",
    "float8_e5m2": "e5m2",
    "float8_e4m3fnuz": "e4m3fnuz",
    "float8_e5m2fnuz": "e5m2fnuz",
    "float6_e3m2fn": "e3m2",
    "float6_e2m3fn": "e2m3",
    "float4_e2m1fn": "e2m1",
}
FORMATS = {"float64": "fp64", **NARROW_FORMATS}
# By the dtype of the elements, where the scales are float8_e8m0fnu.
MX_FORMATS = {
    "float8_e4m3fn": "mxfp8",
    "float8_e5m2": "mxfp8-e5m2",
    "float6_e3m2fn": "mxfp6-e3m2",
    "float6_e2m3fn": "mxfp6-e2m3",
    "float4_e2m1fn": "mxfp4",
    "float4_e2m1fn_x2": "mxfp4",
}
SCALES = ("scale_a", "scale_b")
RESERVED = ("output", "json", "help")


def name_of(value: object) -> str | None:
    """A text, a path or a dtype as a word. The command knows each library's names for the formats."""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, type):
        return value.__name__
    if not any(kind.__name__ == "dtype" for kind in type(value).__mro__):
        return None
    return name_of(getattr(value, "type", str(value)))


def _scaled_format(elements: Any, scales: object) -> str:
    """The block-scaled format that the two dtypes name, if any."""
    scale = name_of(getattr(scales, "dtype", None)) or ""
    mx = MX_FORMATS.get(dtype_name(elements), "")
    if scale.endswith("float8_e8m0fnu"):
        return mx
    return "nvfp4" if mx == "mxfp4" and scale.endswith("float8_e4m3fn") else ""


def _input_format(a: Any, b: Any, options: dict[str, Any]) -> str:
    scaled = [_scaled_format(array, options.get(key)) for array, key in zip((a, b), SCALES)]
    if all(scaled):
        return ",".join(scaled)
    if any(scaled):
        raise InputError(f'Only one of A and B has block scales. Give in_, such as in_="{max(scaled)}".')
    first, second = (FORMATS.get(dtype_name(array), "") for array in (a, b))
    if first and first == second:
        return first
    if first.startswith("e") and second.startswith("e"):
        return f"{first},{second}"
    raise InputError(
        f"A is {dtype_name(a)} and B is {dtype_name(b)}, which does not say what the tensor core takes. "
        'Give in_, such as in_="tf32" or in_="bf16".'
    )


def _is_scaled(options: dict[str, Any]) -> bool:
    return re.search(r"(?i)(mx|nv)[-_]?f", str(options.get("in_"))) is not None


def prepare(a: object, b: object, given: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """A and B as arrays, and the options that are set, with the input format and with any bias as c."""
    left, right = as_array("A", a), as_array("B", b)
    if left.ndim == 0 or right.ndim == 0:
        raise InputError("A and B need at least one dimension each, as in numpy.matmul.")
    options = {"in_" if key == "in" else key: value for key, value in given.items() if value is not None}
    if "in_" not in options:
        options["in_"] = _input_format(left, right, options)
    if not _is_scaled(options) and "float4_e2m1fn_x2" in (dtype_name(left), dtype_name(right)):
        raise InputError('float4_e2m1fn_x2 needs a block-scaled format, such as in_="nvfp4", and its scales.')
    if "bias" in options:
        if "c" in options:
            raise InputError("A bias is a C of one row. Give c or bias, not both.")
        options["c"] = options.pop("bias")
    return left, right, options


def addend(c: object, a: Any, b: Any) -> Any:
    """C is laid out as the result, which lacks the side of a vector. The command wants that side back."""
    array = as_array("C", c)
    if b.ndim == 1 and array.ndim > 0:
        array = array[..., None]
    return array[..., None, :] if a.ndim == 1 and array.ndim > 1 else array


def _words_for(key: str, value: Any, folder: Path, is_block_scale: bool) -> list[str]:
    if (name := name_of(value)) is not None:
        return [name]
    if isinstance(value, (list, tuple)) and key not in SCALES and all(map(name_of, value)):
        names = [str(name_of(each)) for each in value]
        return [",".join(names)] if key == "in_" else names
    if key in ("in_", "out", "store"):
        raise InputError(f"{key} takes a format's name or a dtype, not {type(value).__name__}.")
    if not isinstance(value, (int, float)):
        array = as_array(key, value)
        is_float = re.fullmatch(r"b?float\d+", dtype_name(array))
        if is_block_scale or (array.ndim > 0 and not (is_float and set(array.shape) == {1})):
            return [str(save(folder, key, array))]
        value = array.item()
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {value}.")
    return [repr(float(value)) if isinstance(value, float) else str(value)]


def flags(options: dict[str, Any], folder: Path) -> list[str]:
    """split_k=2 is --split-k=2, True is a bare flag, a list of names repeats its flag, and an array is a file."""
    words = []
    for key, value in options.items():
        if key in RESERVED or not key.isidentifier():
            raise InputError(f"{key} is no option in Python.")
        flag = "--" + key.rstrip("_").replace("_", "-")
        if type(value).__name__ in ("bool", "bool_"):
            words += [flag] if value else []
        else:
            words += [f"{flag}={word}" for word in _words_for(key, value, folder, key in SCALES and _is_scaled(options))]
    return words
