package org.descrambler.samples;

import java.io.PrintStream;
import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.data.Samples;
import org.descrambler.spi.DenseLayer;

/** The API in a few lines. */
final class Examples {
  private Examples() {}

  static void inspect(Path model, PrintStream out) {
    for (DenseLayer layer : Descrambler.open(model).network().layers()) {
      out.println(
          layer.name()
              + ": "
              + layer.inputs()
              + " -> "
              + layer.outputs()
              + ", "
              + layer.activation());
    }
  }

  static void export(Path model, Path data, Path directory, PrintStream out) {
    Result result = Descrambler.open(model).layer(1).run(Samples.from(data));
    Export export = result.save(directory);
    TapResult tap = result.taps().get(0);
    out.println(tap.before() + " -> " + tap.after() + "; " + export.equivalence());
    out.println(export.model());
  }
}
