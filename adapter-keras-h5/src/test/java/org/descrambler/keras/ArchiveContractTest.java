package org.descrambler.keras;

import java.io.IOException;
import java.nio.file.Path;
import org.descrambler.contract.AdapterContract;
import org.descrambler.contract.Mlp;

class ArchiveContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    return KerasFixture.archive(mlp, float64, target.resolve("model.keras"));
  }
}
