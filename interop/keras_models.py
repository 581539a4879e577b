"""Models that cover every layer kind, built alike in Keras 3 and tf-keras.

Each builder takes the Keras module. A Dense follows every layer under test, so that its input
shows that layer's output.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

ACTIVATIONS = [
    "relu",
    "relu6",
    "leaky_relu",
    "elu",
    "selu",
    "tanh",
    "sigmoid",
    "hard_sigmoid",
    "softmax",
    "log_softmax",
    "softplus",
    "softsign",
    "swish",
    "gelu",
    "mish",
    "exponential",
]
KERAS3_ACTIVATIONS = [
    "celu",
    "hard_silu",
    "hard_tanh",
    "hard_shrink",
    "soft_shrink",
    "tanh_shrink",
    "log_sigmoid",
    "squareplus",
    "sparse_plus",
    "sparse_sigmoid",
    "sparsemax",
]


def is_keras3(k: Any) -> bool:
    return bool(k.__name__ == "keras")


def join(k: Any, inputs: Any, branches: list[Any]) -> Any:
    heads = [k.layers.Dense(4, activation="tanh")(k.layers.Flatten()(branch)) for branch in branches]
    return k.Model(inputs, k.layers.Dense(2)(k.layers.Concatenate()(heads)))


def sequential(k: Any) -> Any:
    n = k.layers
    adapted = n.Normalization()
    adapted.adapt(np.arange(30.0).reshape(5, 6) % 7)
    model = k.Sequential(
        [
            k.Input((6,)),
            adapted,
            n.Rescaling(0.5, 0.1),
            n.Normalization(mean=0.5, variance=2.0),
            n.GaussianNoise(0.1),
            n.Dense(8),
            n.BatchNormalization(),
            n.PReLU(),
            n.Dropout(0.2),
            n.Dense(7, use_bias=False),
            n.LayerNormalization(),
            n.Activation("relu"),
            n.GaussianDropout(0.1),
            n.AlphaDropout(0.1),
            n.Dense(6),
            n.Dense(5, activation="tanh", activity_regularizer="l2"),
            n.BatchNormalization(scale=False),
            n.Dense(3, activation="softmax", name="answer"),
        ]
    )
    model.compile("adam", "mse")
    return model


def activations(k: Any) -> Any:
    n = k.layers
    x = k.Input((6,))
    names = ACTIVATIONS + (KERAS3_ACTIVATIONS if is_keras3(k) else [])
    layers = [
        n.ReLU(max_value=1.0, negative_slope=0.1, threshold=0.2),
        n.LeakyReLU(0.2),
        n.ELU(0.7),
        n.Softmax(),
    ]
    if not is_keras3(k):
        layers.append(n.ThresholdedReLU(0.3))
    branches = [n.Dense(6, activation=name)(x) for name in names] + [layer(n.Dense(6)(x)) for layer in layers]
    if is_keras3(k):
        # Keras does not know that glu halves the width, so no Dense can follow it directly.
        halved = n.Dense(6, activation="glu")(x)
        branches.append(n.Dot(axes=1)([halved, halved]))
    return k.Model(x, n.Dense(2)(n.Concatenate()([n.Dense(3)(branch) for branch in branches])))


def merges(k: Any) -> Any:
    n = k.layers
    inputs = [k.Input((3, 4), name="a"), k.Input((4,), name="b")]
    a, b, c = n.Dense(5, activation="tanh")(inputs[0]), n.Dense(5)(inputs[0]), n.Dense(5)(inputs[1])
    branches = [
        layer([a, b])
        for layer in (
            n.Add(),
            n.Subtract(),
            n.Multiply(),
            n.Average(),
            n.Maximum(),
            n.Minimum(),
            n.Concatenate(axis=1),
        )
    ]
    branches += [
        n.Add()([a, c]),
        n.Dot(axes=(1, 1))([a, b]),
        n.Dot(axes=(2, 1), normalize=True)([a, c]),
        n.Dot(axes=1)([c, c]),
    ]
    branches += [
        n.Permute((2, 1))(a),
        n.Reshape((-1, 3))(a),
        n.RepeatVector(2)(c),
        n.BatchNormalization(axis=1)(a),
    ]
    return join(k, inputs, branches)


def convolutions(k: Any) -> Any:
    n = k.layers
    inputs = [k.Input((9, 8, 4), name="image"), k.Input((11, 4), name="wave")]
    flat = [
        n.Conv2D(3, (3, 2), strides=2, padding="same", activation="relu"),
        n.Conv2D(4, 2, dilation_rate=2, padding="same", use_bias=False),
        n.DepthwiseConv2D(3, depth_multiplier=2),
        n.SeparableConv2D(3, 3, strides=2, depth_multiplier=2, padding="same"),
        n.MaxPooling2D(3, 2, padding="same"),
        n.AveragePooling2D(3, 2, padding="same"),
        n.MaxPooling2D(),
        n.GlobalAveragePooling2D(),
        n.GlobalMaxPooling2D(keepdims=True),
        n.ZeroPadding2D(((1, 0), (2, 1))),
        n.Cropping2D(((1, 0), (2, 1))),
        n.SpatialDropout2D(0.1),
    ]
    lines = [
        n.Conv1D(3, 3, padding="causal", dilation_rate=2),
        n.Conv1D(4, 4, strides=3, padding="same", groups=2),
        n.DepthwiseConv1D(3),
        n.SeparableConv1D(3, 2),
        n.MaxPooling1D(3),
        n.AveragePooling1D(2, padding="same"),
        n.GlobalAveragePooling1D(),
        n.GlobalMaxPooling1D(),
        n.ZeroPadding1D((1, 2)),
        n.Cropping1D((1, 2)),
    ]
    return join(k, inputs, [layer(inputs[0]) for layer in flat] + [layer(inputs[1]) for layer in lines])


def channels_first(k: Any) -> Any:
    n = k.layers
    first = {"data_format": "channels_first"}
    x = k.Input((3, 8, 7))
    y = n.BatchNormalization(axis=1)(
        n.Conv2D(4, 3, padding="same", **first)(n.ZeroPadding2D((1, 2), **first)(x))
    )
    pooled = n.MaxPooling2D(**first)(y)
    return join(
        k,
        x,
        [
            pooled,
            n.Flatten(**first)(pooled),
            n.GlobalAveragePooling2D(**first)(y),
            n.AveragePooling2D(2, **first)(y),
        ],
    )


def recurrent(k: Any) -> Any:
    n = k.layers
    x = k.Input((5, 3))
    sequence, h, c = n.LSTM(4, return_sequences=True, return_state=True)(x)
    layers = [
        n.SimpleRNN(4, activation="relu"),
        n.GRU(4, return_sequences=True),
        n.GRU(4, reset_after=False, recurrent_activation="hard_sigmoid"),
        n.LSTM(4, go_backwards=True, return_sequences=True, use_bias=False),
        n.Bidirectional(n.LSTM(3, return_sequences=True)),
        n.Bidirectional(n.GRU(3), merge_mode="ave"),
        n.Bidirectional(n.SimpleRNN(3), backward_layer=n.GRU(2, go_backwards=True)),
    ]
    stepwise = n.TimeDistributed(n.Dense(5))(n.TimeDistributed(n.Dense(6, activation="tanh"))(sequence))
    frames = n.TimeDistributed(n.Conv1D(2, 2))(n.Reshape((5, 3, 1))(x))
    return join(k, x, [layer(x) for layer in layers] + [n.LSTM(4)(x, initial_state=[h, c]), stepwise, frames])


def masked(k: Any) -> Any:
    n = k.layers
    inputs = [k.Input((6,), dtype="int32", name="ids"), k.Input((6, 2), name="gaps")]
    words = n.Dense(5, activation="tanh")(n.Embedding(4, 3, mask_zero=True)(inputs[0]))
    branches = [
        n.LSTM(3)(words),
        n.Bidirectional(n.GRU(3, return_sequences=True))(words),
        n.GlobalAveragePooling1D()(words),
        n.Embedding(4, 3)(inputs[0]),
    ]
    return join(k, inputs, [*branches, n.SimpleRNN(3, return_sequences=True)(n.Masking()(inputs[1]))])


def attention(k: Any) -> Any:
    n = k.layers
    x = k.Input((5, 4))
    q, v = n.Dense(6)(x), n.Dense(6, activation="tanh")(x)
    return join(
        k,
        x,
        [
            n.Attention(use_scale=True)([q, v]),
            n.Attention(score_mode="concat")([q, v, q], use_causal_mask=True),
            n.LayerNormalization(axis=[1, 2])(q),
        ],
    )


def multi_head(k: Any) -> Any:
    n = k.layers
    x = k.Input((5, 4))
    q, v = n.Dense(6)(x), n.Dense(6, activation="tanh")(x)
    return join(
        k,
        x,
        [
            n.MultiHeadAttention(2, 3)(q, v),
            n.MultiHeadAttention(3, 2, value_dim=4, use_bias=False, output_shape=5)(
                q, value=v, key=x, use_causal_mask=True
            ),
        ],
    )


def wiring(k: Any) -> Any:
    """Nested and shared layers, and branches whose order in model.layers changes when one grows."""
    n = k.layers
    inner = k.Input((6,))
    block = k.Model(
        inner, n.Dense(6)(n.BatchNormalization()(n.Dense(7, activation="tanh")(inner))), name="block"
    )
    tower = k.Sequential(
        [k.Input((6,)), n.Dense(6, activation="relu", trainable=False), n.BatchNormalization(), n.Dense(6)],
        name="tower",
    )
    inputs = [k.Input((6,), name="left"), k.Input((6,), name="right")]
    first, second = n.Dense(6, activation="tanh"), n.Dense(6, activation="tanh")
    a, b = second(first(inputs[0])), second(first(inputs[1]))
    deep = tower(n.Dense(6, activation="tanh")(block(n.Add()([block(a), b]))))
    outputs = [
        n.Dense(6, name="one")(deep),
        n.Dense(3, activation="sigmoid", name="two")(n.Dense(6, activation="tanh")(b)),
    ]
    model = k.Model(inputs, outputs)
    model.compile("adam", ["mse", "mae"] if is_keras3(k) else {"one": "mse", "two": "mae"})
    return model


def doubles(k: Any) -> Any:
    n = k.layers
    wide = {"dtype": "float64"}
    return k.Sequential(
        [
            k.Input((5, 3), **wide),
            n.Conv1D(3, 2, **wide),
            n.GRU(6, **wide),
            n.Dense(6, activation="gelu", **wide),
            n.Dense(5, activation="softplus", **wide),
            n.Dense(2, **wide),
        ]
    )


def long_description(k: Any) -> Any:
    layers = [k.layers.Dropout(0.1, name=f"{'long' * 100}{i}") for i in range(140)]
    return k.Sequential([k.Input((4,)), k.layers.Dense(6, activation="tanh"), *layers, k.layers.Dense(2)])


BUILDERS: list[Callable[[Any], Any]] = [
    sequential,
    activations,
    merges,
    convolutions,
    channels_first,
    recurrent,
    masked,
    attention,
    multi_head,
    wiring,
    doubles,
    long_description,
]
