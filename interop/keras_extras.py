"""Models with the layers, settings and operations that are translated, but that keras_models lacks.

Each builder takes the Keras module.
"""

import importlib
from typing import Any

import numpy as np
import tensorflow as tf
from keras_models import is_keras3, join


def volumes(k: Any) -> Any:
    n = k.layers
    x = k.Input((4, 3, 5, 2))
    layers = [
        n.Conv3D(2, (2, 3, 2), strides=(1, 2, 2), padding="same"),
        n.MaxPooling3D((2, 1, 2)),
        n.AveragePooling3D((2, 2, 3), 2, padding="same"),
        n.GlobalMaxPooling3D(),
        n.GlobalAveragePooling3D(keepdims=True),
        n.ZeroPadding3D(((1, 0), (0, 0), (0, 1))),
        n.Cropping3D(((1, 0), (0, 1), (2, 1))),
        n.SpatialDropout3D(0.3),
    ]
    return join(k, x, [layer(x) for layer in layers])


def free_lengths(k: Any) -> Any:
    """The padding of "same" depends on the length, so it is known only when the model runs."""
    n = k.layers
    x = k.Input((None, 3))
    layers = [
        n.Conv1D(2, 4, strides=2, padding="same"),
        n.Conv1D(2, 2, strides=4, padding="same"),
        n.MaxPooling1D(3, 2, padding="same"),
        n.AveragePooling1D(3, 2, padding="same"),
        n.TimeDistributed(n.Dense(2)),
        n.GRU(2, return_sequences=True),
    ]
    return k.Model(x, [n.Dense(2)(layer(x)) for layer in layers])


def preprocessing(k: Any) -> Any:
    n = k.layers
    image, ids = k.Input((4, 5, 3), name="image"), k.Input((5,), dtype="int32", name="ids")
    layers = [
        n.Resizing(7, 3),
        n.Resizing(3, 8, interpolation="nearest"),
        n.Resizing(2, 2, interpolation="nearest"),
        n.Rescaling([1.0, 2.0, -0.5], [0.1, 0.2, 0.3]),
        n.Normalization(mean=[0.1, 0.2, 0.3], variance=[0.5, 2.0, 3.0], invert=True),
    ]
    codes = [n.CategoryEncoding(4, output_mode=mode)(ids) for mode in ("multi_hot", "count")]
    codes.append(n.CategoryEncoding(4, output_mode="one_hot")(ids if is_keras3(k) else ids[:, 1:2]))
    return join(k, [image, ids], [layer(image) for layer in layers] + codes)


def lookups(k: Any) -> Any:
    n = k.layers
    size, code = k.Input((1,), name="size"), k.Input((1,), dtype="int64", name="code")
    ids = k.Input((5,), dtype="int64", name="ids")
    adapted = n.IntegerLookup(mask_token=0, num_oov_indices=2)
    adapted.adapt(np.array([3, 3, 7]))
    bins, listed = n.Discretization([-1.0, 0.0, 0.5])(size), n.IntegerLookup(vocabulary=[2, 1])(code)
    counted = n.IntegerLookup(vocabulary=[3, 1], mask_token=2, output_mode="count")(ids)
    crossed = n.HashedCrossing(7, output_mode="one_hot")((bins, listed))
    return join(k, [size, code, ids], [n.Embedding(5, 2)(adapted(ids)), counted, crossed])


def inactive(k: Any) -> Any:
    """A chain of layers that change nothing in inference."""
    n = k.layers
    layers = [n.Identity(), n.ActivityRegularization(0.1), n.RandomFlip()]
    layers += [n.RandomRotation(0.2), n.RandomZoom(0.2), n.RandomTranslation(0.2, 0.2)]
    layers += [n.RandomContrast(0.2), n.RandomBrightness(0.2)]
    if is_keras3(k):
        layers += [n.RandomShear(0.2), n.RandomHue(0.2), n.RandomSaturation(0.2), n.RandomSharpness(0.2)]
        layers += [n.RandomGrayscale(), n.RandomInvert(), n.RandomPosterization(4), n.RandomColorJitter()]
        layers += [n.RandomColorDegeneration(0.2), n.RandomGaussianBlur(), n.RandomErasing()]
        layers += [n.RandomPerspective(), n.RandomElasticTransform(), n.RandAugment(), n.AugMix()]
        layers += [n.CutMix(), n.MixUp()]
    else:
        layers += [n.RandomHeight(0.2), n.RandomWidth(0.2)]
    return k.Sequential([k.Input((4, 4, 3)), *layers, n.Dense(3)])


