package org.descrambler.onnx.internal.runtime;

import java.util.List;
import org.descrambler.spi.Tensor;

/** What computes some tensors of a graph from one tensor for each of its inputs. */
interface GraphRunner extends AutoCloseable {
  InputLayout layout();

  /** Returns heap copies. */
  List<Tensor> run(List<Tensor> inputs);

  @Override
  void close();
}
