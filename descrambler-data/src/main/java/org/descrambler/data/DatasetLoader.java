package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.FeedCursor;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.data.internal.IncompleteSamples;
import org.descrambler.data.internal.InputFeed;
import org.descrambler.data.internal.LabelledCursor;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.data.internal.arrays.ImageFile;
import org.descrambler.data.internal.text.ColumnCells;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** The files of one pass, as they are opened and bound to a model's inputs. */
final class DatasetLoader implements AutoCloseable {
  private static final int MOST_NAMED = 7;

  private final List<Input> inputs;
  private final FileOptions choices;
  private final TargetChoice target;
  private final OpenFiles openFiles = new OpenFiles();
  private final ReadLog log = new ReadLog();
  private final List<List<InputFeed>> feeds;
  private final List<ColumnAligner> aligners;
  private final List<StoredTargets.Part> targets = new ArrayList<>();

  /**
   * An open file.
   *
   * @param path null for a stream
   * @param input the one that it is for; empty for all
   * @param hasTargetSheet whether one of its sheets holds the targets
   */
  private record Given(
      Container file,
      @Nullable Path path,
      String input,
      ReadOptions options,
      boolean hasTargetSheet) {}

  /** The files that gave samples. */
  private final List<Path> paths = new ArrayList<>();

  /** Whether there are several files, each of which may be one sequence. */
  private boolean several;

  /** Whether the files being added take their targets from the names of their folders. */
  private boolean byFolder;

  /** What the first table calls the inputs, where each takes one column. */
  private Header tableHeader = Header.NONE;

  private @Nullable ImageFile firstImage;
  private Path root = Path.of("");
  private final TargetsById ids = new TargetsById();

  DatasetLoader(List<Input> inputs, FileOptions choices, int parts) {
    several = parts > inputs.size();
    this.inputs = inputs;
    this.choices = choices;
    target = choices.target();
    feeds = inputs.stream().<List<InputFeed>>map(input -> new ArrayList<>()).toList();
    aligners = inputs.stream().map(input -> new ColumnAligner()).toList();
  }

  List<String> notes() {
    return log.notes();
  }

  void add(String input, InputStream stream) {
    byFolder = false;
    ReadOptions options = options(input);
    add(new Given(Containers.open(stream, "standard input", options), null, input, options, false))
        .forEach(log::source);
  }

  void add(String input, Path path) {
    DataFolder folder = choices.list(path);
    several |= folder.files().size() > 1;
    byFolder =
        Files.isDirectory(path)
            && folder.files().stream().allMatch(file -> target.label(path, file).isPresent());
    root = path;
    Set<String> arrays = new LinkedHashSet<>();
    for (Path file : folder.files()) {
      for (String label : add(open(file, input))) {
        if (folder.files().size() == 1) log.source(label);
        else if (!label.equals(Names.of(file)))
          arrays.add(label.replace(" in " + Names.of(file), ""));
      }
    }
    if (!arrays.isEmpty())
      log.add(
          LogEntry.manner(
              "taking "
                  + LogEntry.list(List.copyOf(arrays), MOST_NAMED)
                  + " where there was a choice"),
          "");
    if (folder.files().size() > 1) {
      long places = folder.files().stream().map(Path::getParent).distinct().count();
      log.source(
          "%s in %s%s"
              .formatted(
                  LogEntry.count(folder.files().size(), "file"),
                  places > 1 ? places + " folders of " : "",
                  Names.of(path.toAbsolutePath().normalize())));
    }
    log.leaveOut("file", folder.others());
  }

  /** A sheet of targets is no column, so its workbook is opened again without leaving one out. */
  private Given open(Path path, String input) {
    ReadOptions options = options(input);
    Container file = Containers.open(path, options);
    if (byFolder || !target.isSheetOf(file)) return new Given(file, path, input, options, false);
    file.close();
    ReadOptions whole = options.with(choices.options().columns());
    return new Given(Containers.open(path, whole), path, input, whole, true);
  }

