package org.descrambler.contract;

import java.io.IOException;
import java.nio.file.Path;

class ToyContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    return ToyFormat.write(mlp, target.resolve("model.toy"));
  }
}
