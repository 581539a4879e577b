package org.descrambler.onnx.internal.runtime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import java.io.IOException;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Part of a model, loaded in ONNX Runtime. Owns the session; every tensor is closed before a call
 * returns.
 */
public final class Session implements Engine {
  private final OrtSession session;
  private final Map<Integer, ByteBuffer> buffers = new HashMap<>();
  private final Feeding feeding;
  private final List<String> outputs;

  Session(
      ModelProto model,
      List<String> outputs,
      @Nullable Path folder,
      int threads,
      OrtSession.SessionOptions.OptLevel optimisation) {
    this.outputs = outputs;
    feeding = Feeding.of(model.getGraph());
    session =
        open(
            model.toBuilder().setGraph(feeding.widened(Graphs.upTo(model.getGraph(), outputs))),
            folder,
            threads,
            optimisation);
  }

  static OrtSession open(
      ModelProto.Builder model,
      @Nullable Path folder,
      int threads,
      OrtSession.SessionOptions.OptLevel optimisation) {
    // From IR 4 on, initializers need not be inputs; newer IR versions only add types.
    ModelProto part =
        model
            .setIrVersion(Math.max(4, Math.min(model.getIrVersion(), 11)))
            .clearTrainingInfo()
            .build();
    OrtEnvironment environment = environment();
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      options.setIntraOpNumThreads(threads);
      options.setOptimizationLevel(optimisation);
      // Spinning threads would take the cores from BLAS between runs.
      options.addConfigEntry("session.intra_op.allow_spinning", "0");
      if (folder != null)
        options.addConfigEntry(
            "session.model_external_initializers_file_folder_path", folder.toString());
      return environment.createSession(part.toByteArray(), options);
    } catch (OrtException e) {
      throw new InputException(
          "ONNX Runtime cannot load the model: "
              + reason(e)
              + ". Export it again, with standard operators and a released opset.",
          e);
    }
  }

  static OrtEnvironment environment() {
    try {
      return OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
    } catch (LinkageError e) {
      throw new InputException(
          "ONNX Runtime did not start: "
              + InputException.reason(e)
              + ". It needs a supported platform, and a temporary folder with free space that allows execution.",
          e);
    }
  }

  /** The shapes that the runtime infers, with -1 for free axes. */
  public static Map<String, long[]> shapes(
      ModelProto model, List<String> tensors, @Nullable Path folder) {
    try (Session probe =
        new Session(model, tensors, folder, 1, OrtSession.SessionOptions.OptLevel.BASIC_OPT)) {
      Map<String, long[]> shapes = new HashMap<>();
      probe
          .session
          .getOutputInfo()
          .forEach(
              (name, node) -> {
                if (node.getInfo() instanceof TensorInfo info) shapes.put(name, info.getShape());
              });
      return shapes;
    } catch (OrtException e) {
      throw new InputException(
          "ONNX Runtime cannot infer the model's shapes: " + reason(e) + ". Export it again.", e);
    }
  }

  @Override
  public Feeding feeding() {
    return feeding;
  }

  @Override
  public List<Tensor> run(List<Tensor> inputs) {
    try (OrtSession.Result result = start(inputs)) {
      return copies(result, outputs);
    }
  }

  /** Runs on one tensor per model input. The caller closes the result. */
  OrtSession.Result start(List<Tensor> inputs) {
    Map<String, OnnxTensor> fed = new HashMap<>();
    try {
      for (int i = 0; i < inputs.size(); i++) {
        Input input = feeding.inputs().get(i);
        String name =
            session.getInputNames().contains(input.name())
                ? input.name()
                : Feeding.wide(input.name());
        if (session.getInputNames().contains(name)) fed.put(name, wrap(direct(inputs.get(i), i)));
      }
      return session.run(fed);
    } catch (OrtException e) {
      throw cannotRun(e);
    } finally {
      fed.values().forEach(OnnxTensor::close);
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
    return new InputException(
        "The model cannot run on these samples: %s. Pass data of the shape and range that it was made for."
            .formatted(reason(e)),
        e);
  }

  /**
   * The runtime reads direct buffers in place; for others it would allocate a new one at each call.
   */
  private Tensor direct(Tensor tensor, int index) {
    ElementType type = feeding.inputs().get(index).type();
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
      return OnnxTensor.createTensor(environment(), floats, tensor.shape());
    if (values instanceof DoubleBuffer doubles)
      return OnnxTensor.createTensor(environment(), doubles, tensor.shape());
    return OnnxTensor.createTensor(environment(), (LongBuffer) values, tensor.shape());
  }

  /** The runtime's message, without its error code and its C++ source locations. */
  private static String reason(OrtException e) {
    return InputException.reason(
        new IOException(
            String.valueOf(e.getMessage())
                .replaceFirst("^Error code - \\w+ - message: ", "")
                .replaceAll("/onnxruntime_src/\\S+ [^(]*\\([^)]*\\)( const)? ?", "")
                .replaceAll("\\s+", " ")));
  }

  @Override
  public void close() {
    close(session);
  }

  static void close(OrtSession session) {
    try {
      session.close();
    } catch (OrtException e) {
      throw new IllegalStateException(e);
    }
  }
}
