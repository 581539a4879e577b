package org.descrambler.onnx;

import java.io.IOException;
import java.nio.file.Path;
import org.descrambler.contract.AdapterContract;
import org.descrambler.contract.Mlp;

class OnnxContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    return OnnxFixture.write(mlp, float64, target.resolve("model.onnx"));
  }
}
