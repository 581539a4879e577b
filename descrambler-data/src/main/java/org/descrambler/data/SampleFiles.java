package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.InputFeed;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * Samples in .npy, .npz, MATLAB, HDF5, NetCDF-4, delimited text, PNG or JPEG files, gzipped or not;
 * with descrambler-formats, also Parquet and .xlsx. Whatever a file settles is detected; whatever
 * it leaves open is an error that names the option to set. Immutable.
 */
public final class SampleFiles implements SampleSource {
  static final SampleFiles NONE = new SampleFiles(List.of(), FileOptions.NONE);

  /** A file or stream, for one named input or (with an empty name) for all. */
  private record Part(String input, @Nullable Path path, @Nullable InputStream stream) {
    String argument() {
      if (path == null) return "-";
      return input.isEmpty() ? path.toString() : input + "=" + path;
    }
  }

  private final List<Part> parts;
  private final FileOptions choices;

  private SampleFiles(List<Part> parts, FileOptions choices) {
    this.parts = parts;
    this.choices = choices;
  }

  /** Adds a file or folder. */
  public SampleFiles and(Path path) {
    return and(new Part("", path, null));
  }

  /** Adds a file or folder for one input of a model that has several. */
  public SampleFiles and(String input, Path path) {
    return and(new Part(input, path, null));
  }

  /** Adds a stream, which is read once and left open. */
  public SampleFiles and(InputStream stream) {
    return and(new Part("", null, stream));
  }

  private SampleFiles and(Part part) {
    return new SampleFiles(Stream.concat(parts.stream(), Stream.of(part)).toList(), choices);
  }

  /**
   * Picks the array of a file that holds several, or the sheet of a workbook. A * stands for any
   * text, and all that match are read.
   */
  public SampleFiles variable(String name) {
    return with(choices.withVariable(name));
  }

  /** Says that the samples lie along the last axis (true) or the first (false). */
  public SampleFiles transposed(boolean inColumns) {
    return with(
        choices.with(inColumns ? InputFeed.Orientation.COLUMNS : InputFeed.Orientation.ROWS));
  }

  /** Says whether a folder's subfolders are read. Default: if it has no data files of its own. */
  public SampleFiles subfolders(boolean read) {
    return with(choices.withSubfolders(read));
  }

  /** Keeps only these columns: header names, numbers from 1, ranges such as 2-257, or "last". */
  public SampleFiles columns(String... columns) {
    return with(options().with(new Columns(List.of(columns), options().columns().drop())));
  }

  /** Leaves out these columns, given as for {@link #columns}. */
  public SampleFiles dropColumns(String... columns) {
    return with(options().with(new Columns(options().columns().keep(), List.of(columns))));
  }

  /**
   * Says whether samples with an empty or non-numeric cell are left out, with their targets,
   * instead of refused. A cell that the model fills is not missing.
   */
  public SampleFiles dropIncomplete(boolean drop) {
    return with(options().withDropIncomplete(drop));
  }

  /** Sets the field separator of text files; a space stands for any run of white space. */
  public SampleFiles delimiter(char delimiter) {
    return with(options().with(new ReadOptions.Marks(delimiter, options().marks().decimal())));
  }

  /** Sets the decimal mark of text files, a point or a comma. The other one then groups digits. */
  public SampleFiles decimal(char mark) {
    if (mark != '.' && mark != ',')
      throw new InputException("The decimal mark must be . or , and not %s.", mark);
    return with(options().with(new ReadOptions.Marks(options().marks().delimiter(), mark)));
  }

  /**
   * Says whether a table's first row holds the columns' names or their axis, and so is no sample.
   */
  public SampleFiles header(boolean present) {
    return with(options().withHeader(present));
  }

  /** Sets the values of an image's black and white. Default: as stored, such as 0 and 255. */
  public SampleFiles pixels(double black, double white) {
    if (!Double.isFinite(white - black) || black == white)
      throw new InputException(
          "Pixels cannot run from %s to %s. Give two different numbers.", black, white);
    return with(options().with(new ReadOptions.Range(black, white)));
  }

  /**
   * Takes the targets from these files too: an array by its name, or columns as for {@link
   * #columns}, which the samples then go without; "folder" takes the names of the subfolders that
   * the files lie in. Targets are values, or class labels as numbers or text.
   */
  public SampleFiles targets(String... arrayOrColumns) {
    return with(choices.with(new TargetChoice(null, List.of(arrayOrColumns))));
  }

  /**
   * Takes the targets from a file of their own, one row for each sample; or from an array or some
   * columns of it.
   */
  public SampleFiles targets(Path file, String... arrayOrColumns) {
    if (!Files.exists(file))
      throw new InputException("The file of targets %s does not exist. Check the path.", file);
    return with(choices.with(new TargetChoice(file, List.of(arrayOrColumns))));
  }

  private ReadOptions options() {
    return choices.options();
  }

  private SampleFiles with(ReadOptions options) {
    return with(choices.with(options));
  }

  private SampleFiles with(FileOptions other) {
    return new SampleFiles(parts, other);
  }

  @Override
  public String description() {
    return parts.stream()
        .map(part -> part.path() == null ? "standard input" : Names.of(part.path()))
        .collect(Collectors.joining(", "));
  }

  @Override
  public List<Path> files() {
    Stream<DataFolder> samples =
        parts.stream().map(Part::path).filter(Objects::nonNull).map(choices::list);
    Stream<DataFolder> targets =
        Stream.ofNullable(choices.target().file()).map(path -> DataFolder.of(path, null, null));
    return Stream.concat(samples, targets)
        .flatMap(folder -> folder.files().stream())
        .filter(Files::isRegularFile)
        .toList();
  }

  @Override
  public List<String> flags() {
    return Stream.concat(
            parts.stream().flatMap(part -> Stream.of("--data", part.argument())),
            choices.flags().stream())
        .toList();
  }

  @Override
  public boolean repeatable() {
    return parts.stream().allMatch(part -> part.stream() == null);
  }

  @Override
  public Cursor open(List<Input> inputs) {
    List<String> names = parts.stream().map(part -> named(part.input(), inputs)).toList();
    DatasetLoader loader = new DatasetLoader(inputs, choices, parts.size());
    try {
      for (int i = 0; i < parts.size(); i++) {
        Path path = parts.get(i).path();
        if (path == null) loader.add(names.get(i), requireNonNull(parts.get(i).stream()));
        else loader.add(names.get(i), path);
      }
      return loader.cursor();
    } catch (RuntimeException e) {
      loader.close();
      // What was decided about the files so far may be the cause.
      if (e instanceof InputException input && !loader.notes().isEmpty())
        throw new InputException("%s %s", input.spelling(), String.join(" ", loader.notes()), e);
      throw e;
    }
  }

  /** The name of the input that has this key, or else this name. */
  private static String named(String word, List<Input> inputs) {
    if (word.isEmpty()) return word;
    return Stream.concat(
            inputs.stream().filter(input -> input.key().equals(word)),
            inputs.stream().filter(input -> input.name().equals(word)))
        .map(Input::name)
        .findFirst()
        .orElseThrow(
            () ->
                new InputException(
                    "The model has no input \"%s\". Its inputs are: %s.",
                    word, inputs.stream().map(Input::key).collect(Collectors.joining(", "))));
  }
}
