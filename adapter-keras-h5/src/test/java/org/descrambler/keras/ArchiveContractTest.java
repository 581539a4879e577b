package org.descrambler.keras;

import org.descrambler.contract.AdapterContract;
import java.io.IOException;
import org.descrambler.contract.Mlp;
import java.nio.file.Path;
class ArchiveContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException { return KerasFixture.archive(mlp, float64, target.resolve("model.keras")); }
}
