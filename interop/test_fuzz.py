"""The first hundred models of each generator."""

import fuzz_keras
import fuzz_onnx
import pytest
from fuzzing import AGREED, tally


@pytest.mark.parametrize("generator", [fuzz_keras, fuzz_onnx], ids=lambda generator: generator.__name__)
def test_random_models_agree_with_their_own_framework(product, generator):
    outcomes, faults = tally(product, generator.trial, range(100))
    assert faults == {}
    assert outcomes[AGREED] >= 50
