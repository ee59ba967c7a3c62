"""NumPy arrays and torch tensors to files and back, bit for bit. Neither library is imported until it is needed."""

from __future__ import annotations

import ctypes
import json
import re
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ._errors import InputError

# The dtypes of torch, NumPy and ml_dtypes, as .safetensors calls them.
TAGS = {
    "float64": "F64",
    "float32": "F32",
    "float16": "F16",
    "bfloat16": "BF16",
    "float8_e4m3fn": "F8_E4M3",
    "float8_e5m2": "F8_E5M2",
    "float8_e4m3fnuz": "F8_E4M3FNUZ",
    "float8_e5m2fnuz": "F8_E5M2FNUZ",
    "float8_e8m0fnu": "F8_E8M0",
    # Pairs of e2m1 go as their bytes, which the command unpacks along k, whichever dimension that is.
    "float4_e2m1fn_x2": "U8",
    "bool": "BOOL",
    **{f"int{width}": f"I{width}" for width in (8, 16, 32, 64)},
    **{f"uint{width}": f"U{width}" for width in (8, 16, 32, 64)},
}
DTYPES = {tag: name for name, tag in TAGS.items()}
# Those that NumPy has only through ml_dtypes. fp32 holds all their values.
NARROW = re.compile(r"bfloat16|float[468]_e\dm\d[a-z\d_]*")
# torch may lack the kernels to copy these.
BYTES_ALONE = ("float4_e2m1fn_x2", "float8_e8m0fnu")


def is_tensor(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("torch"), "Tensor", ()))


def as_array(name: str, value: object) -> Any:
    """A tensor as it is, and anything else as a NumPy array."""
    if is_tensor(value):
        return value
    try:
        return import_module("numpy").asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is no array: {error}") from error


def dtype_name(array: Any) -> str:
    return str(array.dtype).removeprefix("torch.") if is_tensor(array) else str(array.dtype.type.__name__)


def _write_safetensors(path: Path, array: Any, dtype: str, data: memoryview) -> Path:
    entry = {"dtype": TAGS[dtype], "shape": list(array.shape), "data_offsets": [0, data.nbytes]}
    header = json.dumps({path.stem: entry}).encode()
    header += b" " * (-len(header) % 8)
    with path.open("wb") as file:
        file.write(len(header).to_bytes(8, "little") + header)
        file.write(data)
    return path


def save(folder: Path, name: str, array: Any) -> Path:
    dtype, path = dtype_name(array), folder / f"{name}.safetensors"
    is_narrow = NARROW.fullmatch(dtype)
    if not is_tensor(array):
        if is_narrow and dtype in TAGS:
            return _write_safetensors(path, array, dtype, memoryview(array.tobytes()))
        if is_narrow or array.dtype.kind in "fiubV":
            path = path.with_suffix(".npy")
            import_module("numpy").save(path, array.astype("float32") if is_narrow else array)
            return path
    elif is_narrow or dtype in TAGS:
        tensor = array.detach()
        if dtype in BYTES_ALONE:
            tensor = tensor.view(sys.modules["torch"].uint8)
        tensor = tensor.cpu()
        if tensor.layout != sys.modules["torch"].strided:
            tensor = tensor.to_dense()
        tensor = (tensor if dtype in TAGS else tensor.float()).resolve_neg().contiguous()
        memory = (ctypes.c_char * (tensor.numel() * tensor.element_size())).from_address(tensor.data_ptr())
        return _write_safetensors(path, tensor, dtype if dtype in TAGS else "float32", memoryview(memory))
    raise InputError(f"{name} has dtype {dtype}, but it must hold one real number in each element.")


def result_name(like: Any, store: str) -> str:
    """A .safetensors keeps bf16 and fp8. Where the caller's library lacks them, a .npy has their values."""
    if is_tensor(like):
        keeps = hasattr(sys.modules["torch"], "float8_e4m3fn") or not re.search(r"(?i)8|e\dm\d", store)
    else:
        keeps = "ml_dtypes" in sys.modules or find_spec("ml_dtypes") is not None
    return "D.safetensors" if keeps else "D.npy"


def load(path: Path, shape: list[int], like: Any, store: str) -> Any:
    """The command's result, as the kind of array that `like` is, and on its device."""
    with path.open("rb") as file:
        if path.suffix == ".npy":
            header = file.read(int.from_bytes(file.read(10)[8:], "little"))
            dtype = {b"2": "float16", b"4": "float32", b"8": "float64"}[header.partition(b"'<f")[2][:1]]
        else:
            dtype = DTYPES[json.loads(file.read(int.from_bytes(file.read(8), "little")))["D"]["dtype"]]
        data = bytearray(path.stat().st_size - file.tell())
        file.readinto(data)
    # A .npy has fp8 values as float16, which match would take for an fp16 store.
    widens = dtype == "float16" and store != "fp16"
    if is_tensor(like):
        torch = sys.modules["torch"]
        tensor = torch.frombuffer(data, dtype=getattr(torch, dtype)).reshape(shape)
        return (tensor.float() if widens else tensor).to(like.device, copy=True)
    owner = import_module("ml_dtypes" if NARROW.fullmatch(dtype) else "numpy")
    array = import_module("numpy").frombuffer(data, getattr(owner, dtype)).reshape(shape)
    array = array.astype("float32") if widens else array
    return array if shape else array[()]
