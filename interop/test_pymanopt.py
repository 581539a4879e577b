"""On the same problems, Pymanopt finds nothing better than our exact and certified answers."""

import numpy as np
import pytest
from graphs import save_mlp
from peers import problem, riemannian


@pytest.mark.parametrize("shape", [(8, 12), (9, 9), (10, 6)])
@pytest.mark.parametrize("criterion", ["smoothness", "diagonal-sum", "diagonal-norm"])
def test_pymanopt_finds_nothing_better(product, tmp_path, criterion, shape):
    random = np.random.default_rng(1)
    weights, x = random.normal(size=shape), random.normal(size=(300, shape[1]))
    np.save(tmp_path / "x.npy", x)
    model = save_mlp(tmp_path / "m.onnx", [weights, np.ones((1, shape[0]))])
    tap = product.run(model, tmp_path / "out", "--data", tmp_path / "x.npy", "--criterion", criterion)[
        "taps"
    ][0]
    cost, gradient = problem(criterion, weights, weights @ x.T @ x @ weights.T / len(x))
    sign = 1 if criterion == "smoothness" else -1
    ours = cost(np.load(tmp_path / "out" / tap["directory"] / "P.npy"))
    assert ours == pytest.approx(sign * tap["after"], rel=1e-10)
    np.random.seed(0)
    theirs = min(riemannian(cost, gradient, shape[0], "TrustRegions", start=None).cost for _ in range(4))
    assert theirs >= sign * tap["bound"] - 1e-10 * abs(ours)
    assert theirs >= ours - 1e-9 * abs(ours)
    assert theirs == pytest.approx(ours, rel=1e-5), "the peer must get there too, or this shows nothing"
