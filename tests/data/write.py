"""Writes the files in this folder, with NumPy, SciPy and Octave themselves."""

import pickle
import subprocess
from pathlib import Path

import numpy as np
from scipy import io, sparse

HERE = Path(__file__).parent
A = np.array([[0.1, -2.0, 0.0], [0.0, 1 / 3, 6e-300]])
WHOLE = np.array([[1, -2, 0], [0, 3, 100]])

OCTAVE = """
A = [0.1 -2 0; 0 1/3 6e-300]; S = sparse(A); whole = int16([1 -2 0; 0 3 100]);
gain = 2.5; column = [1; 2; 3]; z = [1 + 2i, 3]; plant.A = A; text = 'abc'; cells = {1, 2};
cube = ones(2, 2, 2); zero = sparse(2, 3); flags = [true false]; span = 1:3; low = single(0.1);
save_header_format_string('# Created by Octave');
save('-v6', 'octave_v6.mat'); save('-v7', 'octave_v7.mat');
save('-v4', 'octave_v4.mat', 'A'); save('-hdf5', 'octave_hdf5.mat', 'A');
save('octave_text.mat', 'A');
csvwrite('octave.csv', whole);
"""


def write_numpy() -> None:
    np.save(HERE / "rows.npy", A)
    np.save(HERE / "columns.npy", np.asfortranarray(A))
    np.save(HERE / "big_endian.npy", A.astype(">f8"))
    np.save(HERE / "objects.npy", np.array([{}, 1], dtype=object))
    np.savetxt(HERE / "numpy.csv", A, delimiter=",", header="a, b, c")
    np.savetxt(HERE / "numpy.txt", A)
    (HERE / "pickled.npy").write_bytes(pickle.dumps(A.tolist()))
    sparse.save_npz(HERE / "sparse.npz", sparse.csr_matrix(A))
    np.savez(HERE / "plain.npz", A=A, gain=2.5, column=[1, 2, 3])
    np.savez_compressed(
        HERE / "compressed.npz",
        A=A,
        whole=WHOLE,
        low=np.float32(0.1),
        flags=[[True, False]],
        z=[1 + 2j],
        cube=np.ones((2, 2, 2)),
        text=["abc"],
        records=np.zeros(2, dtype=[("a", float)]),
        inexact=[2**53 + 1],
        gap=[1.0, np.nan],
        huge=np.zeros((1500, 1500), dtype=np.uint8),
    )


def write_scipy() -> None:
    common = {"A": A, "S": sparse.csc_matrix(A), "whole": WHOLE, "gain": 2.5}
    io.savemat(HERE / "scipy.mat", common)
    odd = {
        "z": sparse.csc_matrix([[1j]]),
        "inexact": 2**53 + 1,
        "gap": [1.0, np.inf],
        "empty": np.zeros((0, 0)),
        "huge": np.zeros((1500, 1500), dtype=np.uint8),
        "huge_sparse": sparse.csc_matrix((10**9, 2)),
    }
    io.savemat(HERE / "scipy_compressed.mat", odd | common, do_compression=True)


if __name__ == "__main__":
    write_numpy()
    write_scipy()
    subprocess.run(["octave-cli", "--norc", "--eval", OCTAVE], cwd=HERE, check=True)
