"""Products, with the bits that a tensor core and a library's schedule give."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, overload

from ._arrays import is_tensor, load, result_name, save
from ._options import addend, flags, name_of, prepare
from ._run import run

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class _Tensor(Protocol):
    """Stands for torch.Tensor, so that types can be checked without torch."""

    def data_ptr(self) -> int: ...


Tensor = TypeVar("Tensor", bound=_Tensor)


def _result_shape(a: Any, b: Any, others: list[Any], shape: dict[str, Any]) -> list[int]:
    """That of numpy.matmul. The command's stack lacks the leading sides of 1 that an array has."""
    stack = shape.get("batch", [])
    depth = max(array.ndim - 2 for array in (a, b, *others))
    sides = [side for side, array in ((shape["m"], a), (shape["n"], b)) if array.ndim > 1 or side > 1]
    return [*[1] * (depth - len(stack)), *stack, *sides]


def gemm_with_report(
    a: object, b: object, c: object = None, *, model: str | Path, in_: object = None, **options: object
) -> tuple[Any, dict[str, Any]]:
    """As gemm, but gives D and the command's report, which has the error against a binary64 product."""
    left, right, known = prepare(a, b, {"model": model, "in_": in_, "c": c, **options})
    arrays = [left, right, *([addend(known.pop("c"), left, right)] if "c" in known else [])]
    like = right if is_tensor(right) and not is_tensor(left) else left
    with TemporaryDirectory(prefix="tcemu-") as scratch:
        folder = Path(scratch)
        files = [str(save(folder, name, array)) for name, array in zip("ABC", arrays)]
        result = folder / result_name(like, name_of(known.get("store")) or "")
        report = run(["gemm", *files, *flags(known, folder), f"--output={result}"], folder)
        shape = _result_shape(left, right, arrays[2:], report["shape"])
        return load(result, shape, like, report["store"]), report


@overload
def gemm(
    a: Tensor, b: object, c: object = None, *, model: str | Path, in_: object = None, **options: object
) -> Tensor: ...
@overload
def gemm(
    a: ArrayLike, b: Tensor, c: object = None, *, model: str | Path, in_: object = None, **options: object
) -> Tensor: ...
@overload
def gemm(
    a: ArrayLike, b: ArrayLike, c: object = None, *, model: str | Path, in_: object = None, **options: object
) -> NDArray[Any]: ...
def gemm(a: object, b: object, c: object = None, *, model: str | Path, in_: object = None, **options: object) -> Any:
    """D = alpha * a @ b + beta * c, as the GPU `model` gives it, in the shape that numpy.matmul gives.

    `in_` is the format that the tensor core takes, if the dtypes do not say. The other options are the flags of
    `tcemu gemm`, such as like="torch", split_k=2, store=torch.bfloat16 or scale_a=tensor.
    D is a tensor if a or b is one, and otherwise a NumPy array.
    """
    options.setdefault("reference", "none")
    return gemm_with_report(a, b, c, model=model, in_=in_, **options)[0]
