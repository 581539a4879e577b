package org.descrambler.openblas;

import static org.assertj.core.api.Assertions.assertThat;

import org.descrambler.internal.algebra.Backends;
import org.junit.jupiter.api.Test;

class OpenBlasTest {
  @Test
  void isWhatTheCoresTestsRunOnHere() {
    assertThat(Backends.choice().fallback()).isNull();
    assertThat(Backends.algebra().name()).isEqualTo("OpenBLAS");
  }
}
