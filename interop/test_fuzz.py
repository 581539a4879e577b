"""The first files of each generator."""

import os
import subprocess
import sys
from pathlib import Path

import fuzz_hdf5
import fuzz_keras
import fuzz_onnx
import fuzz_pipelines
import fuzz_tables
import pytest
from fuzzing import AGREED, tally


@pytest.mark.parametrize(
    "generator", [fuzz_keras, fuzz_onnx, fuzz_hdf5, fuzz_tables], ids=lambda generator: generator.__name__
)
def test_random_files_agree_with_their_own_library(product, generator):
    outcomes, faults = tally(product, generator.trial, range(100))
    assert faults == {}
    assert sum(count for outcome, count in outcomes.items() if outcome.startswith(AGREED)) >= 50
    if generator in (fuzz_keras, fuzz_onnx):
        assert outcomes[f"{AGREED}; response exposed, reduced"] >= 20


def test_random_pipelines_score_as_in_scikit_learn_and_export_whole(product):
    outcomes, faults = tally(product, fuzz_pipelines.trial, range(40))
    assert faults == {}
    assert sum(count for outcome, count in outcomes.items() if outcome.startswith(AGREED)) == 40


def test_random_files_of_the_newest_h5py():
    """TensorFlow holds h5py back, so the newest is installed apart."""
    here = Path(__file__).parent
    script = "import h5py, fuzzing, fuzz_hdf5; assert h5py.version.hdf5_version_tuple[0] >= 2"
    subprocess.run(
        [sys.executable, "-c", f"{script}; exit(fuzzing.main(fuzz_hdf5.trial, 100, 100))"],
        cwd=here,
        env=os.environ | {"PYTHONPATH": str(here / ".venv" / "newest")},
        check=True,
    )
