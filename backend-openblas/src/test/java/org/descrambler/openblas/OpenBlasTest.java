package org.descrambler.openblas;

import org.descrambler.internal.algebra.Backends;
import org.junit.jupiter.api.Test;
import static org.assertj.core.api.Assertions.assertThat;
class OpenBlasTest {
  @Test
  void isWhatTheCoresTestsRunOnHere() {
    assertThat(Backends.choice().fallback()).isNull();
    assertThat(Backends.algebra().name()).isEqualTo("OpenBLAS");
  }
}
