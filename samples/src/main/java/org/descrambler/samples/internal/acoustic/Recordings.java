package org.descrambler.samples.internal.acoustic;

import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.indexing.NDArrayIndex;

/**
 * Blocks of speech from separate files: to train on, to stop by, and to score. All are standardised
 * with one mean and deviation for the training inputs, and one for the training targets.
 *
 * @param noisyError the squared error of the scored blocks without any filter, in the targets'
 *     scale
 */
record Recordings(DataSet training, DataSet stopping, DataSet scoring, double noisyError) {
  private static final int FEWEST_FILES = 3;

  static Recordings read(Path folder, int blocks, long seed) throws IOException {
    List<Path> files = files(folder);
    Collections.shuffle(files, new Random(seed));
    int tenth = Math.max(1, files.size() / 10);
    DataSet scoring = Speech.blocks(files.subList(0, tenth), Math.max(2, blocks / 10), -seed - 1);
    DataSet stopping =
        Speech.blocks(files.subList(tenth, 2 * tenth), Math.max(2, blocks / 10), -seed - 2);
    DataSet training =
        Speech.blocks(files.subList(2 * tenth, files.size()), Math.max(2, blocks), seed);
    INDArray lastFrame =
        scoring
            .getFeatures()
            .get(
                NDArrayIndex.all(),
                NDArrayIndex.interval(
                    (Speech.FRAMES - 1) * Speech.BINS, Speech.FRAMES * Speech.BINS));
    double error = lastFrame.squaredDistance(scoring.getLabels());
    Scale inputs = Scale.of(training.getFeatures());
    Scale targets = Scale.of(training.getLabels());
    if (!(targets.deviation() > 0))
      throw new InputException(
          "The WAV files in %s are silent. Give a folder with some minutes of speech.", folder);
    for (DataSet set : List.of(training, stopping, scoring)) {
      inputs.remove(set.getFeatures());
      targets.remove(set.getLabels());
    }
    return new Recordings(training, stopping, scoring, error / Math.pow(targets.deviation(), 2));
  }

  private static List<Path> files(Path folder) throws IOException {
    if (!Files.isDirectory(folder))
      throw new InputException(
          folder + " is no folder. Give one with some minutes of speech in WAV files.");
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      files =
          all.filter(file -> file.toString().toLowerCase(Locale.ROOT).endsWith(".wav"))
              .sorted()
              .collect(Collectors.toCollection(ArrayList::new));
    }
    if (files.size() < FEWEST_FILES)
      throw new InputException(
          folder + " has fewer than three WAV files. Give a folder with some minutes of speech.");
    return files;
  }

  private record Scale(double mean, double deviation) {
    /** In double precision, since a float sum of so many values stops growing. */
    static Scale of(INDArray values) {
      FloatBuffer all = values.data().asNioFloat();
      int count = (int) values.length();
      double mean = IntStream.range(0, count).mapToDouble(all::get).average().orElseThrow();
      double variance =
          IntStream.range(0, count)
              .mapToDouble(i -> Math.pow(all.get(i) - mean, 2))
              .average()
              .orElseThrow();
      return new Scale(mean, Math.sqrt(variance));
    }

    void remove(INDArray values) {
      values.subi(mean).divi(deviation);
    }
  }
}
