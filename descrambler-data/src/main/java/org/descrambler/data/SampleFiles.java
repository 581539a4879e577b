package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.awt.Cursor;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Containers;
import org.descrambler.data.internal.Feed;
import org.descrambler.data.internal.FeedCursor;
import org.descrambler.data.internal.LabelledCursor;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.data.internal.TextOptions;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * Samples in .npy, .npz, MATLAB, HDF5 or delimited text files, gzipped or not. Whatever a file
 * settles is detected; whatever it leaves open is an error that names the option to set. Immutable.
 */
public final class SampleFiles implements SampleSource {
  static final SampleFiles NONE =
      new SampleFiles(
          List.of(), null, Feed.Orientation.DETECT, TextOptions.DEFAULT, TargetChoice.NONE);

  /** A file or stream, for one named input or (with an empty name) for all. */
  private record Part(String input, @Nullable Path path, @Nullable InputStream stream) {}

  private final List<Part> parts;
  private final @Nullable String variable;
  private final Feed.Orientation orientation;
  private final TextOptions text;
  private final TargetChoice target;

  private SampleFiles(
      List<Part> parts,
      @Nullable String variable,
      Feed.Orientation orientation,
      TextOptions text,
      TargetChoice target) {
    this.target = target;
    this.parts = parts;
    this.variable = variable;
    this.orientation = orientation;
    this.text = text;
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
    return new SampleFiles(
        Stream.concat(parts.stream(), Stream.of(part)).toList(),
        variable,
        orientation,
        text,
        target);
  }

  /** Picks the array of a .npz, MATLAB or HDF5 file that holds several. */
  public SampleFiles variable(String name) {
    return new SampleFiles(parts, name, orientation, text, target);
  }

  /** Says that the samples lie along the last axis (true) or the first (false). */
  public SampleFiles transposed(boolean inColumns) {
    return new SampleFiles(
        parts,
        variable,
        inColumns ? Feed.Orientation.COLUMNS : Feed.Orientation.ROWS,
        text,
        target);
  }

  /** Keeps only these columns: header names, numbers from 1, ranges such as 2-257, or "last". */
  public SampleFiles columns(String... columns) {
    return with(text.columns(new Columns(List.of(columns), text.columns().drop())));
  }

  /** Leaves out these columns, given as for {@link #columns}. */
  public SampleFiles dropColumns(String... columns) {
    return with(text.columns(new Columns(text.columns().keep(), List.of(columns))));
  }

  /** Sets the field separator of text files; a space stands for any run of white space. */
  public SampleFiles delimiter(char delimiter) {
    return with(new TextOptions(delimiter, text.decimal(), text.header(), text.columns(), false));
  }

  /** Sets the decimal mark of text files, a point or a comma. The other one then groups digits. */
  public SampleFiles decimal(char mark) {
    if (mark != '.' && mark != ',')
      throw new InputException("The decimal mark must be . or , and not " + mark + ".");
    return with(new TextOptions(text.delimiter(), mark, text.header(), text.columns(), false));
  }

  /** Says whether the first row of a text file's table holds column names. */
  public SampleFiles header(boolean present) {
    return with(new TextOptions(text.delimiter(), text.decimal(), present, text.columns(), false));
  }

  /**
   * Takes the targets from these files too: an array by its name, or columns as for {@link
   * #columns}, which the samples then go without. Targets are values, or class labels as numbers or
   * text.
   */
  public SampleFiles targets(String... arrayOrColumns) {
    return new SampleFiles(
        parts, variable, orientation, text, new TargetChoice(null, List.of(arrayOrColumns)));
  }

  /**
   * Takes the targets from a file of their own, one row for each sample; or from an array or some
   * columns of it.
   */
  public SampleFiles targets(Path file, String... arrayOrColumns) {
    if (!Files.exists(file))
      throw new InputException("The file of targets " + file + " does not exist. Check the path.");
    return new SampleFiles(
        parts, variable, orientation, text, new TargetChoice(file, List.of(arrayOrColumns)));
  }

  private SampleFiles with(TextOptions options) {
    return new SampleFiles(parts, variable, orientation, options, target);
  }

  @Override
  public String description() {
    return parts.stream()
        .map(part -> part.path() == null ? "standard input" : Names.of(part.path()))
        .collect(Collectors.joining(", "));
  }

  @Override
  public List<Path> files() {
    return Stream.concat(parts.stream().map(Part::path), Stream.of(target.file()))
        .filter(Objects::nonNull)
        .flatMap(path -> Containers.expand(path).stream())
        .filter(Files::isRegularFile)
        .toList();
  }

  @Override
  public Cursor open(List<Input> inputs) {
    List<String> names = inputs.stream().map(Input::name).toList();
    for (Part part : parts) {
      if (!part.input().isEmpty() && !names.contains(part.input())) {
        throw new InputException(
            "The model has no input \"%s\". Its inputs are: %s."
                .formatted(part.input(), String.join(", ", names)));
      }
    }
    Opening opening = new Opening(inputs);
    List<String> notes = opening.notes;
    try {
      parts.forEach(opening::add);
      return opening.cursor();
    } catch (RuntimeException e) {
      opening.opened.forEach(Container::close);
      opening.targetFiles.forEach(Container::close);
      // What was decided about the files so far may be the cause.
      if (e instanceof InputException input && !notes.isEmpty())
        throw new InputException(input.withFlags() + " " + String.join(" ", notes), e);
      throw e;
    }
  }

