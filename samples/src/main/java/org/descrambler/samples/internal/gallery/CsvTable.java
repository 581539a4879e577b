package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;

/** Writes samples as users keep them. */
final class CsvTable {
  private CsvTable() {}

  /** The features and then the labels, under their names. */
  static Path write(List<String> names, DataSet set, Path file) throws IOException {
    List<String> lines = new ArrayList<>(List.of(String.join(",", names)));
    for (double[] row : Nd4j.hstack(set.getFeatures(), set.getLabels()).toDoubleMatrix())
      lines.add(
          Arrays.stream(row)
              .mapToObj(value -> Float.toString((float) value))
              .collect(Collectors.joining(",")));
    return Files.write(file, lines);
  }
}
