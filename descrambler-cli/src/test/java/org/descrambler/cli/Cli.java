package org.descrambler.cli;

import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** One run of the command line in this JVM. */
record Cli(int code, String out, String err) {
  static Cli run(Object... arguments) {
    return with(InputStream.nullInputStream(), false, arguments);
  }

  static Cli with(InputStream in, boolean interactive, Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code =
        Main.run(
            new Terminal(in, new PrintWriter(out), new PrintWriter(err), interactive),
            Arrays.stream(arguments).map(Object::toString).toArray(String[]::new));
    return new Cli(code, out.toString(), err.toString());
  }
}
