package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.FunctionProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtSession.SessionOptions.OptLevel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;

/** A session of ONNX Runtime with its options, which must outlive it. */
record NativeSession(OrtSession session, OrtSession.SessionOptions options)
    implements AutoCloseable {
  /**
   * How many this process has opened. Each copies the weights, so a test holds their number down.
   */
  static final AtomicInteger OPENED = new AtomicInteger();

  private static final Pattern NEWEST_OPSET = Pattern.compile("domain (\\S+) is till opset (\\d+)");

  /** Asked for once: where the host made the environment, each request logs a warning. */
  private static @Nullable OrtEnvironment environment;

  static synchronized OrtEnvironment environment() {
    try {
      if (environment != null) return environment;
      environment = OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      // On Windows, the runtime would describe each model to the system's telemetry.
      environment.setTelemetry(false);
      return environment;
    } catch (LinkageError | OrtException e) {
      throw new InputException(
          "ONNX Runtime did not start: %s. It needs a supported platform, and a temporary folder with free space that allows execution.%s",
          InputException.reason(e), onWindows(System.getProperty("os.name")), e);
    }
  }

  /** Java loads the C++ library in its own folder first, and the runtime needs a recent one. */
  static String onWindows(String system) {
    return system.startsWith("Windows")
        ? " On Windows, many JDKs ship an msvcp140.dll that is too old for it. Use a newer JDK; or install the latest Visual C++ Redistributable, and rename that file in the JDK's bin folder."
        : "";
  }

  static NativeSession of(RunnableModel runnable, int threads, OptLevel optimisation) {
    ModelProto.Builder model = runnable.proto().toBuilder();
    for (FunctionProto.Builder function : model.getFunctionsBuilderList()) {
      List<NodeProto> seeded = Graphs.seeded(function.getNodeList());
      function.clearNode().addAllNode(seeded);
    }
    // From IR 4 on, initializers need not be inputs; newer IR versions only add types.
    model.setIrVersion(Math.max(4, Math.min(model.getIrVersion(), 11))).clearTrainingInfo();
    OrtEnvironment runtime = environment();
    OPENED.incrementAndGet();
    OrtSession.SessionOptions options = new OrtSession.SessionOptions();
    try {
      options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      options.setIntraOpNumThreads(threads);
      options.setOptimizationLevel(optimisation);
      // Spinning threads would take the cores from BLAS between runs.
      options.addConfigEntry("session.intra_op.allow_spinning", "0");
      // The first takes any Transpose beside a Gemm for a swap of its axes, even one that leaves
      // them alone. The second drops tensors that are asked for.
      options.addConfigEntry(
          "optimization.disable_specified_optimizers", "GemmTransposeFusion;AttentionFusion");
      Path folder = runnable.folder();
      if (folder != null)
        options.addConfigEntry(
            "session.model_external_initializers_file_folder_path", folder.toString());
      return new NativeSession(
          runtime.createSession(model.build().toByteArray(), options), options);
    } catch (OrtException e) {
      options.close();
      // An optimisation may fuse nodes into one that has no kernel for their type.
      boolean noKernel = e.getCode() == OrtException.OrtErrorCode.ORT_NOT_IMPLEMENTED;
      if (noKernel && optimisation != OptLevel.NO_OPT)
        return of(runnable, threads, OptLevel.NO_OPT);
      throw noKernel && hasDoubles(runnable.graph()) ? lacksKernel(e) : cannotLoad(e);
    }
  }

  private static boolean hasDoubles(GraphProto graph) {
    return graph.getInitializerList().stream()
        .anyMatch(each -> each.getDataType() == Protos.DOUBLE);
  }

  private static InputException lacksKernel(OrtException e) {
    return new InputException(
        "The model computes in float64, for which ONNX Runtime lacks many operators: %s. Export it again in float32.",
        reason(e), e);
  }

  private static InputException cannotLoad(OrtException e) {
    Matcher opset = NEWEST_OPSET.matcher(String.valueOf(e.getMessage()));
    if (opset.find())
      return new InputException(
          "The model's opset is too new: ONNX Runtime runs %s up to opset %s. Export it again with opset %<s or lower.",
          opset.group(1), opset.group(2), e);
    return new InputException(
        "ONNX Runtime cannot load the model itself: %s. Export it again, with standard operators and a released opset.",
        reason(e), e);
  }

  /** The runtime's message, without its error code and its C++ source locations. */
  static String reason(OrtException e) {
    return InputException.reason(
        new IOException(
            String.valueOf(e.getMessage())
                .replaceFirst("^Error code - \\w+ - message: ", "")
                .replaceAll("/onnxruntime_src/\\S+ [^(]*\\([^)]*\\)(const)? ?", "")
                .replaceAll("\\s+", " ")));
  }

  @Override
  public void close() {
    try (options) {
      session.close();
    } catch (OrtException e) {
      throw new IllegalStateException(e);
    }
  }
}
