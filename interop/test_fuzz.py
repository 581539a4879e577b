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
from fuzzing import AGREED, PARTLY, Allowance, main, tally


@pytest.mark.parametrize(
    "generator", [fuzz_keras, fuzz_onnx, fuzz_hdf5, fuzz_tables], ids=lambda generator: generator.__name__
)
def test_random_files_agree_with_their_own_library(product, generator):
    outcomes, faults = tally(product, generator.trial, range(100))
    assert faults == {}
    assert generator.ALLOWANCE.excesses(outcomes) == [], outcomes
    if generator in (fuzz_keras, fuzz_onnx):
        assert outcomes[f"{AGREED}; response exposed, reduced"] >= 20
    if generator is fuzz_tables:
        assert outcomes[AGREED] >= 70, "too few tables are read without a flag"


def test_random_pipelines_score_as_in_scikit_learn_and_export_whole(product):
    outcomes, faults = tally(product, fuzz_pipelines.trial, range(40))
    assert faults == {}
    assert Allowance().excesses(outcomes) == [], outcomes


@pytest.mark.parametrize(
    ("outcome", "count", "code"),
    [("not exported", 1, 0), ("not exported", 2, 1), (PARTLY, 3, 0), (PARTLY, 4, 1)],
)
def test_a_run_fails_if_it_checks_less_than_its_generator_allows(outcome, count, code):
    def trial(product, seed, folder):
        return outcome if seed < count else AGREED

    assert main(trial, Allowance(unchecked=0.1, partly=0.3), 0, 10) == code


def test_random_files_of_the_newest_h5py():
    """TensorFlow holds h5py back, so the newest is installed apart."""
    here = Path(__file__).parent
    script = "import h5py, fuzzing, fuzz_hdf5; assert h5py.version.hdf5_version_tuple[0] >= 2"
    subprocess.run(
        [
            sys.executable,
            "-c",
            f"{script}; exit(fuzzing.main(fuzz_hdf5.trial, fuzz_hdf5.ALLOWANCE, 100, 100))",
        ],
        cwd=here,
        env=os.environ | {"PYTHONPATH": str(here / ".venv" / "newest")},
        check=True,
    )
