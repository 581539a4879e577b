package org.descrambler.spark;

import java.io.IOException;
import java.util.stream.Stream;
import org.descrambler.contract.Signatures;
import org.junit.jupiter.api.Test;

class ReleasedApiTest {
  @Test
  void everyReleasedSignatureIsStillThere() throws IOException {
    Signatures.assertPinned(Signatures.of(Stream.of(SparkDescrambler.class, SparkJob.class)));
  }
}