  private @Nullable StoredArray pick(
      Container container, Part part, String input, boolean onlyInput) {
    List<String> names = new ArrayList<>(container.names());
    if (target.besideSamples() && target.isArrayOf(container)) names.remove(target.array());
    if (part.input().isEmpty() && !onlyInput)
      return names.contains(input) ? container.array(input) : null;
    if (!onlyInput && !part.input().equals(input)) return null;
    if (names.equals(List.of(""))) return container.array("");
    if (names.isEmpty())
      throw new InputException(
          container.label() + " holds no numeric array. Save the samples as a plain matrix.");
    String wanted = names.size() == 1 ? names.get(0) : input;
    if (variable != null) wanted = variable.replaceFirst("^/", "");
    if (names.contains(wanted)) return container.array(wanted);
    throw new InputException(
        container.label()
            + (variable == null ? " holds several arrays" : " has no array \"" + variable + "\"")
            + ". Pick one with --variable: "
            + String.join(", ", names)
            + ".");
  }

  /** The files of one pass, as they are opened. */
  private final class Opening {
    private final List<Input> inputs;
    private final List<Container> opened = new ArrayList<>();
    private final List<Container> targetFiles = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final List<List<Feed>> feeds;
    private final List<StoredTargets.Part> targets = new ArrayList<>();

    Opening(List<Input> inputs) {
      this.inputs = inputs;
      feeds = inputs.stream().<List<Feed>>map(input -> new ArrayList<>()).toList();
    }

    void add(Part part) {
      Columns wanted =
          takesColumns(part)
              ? new Columns(inputs.stream().map(Input::name).toList(), text.columns().drop())
              : target.leave(text.columns());
      TextOptions options = text.columns(wanted);
      if (part.path() == null) {
        add(
            Containers.open(requireNonNull(part.stream()), "standard input", options, notes::add),
            part,
            null);
        return;
      }
      for (Path file : Containers.expand(part.path()))
        add(Containers.open(file, options, notes::add), part, file);
    }

    /**
     * Whether the model has one input for each column of a table, as scikit-learn's pipelines do. A
     * numeral would pick a column by its place.
     */
    private boolean takesColumns(Part part) {
      return inputs.size() > 1
          && part.input().isEmpty()
          && text.columns().keep().isEmpty()
          && inputs.stream()
              .allMatch(
                  input ->
                      input.shape().stream().allMatch(length -> length == 1)
                          && !input.name().matches("[\\d-]+"));
    }

    private void addColumns(StoredArray table, @Nullable Path file) {
      if (table.shape()[1] != inputs.size())
        throw new InputException(
            "The model takes a column of numbers for each of its inputs, so none of those can be left out. If one is text, pass no data, and use a diagonal criterion.");
      if (target.besideSamples()) targets.add(targetColumns(table, file));
      for (int i = 0; i < inputs.size(); i++)
        feeds.get(i).add(Feed.column(table, inputs.get(i), i));
    }

    private void add(Container container, Part part, @Nullable Path file) {
      opened.add(container);
      if (takesColumns(part)
          && container.names().equals(List.of(""))
          && container.array("").columnsPicked()) {
        addColumns(container.array(""), file);
        return;
      }
      boolean hasArray = target.besideSamples() && target.isArrayOf(container);
      if (hasArray) targets.add(target.whole(container));
      boolean mayHaveColumns = target.besideSamples() && !hasArray;
      if (mayHaveColumns && container.names().size() > 1 && variable == null)
        throw target.missing(container);
      for (int i = 0; i < inputs.size(); i++) {
        StoredArray array = pick(container, part, inputs.get(i).name(), inputs.size() == 1);
        if (array == null) continue;
        boolean hasColumns = mayHaveColumns && i == 0;
        if (hasColumns) targets.add(targetColumns(array, file));
        Columns columns = hasColumns ? target.leave(text.columns()) : text.columns();
        feeds.get(i).add(Feed.of(array, inputs.get(i), orientation, columns, notes::add));
      }
    }

    /** Text has lost those columns already, and is read again for them. */
    private StoredTargets.Part targetColumns(StoredArray array, @Nullable Path file) {
      if (!array.columnsPicked()) return target.columns(array, Container.Wording.NONE);
      if (file == null || !Files.isRegularFile(file))
        throw new InputException(
            "A column of targets is read in a pass of its own, which a pipe does not allow. Save the table as a file.");
      return target.read(file, text, targetFiles);
    }

    Cursor cursor() {
      Cursor samples = new FeedCursor(inputs, feeds, opened, notes);
      if (target.file() != null)
        for (Path file : Containers.expand(target.file()))
          targets.add(target.read(file, TextOptions.DEFAULT, targetFiles));
      if (targets.isEmpty()) return samples;
      return new LabelledCursor(samples, new StoredTargets(targets, samples.total()), targetFiles);
    }
  }
}
