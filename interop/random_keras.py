"""Seeded random Keras models: nested, shared, frozen, masked, with constants, keywords and operations."""

from collections.abc import Callable
from typing import Any

import numpy as np
import tensorflow as tf

STEPS, WIDTH = 6, 4
ACTIVATIONS = ("tanh", "relu", "linear", "sigmoid", "elu", "gelu", "softplus", "softmax")
Step = Callable[[Any], Any]


class Grower:
    """Grows one model. Every step takes a sequence of WIDTH values to another."""

    def __init__(self, k: Any, seed: int) -> None:
        self.k, self.n = k, k.layers
        self.keras3 = k.__name__ == "keras"
        self.ops = k.ops if self.keras3 else tf
        self.random = np.random.default_rng(seed)
        self.used: list[Any] = []
        self.depth = 0

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def constant(self, *shape: int) -> Any:
        return tf.constant(self.random.normal(size=shape), tf.float32)

    def model(self) -> Any:
        length = None if self.chance(0.15) else STEPS
        if self.chance(0.2):
            given = self.k.Input((length,), dtype="int32", name="x")
            x = self.pick(self.embedding, self.embedding, self.categories)(given)
        else:
            given = self.k.Input((length, WIDTH), name="x")
            x = self.n.Masking()(given) if self.chance(0.35) else given
        x = self.grow(x, int(self.random.integers(1, 5)))
        pools = [self.n.GlobalAveragePooling1D, self.n.GlobalMaxPooling1D, lambda: self.n.GRU(WIDTH)]
        pool = self.pick(*pools, *([self.n.Flatten] if x.shape[1] else []))
        hidden = self.n.Dense(5, activation="tanh", name="probe")(pool()(x))
        return self.k.Model(given, self.n.Dense(2, activation=self.pick(None, "sigmoid"), name="out")(hidden))

    def embedding(self, x: Any) -> Any:
        return self.n.Embedding(4, WIDTH, mask_zero=self.chance(0.7))(x)

    def categories(self, x: Any) -> Any:
        mode = self.pick("one_hot", "multi_hot", "count")
        coded = self.n.CategoryEncoding(WIDTH, output_mode=mode)(x)
        return coded if mode == "one_hot" else self.n.RepeatVector(STEPS)(coded)

    def grow(self, x: Any, count: int) -> Any:
        steps: list[Step] = [self.dense, self.dense, self.plain, self.plain, self.merge, self.convolution]
        steps += [self.recurrent, self.attention, self.operation, self.operation, self.image, self.again]
        for _ in range(count):
            x = self.pick(*steps, *([self.nested] * 3 if self.depth < 2 else []))(x)
        return x

    def keep(self, layer: Any) -> Any:
        """Freezes some layers, and offers all for another use."""
        if self.chance(0.25):
            layer.trainable = False
        self.used.append(layer)
        return layer

    def again(self, x: Any) -> Any:
        return self.pick(*self.used)(x) if self.used else self.dense(x)

    def dense(self, x: Any) -> Any:
        settings = {"activation": self.pick(*ACTIVATIONS)}
        bias = self.chance(0.7)
        layer = self.pick(
            lambda: self.n.Dense(WIDTH, use_bias=bias, **settings),
            lambda: self.n.Dense(WIDTH, use_bias=bias, **settings),
            lambda: self.n.TimeDistributed(self.n.Dense(WIDTH, use_bias=bias, **settings)),
            lambda: self.n.Conv1D(WIDTH, 1, use_bias=bias, **settings),
            lambda: self.n.EinsumDense(
                "abc,cd->abd", (None, WIDTH), bias_axes="d" if bias else None, **settings
            ),
        )()
        return self.keep(layer)(inputs=x) if self.chance(0.15) else self.keep(layer)(x)

    def plain(self, x: Any) -> Any:
        n = self.n
        layer = self.pick(
            lambda: n.BatchNormalization(center=self.chance(0.8), scale=self.chance(0.8)),
            n.BatchNormalization,
            n.LayerNormalization,
            lambda: n.PReLU(shared_axes=[1]),
            lambda: n.Activation(self.pick(*ACTIVATIONS)),
            lambda: n.Dropout(0.3),
            lambda: n.Rescaling(self.pick(0.5, [1.0, 2.0, 0.5, -1.0]), 0.2),
            lambda: n.Normalization(mean=[0.1, 0.2, 0.3, 0.4], variance=[1.0, 2.0, 0.5, 3.0]),
            n.Identity,
            n.Masking,
            lambda: n.ReLU(max_value=1.5, negative_slope=0.1),
        )()
        return self.keep(layer)(x, **self.mode())

    def mode(self) -> dict[str, bool]:
        return {"training": self.chance(0.4)} if self.chance(0.12) else {}

    def merge(self, x: Any) -> Any:
        other = self.pick(self.dense, self.plain)(x)
        if self.chance(0.3):
            return self.n.Dense(WIDTH)(self.n.Concatenate()([x, other]))
        layer = self.pick(self.n.Add, self.n.Multiply, self.n.Average, self.n.Maximum)()
        return layer([x, other, *([self.constant(1, 1, WIDTH)] if self.chance(0.3) else [])])

    def convolution(self, x: Any) -> Any:
        size, stride = self.pick(1, 2, 3), self.pick(1, 2, 3)
        layer = self.pick(
            lambda: self.n.Conv1D(WIDTH, size, strides=stride, padding=self.pick("same", "causal")),
            lambda: self.n.Conv1D(WIDTH, size, dilation_rate=2, groups=2, padding="same"),
            lambda: self.n.SeparableConv1D(WIDTH, size, strides=stride, padding="same"),
            lambda: self.n.AveragePooling1D(size, stride, padding="same"),
            lambda: self.n.MaxPooling1D(size, stride, padding="same"),
        )()
        return layer(x)

    def recurrent(self, x: Any) -> Any:
        kind = self.pick(self.n.SimpleRNN, self.n.GRU, self.n.LSTM)
        settings = {"return_sequences": self.chance(0.75), "use_bias": self.chance(0.8)}
        keywords: dict[str, Any] = {}
        if self.chance(0.25):
            layer = self.n.Bidirectional(kind(WIDTH // 2, **settings))
        else:
            layer = kind(
                WIDTH, go_backwards=self.chance(0.3), zero_output_for_mask=self.chance(0.3), **settings
            )
            if self.chance(0.35):
                state = self.n.Dense(WIDTH)(self.n.GlobalMaxPooling1D()(x))
                keywords["initial_state"] = [state, state] if kind is self.n.LSTM else [state]
        if self.chance(0.2):
            keywords["mask"] = x[:, :, 0] > 0.1
        y = layer(x, **keywords)
        return y if settings["return_sequences"] else self.n.RepeatVector(3)(y)

    def attention(self, x: Any) -> Any:
        keywords: dict[str, Any] = {"use_causal_mask": self.chance(0.4)}
        if self.chance(0.4):
            return self.n.Attention(use_scale=True)([x, self.dense(x)], **keywords)
        if self.chance(0.2) and x.shape[1]:
            keywords["attention_mask"] = tf.constant(np.tri(x.shape[1], dtype=bool)[None])
        layer = self.n.MultiHeadAttention(2, 3)
        return layer(query=x, value=x, **keywords) if self.chance(0.4) else layer(x, x, **keywords)

    def operation(self, x: Any) -> Any:
        o = self.ops
        join = o.concatenate if self.keras3 else tf.concat
        names = ("mean", "sum", "max", "min", "std", "prod")
        reduce = (
            getattr(o, self.pick(*names)) if self.keras3 else getattr(tf.math, "reduce_" + self.pick(*names))
        )
        functions = (
            "relu",
            "gelu",
            "elu",
            "leaky_relu",
            "softmax",
            "log_softmax",
            "silu",
            "softplus",
            "relu6",
        )
        step: Step = self.pick(
            lambda x: 1 - x * 0.5,
            lambda x: x / 2 + self.constant(WIDTH),
            lambda x: self.constant(1, WIDTH) * x - x**2,
            lambda x: x + self.dense(x),
            lambda x: x @ self.constant(WIDTH, WIDTH),
            lambda x: x[:, ::-1, ::-1],
            lambda x: x[:, :: self.pick(2, -2, 3)],
            lambda x: x + x[:, -1][:, None],
            lambda x: join([x[:, :, 1:], x[:, :, :1]], axis=-1),
            lambda x: join(o.split(x, 2, axis=-1)[::-1], axis=2),
            lambda x: x - reduce(o.tanh(x), axis=self.pick(1, -1, (1, 2)), keepdims=True),
            lambda x: reduce(o.stack([o.sin(x), o.cos(x)], axis=1), axis=1),
            lambda x: getattr(o.nn, self.pick(*functions))(x),
            lambda x: o.sqrt(o.exp(-o.abs(x)) + o.square(o.tanh(x))),
            lambda x: o.where(x > 0.2, x, o.minimum(x, -0.3)),
            lambda x: o.squeeze(o.expand_dims(x, 2), 2) * o.cast(x != 0, "float32"),
            lambda x: o.transpose(self.n.Activation("softmax")(o.transpose(x, (0, 2, 1))), (0, 2, 1)),
            lambda x: (o.clip if self.keras3 else tf.clip_by_value)(o.stop_gradient(x), -0.5, 0.7),
            lambda x: o.reshape(o.transpose(x, (0, 2, 1)), (-1, x.shape[1], WIDTH)) if x.shape[1] else -x,
        )
        return step(x)

    def image(self, x: Any) -> Any:
        if not x.shape[1]:
            return self.dense(x)
        n = self.n
        picture = self.pick(
            lambda: n.RandomFlip(),
            lambda: n.RandomZoom(0.2),
            lambda: n.RandomContrast(0.2),
            lambda: n.Conv2D(3, 1, activation="tanh"),
            lambda: n.Conv2D(2, 1, strides=2),
            lambda: n.Resizing(self.pick(2, 5, 7), self.pick(1, 3), self.pick("bilinear", "nearest")),
        )()(n.Reshape((x.shape[1], 2, 2))(x))
        return n.Dense(WIDTH)(n.Reshape((picture.shape[1], picture.shape[2] * picture.shape[3]))(picture))

    def nested(self, x: Any) -> Any:
        outer = self.used
        if self.chance(0.85):
            self.used = []
        self.depth += 1
        inputs = [
            self.k.Input((x.shape[1], WIDTH), name=f"{name}{self.random.integers(1 << 30)}") for name in "za"
        ]
        two = self.chance(0.25)
        first = self.n.Subtract()(inputs) if two else inputs[0]
        inner = self.k.Model(
            inputs if two else first, self.grow(self.dense(first), int(self.random.integers(1, 3)))
        )
        self.depth -= 1
        self.used = outer
        if self.chance(0.3):
            inner.trainable = False
            if self.chance(0.5):
                self.pick(*inner.layers).trainable = True
        if two:
            arguments = [x, self.dense(x)]
            named = {given.name: argument for given, argument in zip(inputs, arguments, strict=True)}
            return inner(named if self.chance(0.6) else arguments)
        if self.chance(0.3):
            inner = self.k.Sequential([self.k.Input((x.shape[1], WIDTH)), inner, self.n.BatchNormalization()])
        y = inner(x, **self.mode())
        return inner(y) if self.chance(0.2) and y.shape[1] == x.shape[1] else y
