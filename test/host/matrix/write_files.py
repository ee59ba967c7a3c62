"""Writes the files of real-files.test.ts into the current folder, with NumPy and SciPy."""
import pickle
import zipfile

import numpy as np
import scipy.io
import scipy.sparse

whole = np.array([[1, 2, 3], [4, 5, 100]])
real = np.array([[1.5, -2.25, 3], [0.125, np.inf, -6]])

for code in "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split():
    values = {"f": real, "i": -whole, "u": whole}[code[0]]
    for name, mark in [("little", "<"), ("big", ">")]:
        for order in "CF":
            np.save(f"{code}-{name}-{order}.npy", values.astype(mark + code, order=order))
for major in (2, 3):
    with open(f"version{major}.npy", "wb") as file:
        np.lib.format.write_array(file, real, version=(major, 0))
if np.finfo(np.longdouble).nmant == 63:
    np.save("long.npy", np.array([[1 + np.longdouble(2) ** -8 + np.longdouble(2) ** -60, -3, 0, np.inf]]))

np.save("bool.npy", whole > 2)
np.save("scalar.npy", np.float64(7))
np.save("vector.npy", np.arange(3.0))
np.save("batch.npy", real[None])
np.save("huge-integer.npy", np.array([[2**62 + 2**54 + 1]]))
np.save("raw2.npy", np.array([[0x3F80, 0xC040]], "<u2").view("V2"))
np.save("raw1.npy", np.array([[0x38, 0xFE]], "u1").view("V1"))
np.save("patterns.npy", np.array([[0x3F80, 0xC040]], "<u2").view("<i2"))
np.save("complex.npy", whole * 1j)
np.save("object.npy", np.array([{}], object))
np.save("strings.npy", np.array(["a"]))
np.save("fields.npy", np.zeros(2, [("x", "f4")]))
np.save("empty.npy", np.zeros((0, 3)))
with open("pickle.npy", "wb") as file:
    pickle.dump(real, file)

np.savez("two.npz", A=real, B=whole)
np.savez_compressed("packed.npz", A=real, B=whole)
np.savez("one.npz", real)
scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_matrix(whole))
# Large enough for many pieces of compressed data, and for many blocks when it is put in row order.
large = np.asfortranarray(np.arange(700 * 450).reshape(700, 450) ** 2 % 65521 / 8)
np.savez_compressed("large.npz", large)
scipy.io.savemat("large.mat", {"A": large}, do_compression=True)
zipfile.ZIP64_LIMIT = 16
np.savez_compressed("zip64.npz", B=whole, A=real)

variables = {"text": "abc", "B": whole.astype("i2"), "A": real, "single": real.astype("f4"), "z": whole * 1j,
             "s": {"x": 1}, "sp": scipy.sparse.csc_matrix(whole * 1.0)}
scipy.io.savemat("plain.mat", variables)
scipy.io.savemat("packed.mat", variables, do_compression=True)
scipy.io.savemat("level4.mat", {"A": real}, format="4")
scipy.io.mmwrite("market.mtx", whole)
np.savetxt("spaced.txt", real, header="made by savetxt")
np.savetxt("commas.csv", real, delimiter=",")