def settings(k: Any) -> Any:
    n = k.layers
    convnext = importlib.import_module(f"{k.__name__}.src.applications.convnext")
    x = k.Input((3, 4))
    layers = [
        n.EinsumDense("abc,cd->abd", (3, 2), bias_axes="d", activation="tanh"),
        n.EinsumDense("abc,cde->abde", (3, 2, 3), bias_axes="de", activation="softsign"),
        n.EinsumDense("...c,cde->...ed", (2, 3)),
        n.EinsumDense("abc,bd->acd", (4, 2), bias_axes="c"),
        convnext.LayerScale(0.5, 4),
        convnext.StochasticDepth(0.3),
        n.SpatialDropout1D(0.3),
        n.Softmax(axis=1),
        n.PReLU(shared_axes=[1]),
        n.Dense(3, activation=n.LeakyReLU(0.1)),
        n.Dense(3, activation="silu"),
        n.Conv1D(3, 1, activation="tanh"),
        n.LayerNormalization(center=False, epsilon=0.1),
        n.BatchNormalization(center=False, epsilon=0.1),
        n.TimeDistributed(n.BatchNormalization()),
        n.Bidirectional(n.SimpleRNN(2), merge_mode="sum"),
        n.Bidirectional(n.SimpleRNN(2, return_sequences=True), merge_mode="mul"),
    ]
    if not is_keras3(k):
        layers.append(n.experimental.SyncBatchNormalization())
    other = n.Dense(4)(x)
    states = [n.Dense(2)(n.Flatten()(x)) for _ in range(2)]
    return join(
        k,
        x,
        [
            *(layer(x) for layer in layers),
            *n.Bidirectional(n.GRU(2, return_state=True), merge_mode=None)(x, initial_state=states),
            n.Attention()([x, other], return_attention_scores=True)[1],
            n.MultiHeadAttention(2, 3)(x, other, return_attention_scores=True)[1],
        ],
    )


def masks(k: Any) -> Any:
    """Two inputs with gaps at different steps, so that it matters how their masks combine."""
    n = k.layers
    inputs = [k.Input((6, 2), name=name) for name in ("gaps", "gaps_too")]
    a, b = (n.Masking()(given) for given in inputs)
    state = n.Dense(2)(n.Flatten()(inputs[1]))
    branches = [
        n.GRU(2)(n.Concatenate()([a, b])),
        n.GRU(2)(n.Concatenate()([a, inputs[1]])),
        n.LSTM(2, return_sequences=True, zero_output_for_mask=True)(a),
        n.SimpleRNN(2, return_sequences=True, go_backwards=True)(a),
        n.SimpleRNN(2)(a, initial_state=[state]),
        n.SimpleRNN(2)(inputs[0], mask=inputs[1][:, :, 0] > 0),
        n.GlobalAveragePooling1D()(n.GRU(2, return_sequences=True)(a)),
        n.GlobalAveragePooling1D()(n.TimeDistributed(n.Dense(2))(a)),
        n.GlobalAveragePooling1D()(n.TimeDistributed(n.BatchNormalization())(a)),
        n.GlobalAveragePooling1D()(n.Rescaling(2.0, 1.0)(a)),
        n.Masking(1.0)(n.Rescaling(1.0, 1.0)(inputs[0])),
    ]
    if not is_keras3(k):
        branches.append(n.GRU(2)(n.Add()([a, b])))
    return join(k, inputs, branches)


