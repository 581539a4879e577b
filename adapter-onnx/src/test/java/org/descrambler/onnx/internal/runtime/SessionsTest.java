package org.descrambler.onnx.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SessionsTest {
  @Test
  void explainingTheBundledNetworkOpensSevenSessionsAtMostAndSavingAgainNone(@TempDir Path out) {
    Path bundled = Path.of("../samples/deernet");
    int before = NativeSession.OPENED.get();
    Result result =
        Descrambler.open(bundled.resolve("deernet.onnx"))
            .explain(Samples.from(bundled.resolve("traces.npy")));
    result.save(out.resolve("first"));
    int opened = NativeSession.OPENED.get() - before;
    assertThat(result.taps().get(0).fidelity()).isPresent();
    assertThat(opened).isBetween(1, 7);
    result.save(out.resolve("second"));
    assertThat(NativeSession.OPENED.get() - before).isEqualTo(opened);
  }

  @Test
  void aFailureToStartOnWindowsNamesTheOldLibraryOfTheJdk() {
    assertThat(NativeSession.onWindows("Windows 11")).contains("msvcp140.dll");
    assertThat(NativeSession.onWindows("Linux")).isEmpty();
  }
}
