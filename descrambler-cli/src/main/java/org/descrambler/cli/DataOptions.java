package org.descrambler.cli;

import java.io.File;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.SampleFiles;
import org.descrambler.data.Samples;
import org.descrambler.internal.files.Hashes;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that name samples and say how to read them. */
final class DataOptions {
  @Option(
      names = "--data",
      paramLabel = "[NAME=]FILE",
      description =
          "Samples, one per row: .npy, .npz, .mat, HDF5, NetCDF-4, Parquet, .xlsx or text; a folder of those or of images; or - for standard input. Repeatable. NAME picks the model's input.")
  private List<String> data = new ArrayList<>();

  @Option(
      names = "--target",
      paramLabel = "FILE|NAME",
      description =
          "What the model should give, one row for each sample: values or class labels. A file, FILE:NAME for a part of one, an array or columns of the data, or folder for the names of the subfolders.")
  private @Nullable String target;

  @Option(
      names = "--variable",
      paramLabel = "NAME",
      description = "The array or sheet to use. Default: the one that fits.")
  private @Nullable String variable;

  @Option(
      names = "--transpose",
      negatable = true,
      description = "Samples are in columns (or rows). Default: detect.")
  private @Nullable Boolean transpose;

  @Option(
      names = "--columns",
      split = ",",
      paramLabel = "COLUMN",
      description = "Columns to use: names, numbers from 1, ranges such as 2-257, or last.")
  private List<String> columns = new ArrayList<>();

  @Option(
      names = "--drop-columns",
      split = ",",
      paramLabel = "COLUMN",
      description = "Columns to leave out, such as a label.")
  private List<String> dropped = new ArrayList<>();

  @Option(
      names = "--drop-incomplete",
      description =
          "Leave out the rows that have an empty or non-numeric cell, with their targets.")
  private boolean dropIncomplete;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description = "The field separator of text: a character, tab or space. Default: detect.")
  private @Nullable String delimiter;

  @Option(
      names = "--decimal",
      paramLabel = "CHAR",
      description = "The decimal mark of text, . or , Default: detect.")
  private @Nullable Character decimal;

  @Option(
      names = "--header",
      negatable = true,
      description = "The table's first row holds names or the axis (or does not). Default: detect.")
  private @Nullable Boolean header;

  @Option(
      names = "--subfolders",
      negatable = true,
      description = "Read a folder's subfolders (or not). Default: if it has no data of its own.")
  private @Nullable Boolean subfolders;

  @Option(
      names = "--pixels",
      paramLabel = "BLACK:WHITE",
      description = "The range of an image's values, such as 0:1. Default: as stored.")
  private @Nullable String pixels;

  /** Starts to hash the large files that are named, beside whatever else there is to do. */
  void hashEarly() {
    Hashes.begin(data.stream().map(File::new).filter(File::isFile).map(File::toPath).toList());
  }

  Result run(Descrambler descrambler, InputStream standardInput) {
    return samples(standardInput).map(descrambler::run).orElseGet(descrambler::run);
  }

  boolean given() {
    return !data.isEmpty();
  }

  boolean hasTargets() {
    return target != null;
  }

  boolean readsStandardInput() {
    return data.contains("-");
  }

  Optional<SampleSource> samples(InputStream standardInput) {
    if (data.isEmpty() && target != null)
      throw new InputException("Targets belong to samples. Pass those with --data.");
    if (data.isEmpty()) return Optional.empty();
    SampleFiles files = files(data, standardInput);
    return Optional.of(target == null ? files : withTargets(files, target));
  }

  /** Other files, which are read as the data is. A file of targets is for the data alone. */
  SampleSource rows(List<String> arguments, InputStream standardInput) {
    if (readsStandardInput() && arguments.contains("-"))
      throw new InputException(
          "--data and --rows cannot both read standard input. Pass one of them a file.");
    SampleFiles files = files(arguments, standardInput);
    if (target == null || !withTargets(Samples.from(), target).files().isEmpty()) return files;
    return withTargets(files, target);
  }

  static boolean namesAnInput(String argument) {
    return argument.indexOf('=') > 0 && !new File(argument).exists();
  }

  private SampleFiles files(List<String> arguments, InputStream standardInput) {
    SampleFiles files =
        Samples.from()
            .columns(columns.toArray(String[]::new))
            .dropColumns(dropped.toArray(String[]::new))
            .dropIncomplete(dropIncomplete);
    for (String argument : arguments) {
      int equals = argument.indexOf('=');
      if (argument.equals("-")) files = files.and(standardInput);
      else if (namesAnInput(argument))
        files = files.and(argument.substring(0, equals), Path.of(argument.substring(equals + 1)));
      else files = files.and(Path.of(argument));
    }
    if (subfolders != null) files = files.subfolders(subfolders);
    if (pixels != null) files = withPixels(files, pixels);
    if (variable != null) files = files.variable(variable);
    if (transpose != null) files = files.transposed(transpose);
    if (delimiter != null) files = files.delimiter(separator(delimiter));
    if (decimal != null) files = files.decimal(decimal);
    return header == null ? files : files.header(header);
  }

  /** A file wins over a column or an array of the same name. */
  private static SampleFiles withTargets(SampleFiles files, String target) {
    if (new File(target).exists()) return files.targets(Path.of(target));
    int colon = target.lastIndexOf(':');
    if (colon > 0 && new File(target.substring(0, colon)).exists())
      return files.targets(
          Path.of(target.substring(0, colon)), target.substring(colon + 1).split(",", -1));
    if (target.matches("(?i).*\\.(np[yz]|mat|h5|hdf5|nc|parquet|xlsx|csv|tsv|txt|dat|gz)(:.*)?"))
      return files.targets(Path.of(target));
    return files.targets(target.split(",", -1));
  }

  private static SampleFiles withPixels(SampleFiles files, String range) {
    if (!range.matches("-?\\d*\\.?\\d+:-?\\d*\\.?\\d+"))
      throw new InputException(
          "--pixels cannot be \"" + range + "\". Give the values of black and white, such as 0:1.");
    int colon = range.indexOf(':');
    return files.pixels(
        Double.parseDouble(range.substring(0, colon)),
        Double.parseDouble(range.substring(colon + 1)));
  }

  private static char separator(String text) {
    if (text.equals("tab") || text.equals("\\t")) return '\t';
    if (text.equals("space")) return ' ';
    if (text.length() != 1 || "\"\r\n".contains(text))
      throw new InputException(
          "--delimiter cannot be \"" + text + "\". Give one character, tab or space.");
    return text.charAt(0);
  }
}
