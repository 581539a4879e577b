package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A model with all that ONNX Runtime needs to load it.
 *
 * @param folder where its external data is; null for a model in memory
 */
public record RunnableModel(ModelProto proto, @Nullable Path folder) {
  GraphProto graph() {
    return proto.getGraph();
  }

  /** The same model around another graph. */
  RunnableModel with(GraphProto graph) {
    return new RunnableModel(proto.toBuilder().setGraph(graph).build(), folder);
  }
}
