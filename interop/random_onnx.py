"""Seeded random ONNX graphs: dense layers in every guise, with broadcasting, casts and subgraphs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

# All lengths are equal, so that a mistaken axis still fits.
SIDE = 4
FLOAT = TensorProto.FLOAT
OPSETS = [helper.make_opsetid(*pair) for pair in (("", 17), ("com.microsoft", 1), ("local", 1))]


@dataclass(frozen=True)
class Product:
    """A dense layer as built: the start of its name, its Wx with or without b, and its neurons' axis."""

    name: str
    sums: list[str]
    axis: int


class Grower:
    """Grows one graph. Every tensor has the samples first, and then axes of length SIDE."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.nodes: list[onnx.NodeProto] = []
        self.initializers: list[TensorProto] = []
        self.sparse: list[onnx.SparseTensorProto] = []
        self.functions: list[onnx.FunctionProto] = []
        self.products: list[Product] = []
        self.rank = int(self.pick(2, 2, 3, 3, 4))
        self.noisy = False
        self.count = 0

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def fresh(self) -> str:
        self.count += 1
        return f"t{self.count}"

    def op(self, kind: str, *inputs: str, **attributes: Any) -> str:
        output = self.fresh()
        self.nodes.append(helper.make_node(kind, inputs, [output], **attributes))
        return output

    def store(self, values: NDArray[Any]) -> str:
        if self.chance(0.2):
            return self.op("Constant", value=numpy_helper.from_array(values))
        self.initializers.append(numpy_helper.from_array(values, self.fresh()))
        return str(self.initializers[-1].name)

    def normal(self, *shape: int) -> NDArray[np.float32]:
        return np.asarray(self.random.normal(scale=0.6, size=shape), np.float32)

    def weights(self, *shape: int) -> str:
        values = self.normal(*shape)
        way = self.pick(*["stored"] * 5, "double", "half", "whole", "masked", "sparse", "transposed")
        if way == "double":
            return self.op("Cast", self.store(values.astype(np.float64)), to=FLOAT)
        if way in ("half", "whole"):
            narrow = TensorProto.FLOAT16 if way == "half" else TensorProto.INT64
            return self.op("Cast", self.op("Cast", self.store(2 * values), to=narrow), to=FLOAT)
        if way == "masked":
            return self.op(
                "Mul", self.store(values), self.store((self.normal(*shape) > -0.5).astype(np.float32))
            )
        if way == "sparse" and shape:
            places = np.arange(0, values.size, 1 + values.size // 12)
            kept = numpy_helper.from_array(values.ravel()[places], self.fresh())
            indices = np.stack(np.unravel_index(places, shape), axis=1) if self.chance(0.5) else places
            self.sparse.append(helper.make_sparse_tensor(kept, numpy_helper.from_array(indices), shape))
            return str(kept.name)
        return (
            self.op("Transpose", self.store(values.T.copy()))
            if way == "transposed" and shape
            else self.store(values)
        )

    def broadcast(self) -> str:
        """A constant along any one of the axes after the samples', or along none."""
        shape = [1] * int(self.random.integers(0, self.rank + 1))
        if shape and self.chance(0.85):
            shape[-int(self.random.integers(1, min(len(shape), self.rank - 1) + 1))] = SIDE
        return self.weights(*shape)

    def dense(self, x: str) -> str:
        name = f"fc{len(self.products)}"
        ways = [self.matmul, self.einsum, self.called]
        ways += [self.gemm, self.gemm, self.fused] if self.rank == 2 else [self.columns, self.convolution]
        y, axis = self.pick(*ways)(x, name)
        sums = [y]
        if self.chance(0.6):
            sums.append(self.op("Add", *self.random.permutation([y, self.broadcast()]).tolist()))
        self.products.append(Product(name, [] if axis is None else sums, axis or 0))
        return str(sums[-1])

    def matmul(self, x: str, name: str) -> tuple[str, int]:
        return self.op("MatMul", x, self.weights(SIDE, SIDE), name=name), -1

    def columns(self, x: str, name: str) -> tuple[str, int]:
        return self.op("MatMul", self.weights(SIDE, SIDE), x, name=name), -2

    def gemm(self, x: str, name: str) -> tuple[str, int]:
        bias = [self.broadcast()] if self.chance(0.6) else []
        settings = {"alpha": self.pick(1.0, 0.7), "beta": self.pick(1.0, 1.5), "transB": self.pick(0, 1)}
        return self.op("Gemm", x, self.weights(SIDE, SIDE), *bias, name=name, **settings), -1

    def fused(self, x: str, name: str) -> tuple[str, None]:
        step = self.pick({"activation": "Tanh"}, {"activation": "LeakyRelu", "activation_alpha": 0.3})
        inputs = (x, self.weights(SIDE, SIDE), self.weights(SIDE))
        return self.op("FusedGemm", *inputs, name=name, domain="com.microsoft", **step), None

    def einsum(self, x: str, name: str) -> tuple[str, int]:
        signal = "abcd"[: self.rank]
        axis = int(self.random.integers(1, self.rank))
        terms = [(signal, x), (self.pick(signal[axis] + "o", "o" + signal[axis]), self.weights(SIDE, SIDE))]
        letters, inputs = zip(*terms[:: self.pick(1, -1)], strict=True)
        equation = ",".join(letters) + "->" + signal.replace(signal[axis], "o")
        return self.op("Einsum", *inputs, name=name, equation=equation), axis

    def convolution(self, x: str, name: str) -> tuple[str, int]:
        bias = [self.weights(SIDE)] if self.chance(0.6) else []
        return self.op("Conv", x, self.weights(SIDE, SIDE, *[1] * (self.rank - 2)), *bias, name=name), 1

    def called(self, x: str, name: str) -> tuple[str, None]:
        step = helper.make_node("LeakyRelu", ["z"], ["y"])
        step.attribute.append(
            onnx.AttributeProto(name="alpha", ref_attr_name="slope", type=onnx.AttributeProto.FLOAT)
        )
        body = [helper.make_node("MatMul", ["x", "w"], ["z"]), step]
        if not self.functions:
            self.functions.append(
                helper.make_function("local", "Layer", ["x", "w"], ["y"], body, OPSETS[:1], ["slope"])
            )
        return self.op(
            "Layer", x, self.weights(SIDE, SIDE), name=name, domain="local", slope=self.pick(0.2, 0.5)
        ), None

    def branch(self, x: str) -> str:
        def body(kind: str, *inputs: str) -> onnx.GraphProto:
            node = helper.make_node(kind, inputs, [self.fresh()])
            return helper.make_graph(
                [node], self.fresh(), [], [helper.make_tensor_value_info(node.output[0], FLOAT, None)]
            )

        noise = self.chance(0.5)
        self.noisy |= noise
        taken = body("RandomNormalLike", x) if noise else body("MatMul", x, self.weights(SIDE, SIDE))
        return self.op(
            "Add", x, self.op("If", self.store(np.array(True)), then_branch=taken, else_branch=body("Neg", x))
        )

    def dropout(self, x: str) -> str:
        training = self.chance(0.3)
        self.noisy |= training
        return self.op("Dropout", x, self.store(np.array(0.3, np.float32)), self.store(np.array(training)))

    def step(self, x: str) -> str:
        def batch_norm() -> str:
            parameters = [self.store(np.abs(self.normal(SIDE)) + 0.4) for _ in range(4)]
            return self.op("BatchNormalization", x, *parameters)

        axis = int(self.pick(-1, 1, self.rank - 1))
        order = [0, *(1 + self.random.permutation(self.rank - 1)).tolist()]
        made: str = self.pick(
            lambda: self.op(self.pick("Tanh", "Relu", "Sigmoid", "Elu", "Identity"), x),
            lambda: self.op("Tanh", x),
            lambda: self.op(self.pick("Add", "Mul", "Sub", "PRelu", "Max"), x, self.broadcast()),
            lambda: self.op(self.pick("Softmax", "LogSoftmax"), x, axis=axis),
            lambda: self.op(
                "LayerNormalization",
                x,
                self.store(self.normal(*[SIDE] * (self.rank - axis % self.rank))),
                axis=axis,
                epsilon=0.1,
            ),
            batch_norm,
            lambda: self.op("Transpose", x, perm=order),
            lambda: self.op("Cast", self.op("Cast", x, to=TensorProto.DOUBLE), to=FLOAT),
            lambda: self.op("Mul", x, self.op("Sigmoid", x)),
            lambda: self.op("Add", x, self.dense(self.op("Tanh", x))),
            lambda: self.op(
                "Reshape", x, self.store(np.array([self.pick(0, -1), *[SIDE] * (self.rank - 1)]))
            ),
            lambda: self.branch(x),
            lambda: self.dropout(x),
        )()
        # A constant that is added straight after a product is its bias.
        if self.nodes[-1].op_type == "Add" and x in self.products[-1].sums:
            self.products[-1].sums.append(made)
        return made

    def model(self) -> onnx.ModelProto:
        x = "x"
        for _ in range(self.random.integers(2, 5)):
            x = self.dense(x)
            for _ in range(self.random.integers(0, 3)):
                x = self.step(x)
        shape = [self.pick("batch", "batch", None, 1, 3), *[SIDE] * (self.rank - 1)]
        nodes = (
            [self.nodes[i] for i in self.random.permutation(len(self.nodes))]
            if self.chance(0.3)
            else self.nodes
        )
        ends = [[helper.make_tensor_value_info(name, FLOAT, shape)] for name in ("x", x)]
        graph = helper.make_graph(
            nodes, "random", ends[0], ends[1], self.initializers, sparse_initializer=self.sparse
        )
        return helper.make_model(graph, ir_version=8, opset_imports=OPSETS, functions=self.functions)