  private void refuseMixedDepths(ImageFile image) {
    if (firstImage == null) firstImage = image;
    if (firstImage.white() != image.white())
      throw new InputException(
          "The images differ in depth: white is %.0f in %s, and %.0f in %s. Pass %s to give all one range, or save them alike.",
          firstImage.white(),
          firstImage.label(),
          image.white(),
          image.label(),
          new Spelling("--pixels 0:255", "SampleFiles.pixels(0, 255)"));
  }

  private ReadOptions options(String input) {
    ReadOptions options = choices.options();
    if (takesColumns(input)) {
      return options
          .with(byFolder ? options.columns() : target.mark(options.columns()))
          .with(
              new ReadOptions.Purpose(
                  ReadOptions.Role.SAMPLES,
                  inputs.size(),
                  List.of(),
                  ModelColumns.oneEach(inputs)));
    }
    int index = Math.max(0, inputs.stream().map(Input::name).toList().indexOf(input));
    return options
        .with(byFolder ? options.columns() : target.leave(options.columns()))
        .with(
            new ReadOptions.Purpose(
                ReadOptions.Role.SAMPLES,
                Shapes.width(inputs.get(index)),
                aligners.get(index).order(),
                ModelColumns.of(inputs.get(index))));
  }

  /**
   * Whether the model has one input for each column of a table, as scikit-learn's pipelines do. A
   * row of numerals could be a sample.
   */
  private boolean takesColumns(String named) {
    return inputs.size() > 1
        && named.isEmpty()
        && inputs.stream()
            .allMatch(input -> Shapes.width(input) == 1 && !input.name().matches("[\\d-]+"));
  }

  /** Returns the labels of the arrays that it gave. */
  private List<String> add(Given given) {
    Container file = openFiles.add(given.file());
    List<String> unused = new ArrayList<>(file.names());
    boolean hasArray =
        target.besideSamples() && !byFolder && !file.hasTables() && target.isArrayOf(file);
    if (hasArray) {
      targets.add(target.whole(file, openFiles));
      unused.remove(target.array(file));
    }
    if (given.hasTargetSheet()) {
      targets.add(
          target.read(requireNonNull(given.path()), choices.options().forOtherFile(), openFiles));
      unused.removeAll(target.names());
    }
    if (file instanceof ImageFile image) refuseMixedDepths(image);
    boolean hasColumns =
        target.besideSamples() && !hasArray && !byFolder && !given.hasTargetSheet();
    if (hasColumns && file instanceof ImageFile)
      throw new InputException(
          "Images hold no targets. Pass a file of them; or, if each class has its subfolder, pass the folder above those as the data, with %s.",
          Flags.target("folder"));
    if (hasColumns && !file.hasTables() && unused.size() > 1 && choices.variable() == null)
      throw target.missing(file);
    int before = feeds.get(0).size();
    List<String> read =
        isTableOfInputs(given) ? addColumns(given, unused) : addArrays(given, unused, hasColumns);
    long samples =
        feeds.get(0).subList(before, feeds.get(0).size()).stream().mapToLong(InputFeed::rows).sum();
    if (given.path() != null && samples > 0) paths.add(given.path());
    if (byFolder && samples > 0)
      targets.add(
          TargetChoice.repeated(
              target.label(root, requireNonNull(given.path())).orElseThrow(), samples));
    log.leaveOut(
        file.noun(),
        unused.stream().map(name -> name.isEmpty() ? "without a name" : name).toList());
    openFiles.release();
    return read;
  }

  private boolean isTableOfInputs(Given given) {
    Container file = given.file();
    return takesColumns(given.input())
        && (file.hasTables()
            || (file.names().equals(List.of("")) && file.array("").columnsPicked()));
  }

