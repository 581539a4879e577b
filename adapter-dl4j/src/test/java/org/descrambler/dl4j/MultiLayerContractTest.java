package org.descrambler.dl4j;

import java.io.IOException;
import java.nio.file.Path;
import org.descrambler.contract.AdapterContract;
import org.descrambler.contract.Mlp;

class MultiLayerContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    return Dl4jFixture.write(Dl4jFixture.network(mlp, float64), target.resolve("model.zip"));
  }
}
