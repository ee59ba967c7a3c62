"""Writes arrays into the current folder, and prints what NumPy makes of seeded random slices of them."""
import json
import random

import numpy as np
import scipy.io

random.seed(12)


def index(side):
    def end():
        return random.choice(["", str(random.randint(-side - 2, side + 2))])

    step = random.choice(["", "", ":", ":2", ":-1", ":-3", f":{random.randint(1, side + 1)}"])
    return random.choice([str(random.randint(-side - 1, side)), ":", f"{end()}:{end()}{step}", f":{step and ':' + step[1:]}"])


def case(array, text):
    try:
        part = np.asarray(eval(f"array[{text}]"))
    except IndexError:
        return {"text": text}
    flat = part.ravel().astype("i8")
    # Each element weighs by its place, so the sum shows the order too.
    digest = int((flat * (np.arange(flat.size) % 1009 + 1) % 65521).sum())
    return {"text": text, "shape": part.shape, "digest": digest} if flat.size else {"text": text}


cases = {}
# The large one has gaps that are skipped, and runs that cross a window.
for name, shape, count in [("line", (9,), 40), ("small", (3, 4, 5, 6), 150), ("large", (3, 47, 2100), 10)]:
    array = np.arange(np.prod(shape), dtype="f8").reshape(shape)
    np.save(f"{name}.npy", array)
    np.save(f"{name}-fortran.npy", array.astype(">i4", order="F"))
    np.savez(f"{name}.npz", other=[1], x=array)
    np.savez_compressed(f"{name}-packed.npz", x=array.astype("i4"))
    scipy.io.savemat(f"{name}.mat", {"x": array})
    scipy.io.savemat(f"{name}-packed.mat", {"x": array.astype("i4")}, do_compression=True)
    texts = ["...", "...,1:", "::-1", "...,::2"]
    for _ in range(count):
        items = [index(side) for side in shape]
        start = random.randint(1, len(items))
        items[start : random.randint(start, len(items))] = random.choice([[], ["..."]])
        texts.append(",".join(items))
    cases[name] = [case(array, text) for text in texts]
print(json.dumps(cases))
