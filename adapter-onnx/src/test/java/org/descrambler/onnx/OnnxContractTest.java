package org.descrambler.onnx;

import org.descrambler.contract.AdapterContract;
import java.io.IOException;
import org.descrambler.contract.Mlp;
import java.nio.file.Path;
class OnnxContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException { return OnnxFixture.write(mlp, float64, target.resolve("model.onnx")); }
}
