"""Ranks a model's inputs with SHAP's default explainer, through ONNX Runtime: shap_peer.py MODEL SAMPLES."""

import sys

import numpy as np
import onnxruntime
import shap
from numpy.typing import NDArray

DEFAULT_EVALUATIONS = 500


def importance(model: str, samples: NDArray[np.float32]) -> NDArray[np.float64]:
    """The mean absolute attribution of each input."""
    session = onnxruntime.InferenceSession(model)
    name = session.get_inputs()[0].name
    explainer = shap.Explainer(lambda x: session.run(None, {name: x.astype(np.float32)})[0], samples, seed=0)
    # SHAP refuses its own default where that is too few for one permutation, forwards and backwards.
    needed = 2 * samples.shape[1] + 1
    limit = {"max_evals": needed} if needed > DEFAULT_EVALUATIONS else {}
    values = explainer(samples, silent=True, **limit).values.reshape(*samples.shape, -1)
    mean: NDArray[np.float64] = np.abs(values).mean(axis=(0, 2))
    return mean


if __name__ == "__main__":
    print(np.argsort(-importance(sys.argv[1], np.load(sys.argv[2])))[:10])
