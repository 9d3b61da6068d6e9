"""Designs an LQG controller for a cart, and has saw verify it under missed deadlines.

It needs python-control, and the `saw` program. The exit code is that of `saw check`.
"""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import control
import numpy as np

MODEL = Path(__file__).with_name("cart.saw")
PERIOD = 0.05


def design() -> None:
    """Saves the plant, and the controller's matrices for one period."""
    # Position and speed, driven by a force; only the position is measured.
    plant = control.ss([[0, 1], [0, -0.5]], [[0], [1]], [[1, 0]], 0)
    sampled = control.c2d(plant, PERIOD)
    gain, _, _ = control.dlqr(sampled, np.diag([100, 1]), 1)
    observer_gain, _, _ = control.dlqe(sampled.A, sampled.B, sampled.C, 1, 1e-4)
    np.savez(
        MODEL.with_name("design.npz"),
        A=plant.A,
        B=plant.B,
        C=plant.C,
        F=sampled.A,
        G=sampled.B,
        K=gain,
        L=observer_gain,
        h=PERIOD,
    )


def saw(command: str) -> tuple[int, Any]:
    """The exit code and the JSON report of a command on the model."""
    # pip puts the program beside Python, which is on the PATH only in an activated environment.
    program = shutil.which("saw", path=sysconfig.get_path("scripts")) or "saw"
    arguments = [program, command, str(MODEL), "--format", "json"]
    ran = subprocess.run(arguments, stdout=subprocess.PIPE, check=False)
    return ran.returncode, json.loads(ran.stdout)


def main() -> int:
    design()
    code, report = saw("check")
    result = report["files"][0]
    if result["verdict"] == "error":
        sys.exit("\n".join(problem["message"] for problem in result["diagnostics"]))
    print(result["message"])
    for bound in saw("bounds")[1]["bounds"]:
        if bound["margin"] is not None:
            print(f"{bound['name']} in {bound['limit']}: margin {bound['margin']:.0%}")
    return code


if __name__ == "__main__":
    sys.exit(main())
