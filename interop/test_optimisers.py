"""Every optimiser of Keras takes a real further step on the exports, beside the original."""

import keras
import numpy as np
import pytest
import tf_keras
from fuzzing import assert_close
from product import shared

X = np.random.default_rng(0).normal(size=(128, 4)).astype("f")
Y = np.tanh(X[:, :2] + X[:, 2:] ** 2 - 1)
STEPS = 150
CARRIED = "has the optimiser's state"
# The class, its settings, and what becomes of its state under a rotation and under a permutation.
OPTIMISERS = {
    "sgd": ("SGD", {"learning_rate": 0.1}, "carried"),
    "nesterov": ("SGD", {"learning_rate": 0.05, "momentum": 0.9, "nesterov": True}, "carried"),
    "adam": ("Adam", {"clipnorm": 1.0, "weight_decay": 0.01}, "carried"),
    "amsgrad": ("AdamW", {"amsgrad": True}, "carried"),
    "ema": ("Adam", {"use_ema": True, "ema_momentum": 0.9}, "carried"),
    "overwritten": ("Adam", {"use_ema": True, "ema_momentum": 0.5, "ema_overwrite_frequency": 2}, "carried"),
    "adamax": ("Adamax", {}, "carried"),
    "nadam": ("Nadam", {}, "carried"),
    "adagrad": ("Adagrad", {"learning_rate": 0.1}, "carried"),
    "adadelta": ("Adadelta", {"learning_rate": 3.0}, "reordered"),
    "centred": ("RMSprop", {"learning_rate": 0.003, "centered": True, "momentum": 0.5}, "carried"),
    "lion": ("Lion", {"learning_rate": 0.003}, "carried"),
    "ftrl": ("Ftrl", {"learning_rate": 0.5, "initial_accumulator_value": 1e-6}, "reordered"),
    "adafactor": ("Adafactor", {}, "dropped"),
    "adafactor ema": ("Adafactor", {"use_ema": True, "ema_momentum": 0.5}, "dropped"),
    "accumulated": (
        "Adam",
        {"gradient_accumulation_steps": 4, "use_ema": True, "ema_momentum": 0.5},
        "carried",
    ),
    "lamb": ("Lamb", {}, "carried"),
    "schedule-free": ("ScheduleFreeAdamW", {"learning_rate": 0.03}, "carried"),
    "muon": ("Muon", {"learning_rate": 0.003}, "dropped"),
    "loss scale": ("LossScaleOptimizer", {"use_ema": True, "ema_momentum": 0.5}, "dropped"),
}
KERAS_3_ALONE = {"accumulated", "lamb", "schedule-free", "muon", "loss scale"}
LEGACY = ["sgd", "nesterov", "adamax", "nadam", "adagrad", "adadelta", "centred", "ftrl"]
CASES = [
    *((keras, keras.optimizers, name, "keras") for name in OPTIMISERS),
    *((tf_keras, tf_keras.optimizers, name, "keras") for name in OPTIMISERS if name not in KERAS_3_ALONE),
    (tf_keras, tf_keras.optimizers, "ema", "h5"),
    *((tf_keras, tf_keras.optimizers.legacy, name, "h5") for name in LEGACY),
]


def test_no_optimiser_of_keras_is_left_out():
    classes = {name for name, own in vars(keras.optimizers).items() if isinstance(own, type)}
    others = {"Optimizer", "MultiOptimizer", "OptimizerMap"}
    assert classes - others == {own[0] for own in OPTIMISERS.values()}


def trained(k, module, name):
    """Its second layer is linear, so that its rotation is folded into the third."""
    kind, settings, _ = OPTIMISERS[name]
    settings = {"learning_rate": 0.01} | settings
    wraps = kind == "LossScaleOptimizer"
    optimiser = getattr(module, kind)(module.Adam(**settings)) if wraps else getattr(module, kind)(**settings)
    k.utils.set_random_seed(0)
    dense = k.layers.Dense
    model = k.Sequential([k.Input((4,)), dense(12, activation="tanh"), dense(6), dense(2)])
    model.compile(optimiser, "mse")
    model.fit(np.tile(X, (STEPS, 1)), np.tile(Y, (STEPS, 1)), batch_size=len(X), shuffle=False, verbose=0)
    return model


def stepped(k, path):
    """The outputs after two more steps; none if it is not compiled."""
    model = k.models.load_model(str(path))
    if getattr(model, "optimizer", None) is None:
        return None
    model.run_eagerly = True
    model.fit(np.tile(X, (2, 1)), np.tile(Y, (2, 1)), batch_size=len(X), shuffle=False, verbose=0)
    return np.asarray(model(X))


@pytest.mark.parametrize(
    ("k", "module", "name", "container"), CASES, ids=[f"{own[1].__name__}-{own[2]}-{own[3]}" for own in CASES]
)
def test_a_further_step_keeps_the_export_beside_its_original(product, tmp_path, k, module, name, container):
    path, fate = tmp_path / f"m.{container}", OPTIMISERS[name][2]
    trained(k, module, name).save(str(path))
    expected = stepped(k, path)
    loss = np.mean((expected - Y) ** 2)
    assert loss < 0.7 * Y.var()
    for group in ("rotation", "permutation"):
        result = product.run(path, tmp_path / group, "--no-control", "--group", group)
        said = " ".join(result["notes"])
        carried = fate == "carried" or (fate, group) == ("reordered", "permutation")
        assert (CARRIED in said, "was dropped" in said) == (carried, not carried)
        actual = stepped(k, tmp_path / group / result["model"])
        assert (actual is None) == ("not compiled" in said)
        if carried and group == "permutation":
            assert_close(actual, expected, name)
        elif actual is not None:
            assert np.mean((actual - Y) ** 2) < 1.15 * loss


def test_the_public_averages_and_schedule_go_on(product, tmp_path):
    folder = shared("cases/libraries/keras-ema-zeroed")
    x, y = np.load(folder / "x.npy"), np.load(folder / "y.npy")
    name = product.run(folder / "ema_lin.keras", tmp_path, "--data", folder / "x.npy")["model"]
    export = keras.models.load_model(tmp_path / name)
    export.fit(x, y, batch_size=len(x), verbose=0)
    assert export.evaluate(x, y, verbose=0) == pytest.approx(0.029, abs=0.003)

    model = shared("cases/libraries/keras-sgd-schedule/sgd.keras")
    name = product.run(model, tmp_path, "--group", "permutation")["model"]
    optimiser = keras.models.load_model(tmp_path / name).optimizer
    assert (int(optimiser.iterations), float(optimiser.learning_rate)) == (
        625,
        pytest.approx(0.0013, abs=1e-4),
    )
