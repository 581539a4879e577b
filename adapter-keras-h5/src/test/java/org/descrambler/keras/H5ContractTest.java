package org.descrambler.keras;

import java.io.IOException;
import java.nio.file.Path;
import org.descrambler.contract.AdapterContract;
import org.descrambler.contract.Mlp;

class H5ContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    return KerasFixture.h5(
        mlp,
        float64,
        KerasFixture.sequential(KerasFixture.layers(mlp)),
        target.resolve("model.h5"));
  }
}
