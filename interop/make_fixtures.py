"""Writes again the files of real Keras, scikit-learn, ONNX, h5py and netCDF4 that `mvn verify` reads.

interop/.venv/bin/python interop/make_fixtures.py
"""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def run(script: str, **environment: str) -> None:
    """Each script gets a process of its own, since the libraries read these settings on import."""
    subprocess.run([sys.executable, HERE / script], env=os.environ | environment, check=True)


if __name__ == "__main__":
    # TensorFlow holds h5py back, so .ci/run installs the newest apart.
    newest = Path(sys.prefix) / "newest"
    if not newest.is_dir():
        sys.exit(f"{newest} is missing, so HDF5 2 cannot be written. Run .ci/run, which installs it.")
    run("hdf5_fixtures.py")
    run("hdf5_fixtures.py", PYTHONPATH=str(newest))
    # Channels-first convolutions need oneDNN, which TensorFlow turns on only for some processors.
    run("keras_fixtures.py", TF_ENABLE_ONEDNN_OPTS="1", TF_CPP_MIN_LOG_LEVEL="3")
    run("trained_keras_fixtures.py", TF_CPP_MIN_LOG_LEVEL="3")
    run("onnx_fixtures.py")