def arithmetic(k: Any) -> Any:
    """Every result is an output of its own, without the Dense that would double the file."""
    o = k.ops if is_keras3(k) else tf.math
    nn, base = (k.ops, k.ops) if is_keras3(k) else (tf.nn, tf)
    x = k.Input((3, 4))
    y = k.layers.Dense(4)(x)
    small, positive = o.tanh(x), o.abs(y) + 0.5
    # Signs are often equal, which tells "greater" from "greater or equal".
    a, b = o.sign(x), o.sign(y)
    p, q = x > 0.2, y < 0.1
    matrix = tf.constant(np.linspace(-1, 2, 8).reshape(4, 2), tf.float32)

    pairs = "add subtract multiply divide maximum minimum"
    functions = "negative sin cos erf floor ceil square sigmoid log_sigmoid"
    functions += " arctan arcsinh absolute" if is_keras3(k) else " atan asinh"
    activations = "relu relu6 selu elu gelu leaky_relu softplus softsign silu softmax log_softmax"
    activations += " hard_silu hard_sigmoid hard_tanh" if is_keras3(k) else ""
    results = [small, positive, a, 1 - x, x * y, x / positive, positive**small, x % positive]
    results += [getattr(o, name)(x, y) for name in pairs.split()]
    results += [getattr(o, name)(x) for name in functions.split()]
    results += [getattr(o, name)(small) for name in ("exp", "expm1", "tan", "sinh", "cosh")]
    results += [getattr(o, name)(positive) for name in ("log", "log1p", "sqrt", "rsqrt", "reciprocal")]
    results += [getattr(nn, name)(x) for name in activations.split()]
    results += [nn.leaky_relu(x, 0.4), nn.gelu(x, approximate=False), nn.gelu(x, approximate=True)]
    results += [nn.softmax(x, axis=1), base.where(p, x, y), base.stop_gradient(x)]
    results += [base.zeros_like(x) + y, base.ones_like(x), base.matmul(x, matrix), x + matrix[:, 0]]
    results.append(base.matmul(x, k.layers.Permute((2, 1))(y)))
    comparisons = ("greater", "greater_equal", "less", "less_equal", "equal", "not_equal")
    truths = [getattr(o, name)(a, b) for name in comparisons]
    truths += [o.logical_and(p, q), o.logical_or(p, q), o.logical_not(p), o.not_equal(a, 1.0)]
    truths.append(base.cast(nn.relu(x), "bool"))
    if is_keras3(k):
        results += [o.clip(x, -0.5, 0.7), o.normalize(x, axis=1), o.elu(x, 0.6), o.true_divide(x, positive)]
        results.append(k.activations.relu(x, negative_slope=0.1, max_value=1.5, threshold=0.3))
    else:
        results += [tf.clip_by_value(x, -0.5, 0.7), o.l2_normalize(x, axis=1), tf.identity(x)]
        results += [tf.nn.bias_add(x, matrix[:, 1]), tf.realdiv(x, positive), tf.convert_to_tensor(y)]
    return k.Model(x, results + [base.cast(truth, "float32") for truth in truths])


def axes(k: Any) -> Any:
    """The operations that reduce or rearrange."""
    o = k.ops if is_keras3(k) else tf
    x = k.Input((3, 4))
    y = k.layers.Dense(4)(x)
    if is_keras3(k):
        reductions = [o.mean, o.sum, o.max, o.amax, o.min, o.amin, o.prod, o.var, o.std]
        truths = [o.any, o.all]
        own = [o.concatenate([x, y], axis=1), o.swapaxes(x, 1, 2), o.flip(x, 1), *o.split(x, [1, 3], axis=2)]
    else:
        names = ("mean", "sum", "max", "min", "prod", "variance", "std")
        reductions = [getattr(tf.math, f"reduce_{name}") for name in names]
        truths = [tf.reduce_any, tf.reduce_all]
        own = [tf.concat([x, y], axis=1), tf.reverse(x, [1]), *tf.split(x, [1, 2, 1], axis=2)]
    return join(
        k,
        x,
        [
            *own,
            *(reduce(x, axis=1) for reduce in reductions),
            *(o.cast(reduce(x > 0, axis=1), "float32") for reduce in truths),
            x - reductions[0](x, axis=(1, -1), keepdims=True),
            x[:, 1:, ::-2],
            x[:, -1],
            x[..., 1],
            x[:, None, :-1] * y[:, :, None],
            o.reshape(x, (-1, 2, 6))[:, 1],
            o.transpose(x, (0, 2, 1)),
            o.expand_dims(x, 2) * o.expand_dims(y, 1),
            o.squeeze(x[:, 1:2], 1),
            o.stack([x, y], axis=2),
            *o.split(x, 2, axis=-1),
        ],
    )
