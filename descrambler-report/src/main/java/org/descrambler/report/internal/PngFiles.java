package org.descrambler.report.internal;

import java.awt.AWTError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.InputException;

/** Draws figures into their files, side by side. */
final class PngFiles {
  private PngFiles() {}

  /** Returns any warnings. */
  static List<String> write(Map<Path, Figure> files) {
    try {
      Parallel.map(
          List.copyOf(files.entrySet()),
          Runtime.getRuntime().availableProcessors(),
          PngFiles::write);
      return PngRenderer.NO_TEXT.stream()
          .map(
              "The PNG figures have no labels, because Java found no font: %s. The page has them. Install fontconfig and a font."
                  ::formatted)
          .toList();
    } catch (LinkageError | InternalError | AWTError e) {
      return List.of(
          "No PNG figures were drawn, because Java's graphics did not start: %s. The page has them all. Install fontconfig and a font to get the files."
              .formatted(InputException.reason(e)));
    }
  }

  private static Path write(Map.Entry<Path, Figure> file) {
    try {
      PngRenderer.write(file.getValue(), file.getKey());
      return file.getKey();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
