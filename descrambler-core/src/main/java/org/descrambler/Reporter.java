package org.descrambler;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.spi.Monitor;

/** Draws results. Found through ServiceLoader; descrambler-report provides it. */
public interface Reporter {
  /** Writes report.html into the folder, and figures into each tap's own. Returns any warnings. */
  List<String> write(Result result, Export export, Path folder) throws IOException;

  /** Writes compare.html and its figures into the folder. Returns any warnings. */
  List<String> write(Comparison comparison, Path folder) throws IOException;

  /** Writes equation.html and the forms to take away into the folder. Returns any warnings. */
  default List<String> write(Equations equations, Path folder) throws IOException {
    return List.of("No page was written, since this reporter cannot draw equations.");
  }

  /** Writes a result, telling a monitor of its progress. */
  default List<String> write(Result result, Export export, Path folder, Monitor monitor)
      throws IOException {
    return write(result, export, folder);
  }
}
