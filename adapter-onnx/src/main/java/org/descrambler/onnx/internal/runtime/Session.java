package org.descrambler.onnx.internal.runtime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtSession.SessionOptions.OptLevel;
import ai.onnxruntime.TensorInfo;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;

/**
 * Part of a model, loaded in ONNX Runtime. Owns the session; every tensor is closed before a call
 * returns.
 */
public final class Session implements GraphRunner {
  private final NativeSession loaded;
  private final OrtSession session;
  private final Map<Integer, ByteBuffer> buffers = new HashMap<>();
  private final InputLayout layout;
  private final List<String> outputs;

  Session(RunnableModel model, List<String> outputs, int threads, OptLevel optimisation) {
    this.outputs = outputs;
    layout = InputLayout.of(model.graph());
    GraphProto part = layout.widened(Graphs.upTo(model.graph(), outputs));
    loaded = NativeSession.of(model.with(part), threads, optimisation);
    session = loaded.session();
  }

  /** The shapes that the runtime infers, with -1 for free axes. */
  public static Map<String, long[]> shapes(RunnableModel model, List<String> tensors) {
    try (Session probe = new Session(model, tensors, 1, OptLevel.BASIC_OPT)) {
      Map<String, long[]> shapes = new HashMap<>();
      for (NodeInfo output : probe.session.getOutputInfo().values())
        if (output.getInfo() instanceof TensorInfo info)
          shapes.put(output.getName(), info.getShape());
      return shapes;
    } catch (OrtException e) {
      throw new InputException(
          "ONNX Runtime cannot infer the model's shapes: %s. Export it again.",
          NativeSession.reason(e), e);
    }
  }

  /** That of a tensor when the model runs on zeros, for where the runtime cannot infer it. */
  public static int rank(RunnableModel model, String tensor) {
    try (Session probe = new Session(model, List.of(tensor), 1, OptLevel.NO_OPT)) {
      List<Tensor> blank = new ArrayList<>();
      for (Input input : probe.layout.inputs()) {
        LongStream shape =
            LongStream.concat(
                LongStream.of(Math.max(1, probe.layout.batch())),
                input.typicalShape().stream().mapToLong(length -> length));
        blank.add(probe.layout.arranged(blank.size(), InputLayout.blank(input, shape.toArray())));
      }
      return probe.run(blank).get(0).shape().length;
    }
  }

  @Override
  public InputLayout layout() {
    return layout;
  }

  @Override
  public List<Tensor> run(List<Tensor> inputs) {
    try (OrtSession.Result result = start(inputs)) {
      return copies(result, outputs);
    }
  }

  /** Runs on one tensor per model input. The caller closes the result. */
  OrtSession.Result start(List<Tensor> inputs) {
    try {
      return attempt(inputs);
    } catch (OrtException e) {
      if (runsOnNothing(inputs))
        throw new InputException(
            "The model itself does not run in ONNX Runtime, even on zeros of its own input shape: %s. Export it again.",
            NativeSession.reason(e), e);
      throw cannotRun(e);
    }
  }

  private OrtSession.Result attempt(List<Tensor> inputs) throws OrtException {
    Map<String, OnnxTensor> fed = new HashMap<>();
    try {
      for (int i = 0; i < inputs.size(); i++) {
        Input input = layout.inputs().get(i);
        String name =
            session.getInputNames().contains(input.name())
                ? input.name()
                : InputLayout.wide(input.name());
        if (session.getInputNames().contains(name)) fed.put(name, wrap(direct(inputs.get(i), i)));
      }
      return session.run(fed);
    } finally {
      fed.values().forEach(OnnxTensor::close);
    }
  }

  /**
   * Whether no samples could help: the model fixes their shape, and fails whatever their values.
   */
  private boolean runsOnNothing(List<Tensor> inputs) {
    // Outside a table, an integer may be a length or an index for which zero is wrong.
    boolean table = layout.inputs().stream().anyMatch(input -> !input.columns().isEmpty());
    if (layout.inputs().stream()
        .anyMatch(
            input ->
                input.shape().contains(Input.FREE)
                    || (input.type() == ElementType.INT64 && !table))) return false;
    try {
      attempt(
              IntStream.range(0, inputs.size())
                  .mapToObj(i -> InputLayout.blank(layout.inputs().get(i), inputs.get(i).shape()))
                  .toList())
          .close();
      return false;
    } catch (OrtException e) {
      return true;
    }
  }

  /**
   * Computes tensors that depend on no input. Those that are not of floats or doubles are left out.
   */
  public static Map<String, Tensor> constants(RunnableModel model, List<String> tensors) {
    try (Session part = new Session(model, tensors, 1, OptLevel.NO_OPT);
        OrtSession.Result result = part.start(List.of())) {
      Map<String, Tensor> values = new HashMap<>();
      for (String name : tensors)
        if (result.get(name).orElseThrow() instanceof OnnxTensor value
            && Set.of(OnnxJavaType.FLOAT, OnnxJavaType.DOUBLE).contains(value.getInfo().type))
          values.put(name, copies(result, List.of(name)).get(0));
      return values;
    }
  }

  static List<Tensor> copies(OrtSession.Result result, List<String> names) {
    List<Tensor> tensors = new ArrayList<>();
    for (String name : names) {
      OnnxTensor value = (OnnxTensor) result.get(name).orElseThrow();
      Buffer values =
          value.getInfo().type == OnnxJavaType.DOUBLE
              ? value.getDoubleBuffer()
              : value.getFloatBuffer();
      tensors.add(Tensor.of(values, value.getInfo().getShape()));
    }
    return tensors;
  }

  static InputException cannotRun(OrtException e) {
    return InputException.ofSamples(
        "the model cannot run on these samples: " + NativeSession.reason(e),
        "Pass data of the shape and range that it was made for.",
        e);
  }

  /**
   * The runtime reads direct buffers in place; for others it would allocate a new one at each call.
   */
  private Tensor direct(Tensor tensor, int index) {
    ElementType type = layout.inputs().get(index).type();
    if (tensor.type() == type && tensor.buffer().isDirect()) return tensor;
    int bytes = Math.multiplyExact(tensor.size(), type.bytes());
    ByteBuffer buffer =
        buffers.compute(
            index,
            (key, old) ->
                old != null && old.capacity() >= bytes
                    ? old
                    : ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder()));
    return tensor.copyInto(
        Tensor.of(requireNonNull(buffer).clear().limit(bytes), type, tensor.shape()));
  }

  static OnnxTensor wrap(Tensor tensor) throws OrtException {
    Buffer values = tensor.buffer();
    if (values instanceof FloatBuffer floats)
      return OnnxTensor.createTensor(NativeSession.environment(), floats, tensor.shape());
    if (values instanceof DoubleBuffer doubles)
      return OnnxTensor.createTensor(NativeSession.environment(), doubles, tensor.shape());
    return OnnxTensor.createTensor(
        NativeSession.environment(), (LongBuffer) values, tensor.shape());
  }

  @Override
  public void close() {
    loaded.close();
  }
}
