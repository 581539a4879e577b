package org.descrambler.cli;

import java.util.Set;
import org.descrambler.internal.algebra.Backends;

/** Loads native libraries on another core while the command line and the model are being read. */
final class Warmup {
  private Warmup() {}

  static void start(String[] arguments) {
    if (arguments.length < 2
        || !Set.of("explain", "equation", "run", "compare", "apply", "moments")
            .contains(arguments[0])
        || arguments[1].startsWith("-")) return;
    Thread thread = new Thread(Backends::choice, "warm-up");
    thread.setDaemon(true);
    thread.start();
  }
}