  private List<String> addColumns(Given given, List<String> unused) {
    String name =
        new ArrayChoice(
                given.file(),
                List.copyOf(unused),
                Input.of("columns", ElementType.FLOAT64, inputs.size()))
            .choose(choices.variable());
    unused.remove(name);
    StoredArray table = openFiles.keep(given.file(), given.file().array(name));
    if (table.shape()[1] != inputs.size())
      throw new InputException(
          "The model takes one column for each of its %s inputs, but %s gives %s. Correct %s or %s.",
          inputs.size(), table.label(), table.shape()[1], Flags.COLUMNS, Flags.DROP_COLUMNS);
    if (tableHeader.isEmpty()) tableHeader = Header.of(table.metadata().columns());
    if (target.besideSamples() && !byFolder && !given.hasTargetSheet())
      targets.add(targetColumns(table, name, given));
    ids.add(given.path(), name, table, given.options());
    for (int i = 0; i < inputs.size(); i++)
      feeds.get(i).add(InputFeed.column(table, inputs.get(i), i));
    table.metadata().logEntries().forEach(entry -> log.add(entry, table.label()));
    return List.of(table.label());
  }

  private List<String> addArrays(Given given, List<String> unused, boolean hasColumns) {
    List<String> candidates = List.copyOf(unused);
    List<String> read = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      Input input = inputs.get(i);
      boolean meant = inputs.size() == 1 || given.input().equals(input.name());
      String own = candidates.contains(input.key()) ? input.key() : input.name();
      Optional<List<String>> words =
          input.isText() && given.input().isEmpty() ? given.file().texts(own) : Optional.empty();
      if (!meant && !(given.input().isEmpty() && (candidates.contains(own) || words.isPresent())))
        continue;
      List<String> names =
          meant && words.isEmpty()
              ? new ArrayChoice(given.file(), candidates, input).chooseAll(choices.variable())
              : List.of(own);
      unused.removeAll(Set.copyOf(names));
      several |= names.size() > 1;
      for (String name : names) {
        StoredArray array =
            words.isPresent()
                ? ColumnCells.ofWords(given.file().label(name), words.get(), input.column(0))
                : openFiles.keep(given.file(), given.file().array(name, input));
        if (input.isText() && words.isEmpty() && !array.columnsPicked())
          log.add(
              LogEntry.note(
                  "Input \"%s\" takes text, so the numbers in %s were read as indices from 0 among its categories."
                      .formatted(input.key(), array.label())),
              array.label());
        boolean withTargets = hasColumns && i == 0;
        if (withTargets) targets.add(targetColumns(array, name, given));
        if (i == 0) ids.add(given.path(), name, array, given.options());
        ReadOptions options = withTargets ? given.options() : choices.options();
        DataAxis.Found found = bind(array, input, options.columns());
        if (found.header().isEmpty() && meant && !given.file().hasTables())
          found =
              new DataAxis.Found(found.feed(), DataAxis.beside(given.file(), unused, found.feed()));
        if (join(i, found, given.path())) read.add(array.label());
      }
    }
    return read;
  }

  /** Adds samples to an input, unless their file is the axis of the others. */
  private boolean join(int input, DataAxis.Found found, @Nullable Path file) {
    Header axis =
        file == null || !several || inputs.size() > 1
            ? Header.NONE
            : DataAxis.ofFile(file, found.feed());
    if (!axis.isEmpty()) {
      aligners.get(input).axis(axis);
      log.add(LogEntry.leftOut(found.feed().array().label() + ", which is the axis"), "");
      return false;
    }
    feeds.get(input).add(found.feed());
    aligners.get(input).add(found, !choices.options().columns().keep().isEmpty(), log);
    return true;
  }

  private DataAxis.Found bind(StoredArray array, Input input, Columns columns) {
    boolean detect = choices.orientation() == InputFeed.Orientation.DETECT;
    array.metadata().logEntries().forEach(entry -> log.add(entry, array.label()));
    InputFeed.Orientation orientation =
        detect && several ? InputFeed.Orientation.SEQUENCE : choices.orientation();
    Consumer<String> notes = note -> log.add(LogEntry.note(note), array.label());
    InputFeed feed = InputFeed.of(array, input, orientation, columns, notes);
    if (feed.inColumns()) log.add(LogEntry.manner("one to a column"), array.label());
    long dropped =
        columns.all() || array.columnsPicked()
            ? 0
            : array.logicalShape()[1]
                - (feed.inColumns() ? feed.rows() : Tensor.size(feed.shape()));
    if (dropped > 0)
      dropped -= columns.targetsIn(array.label(), (int) array.logicalShape()[1], List.of()).size();
    if (dropped > 0) log.add(LogEntry.leftOut(LogEntry.count(dropped, "column")), array.label());
    DataAxis axis = new DataAxis(feed, choices.options(), log);
    if (Shapes.width(input) == 0 && detect) axis.refuseRowsOfATrace();
    return axis.separate();
  }

  /** A table has lost those columns already, and is read again for them. */
  private StoredTargets.Part targetColumns(StoredArray array, String name, Given given) {
    if (!array.columnsPicked()) return target.columns(array);
    Path path = given.path();
    if (path == null || !Files.isRegularFile(path))
      throw new InputException(
          "A column of targets is read in a pass of its own, which a pipe does not allow. Save the table as a file.");
    return target.table(path, given.options().forTargets(target.names()), name, openFiles);
  }

  /** The pass, which closes the files in the end. */
  SampleSource.Cursor cursor() {
    FeedCursor samples = new FeedCursor(inputs, feeds);
    Path own = target.file();
    for (Path file : own == null ? List.<Path>of() : DataFolder.of(own, null, null).files()) {
      List<String> order = targets.isEmpty() ? List.of() : targets.get(0).metadata().header();
      targets.add(
          target.read(
              file,
              choices
                  .options()
                  .forOtherFile()
                  .with(
                      new ReadOptions.Purpose(
                          ReadOptions.Role.TARGETS, 0, order, ModelColumns.PLAIN)),
              openFiles));
      openFiles.release();
    }
    if (own != null
        && targets.size() == 1
        && paths.size() > 1
        && samples.total().orElseThrow() == paths.size())
      targets.set(0, TargetsByFileName.of(targets.get(0), paths, log));
    if (own != null && targets.size() == 1 && Files.isRegularFile(own))
      targets.set(0, ids.paired(targets.get(0), own, choices.options().forOtherFile(), log));
    if (targets.size() == 1) ids.refuseOtherEmptyRows(targets.get(0));
    if (!targets.isEmpty())
      log.add(LogEntry.manner(target.describe(targets.get(0).metadata().columns())), "");
    IncompleteSamples incomplete = new IncompleteSamples();
    boolean drops = choices.options().dropIncomplete();
    if (drops) feeds.forEach(each -> incomplete.find(each, 0));
    StoredTargets stored =
        targets.isEmpty()
            ? null
            : new StoredTargets(targets, samples.total(), drops ? incomplete : null);
    if (drops)
      samples =
          new FeedCursor(inputs, feeds.stream().map(each -> incomplete.leaveOut(each, 0)).toList());
    incomplete.logEntry().ifPresent(entry -> log.add(entry, ""));

    Header header = inputs.size() == 1 ? aligners.get(0).header() : tableHeader;
    String line = log.line(samples.total().orElseThrow(), each(header.names()));
    List<Header> byInput = aligners.stream().map(ColumnAligner::header).toList();
    FileCursor cursor =
        new FileCursor(samples, header, byInput, line, notes(), incomplete.numbers(), openFiles);
    return stored == null ? cursor : new LabelledCursor(cursor, stored);
  }

  /** What one sample is. */
  private String each(List<String> names) {
    if (inputs.size() > 1 && !names.isEmpty())
      return "the columns " + LogEntry.list(names, MOST_NAMED);
    if (inputs.size() > 1)
      return "the inputs " + LogEntry.list(inputs.stream().map(Input::key).toList(), MOST_NAMED);
    List<String> shapes =
        feeds.get(0).stream()
            .map(feed -> Shapes.describe(Shapes.squeeze(feed.shape())))
            .distinct()
            .toList();
    if (shapes.size() > 1) return "several sizes";
    String values = shapes.get(0).isEmpty() ? "1 value" : shapes.get(0) + " values";
    boolean header =
        !names.isEmpty()
            && !feeds.get(0).get(0).inColumns()
            && feeds.get(0).get(0).array().columnsPicked();
    return header ? values + " (" + LogEntry.list(names, MOST_NAMED) + ")" : values;
  }

  @Override
  public void close() {
    openFiles.close();
  }
}
