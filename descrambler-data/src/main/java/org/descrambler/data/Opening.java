package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.descrambler.data.internal.Axes;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Feed;
import org.descrambler.data.internal.FeedCursor;
import org.descrambler.data.internal.LabelledCursor;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Remark;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.data.internal.arrays.ImageFile;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** The files of one pass, as they are opened and bound to a model's inputs. */
final class Opening implements AutoCloseable {
  private static final int MOST_NAMED = 7;

  private final List<Input> inputs;
  private final Choices choices;
  private final TargetChoice target;
  private final Holdings holdings = new Holdings();
  private final Account account = new Account();
  private final List<List<Feed>> feeds;
  private final List<Joining> joinings;
  private final List<StoredTargets.Part> targets = new ArrayList<>();

  /**
   * An open file.
   *
   * @param path null for a stream
   * @param input the one that it is for; empty for all
   */
  private record Given(Container file, @Nullable Path path, String input, ReadOptions options) {}

  /** The files that gave samples. */
  private final List<Path> paths = new ArrayList<>();

  /** Whether there are several files, each of which may be one sequence. */
  private boolean several;

  /** Whether the files being added take their targets from the names of their folders. */
  private boolean byFolder;

  Opening(List<Input> inputs, Choices choices, int parts) {
    several = parts > inputs.size();
    this.inputs = inputs;
    this.choices = choices;
    target = choices.target();
    feeds = inputs.stream().<List<Feed>>map(input -> new ArrayList<>()).toList();
    joinings = inputs.stream().map(input -> new Joining()).toList();
  }

  List<String> notes() {
    return account.notes();
  }

  void add(String input, InputStream stream) {
    byFolder = false;
    ReadOptions options = options(input);
    add(new Given(Containers.open(stream, "standard input", options), null, input, options))
        .forEach(account::source);
  }

  void add(String input, Path path) {
    Folder folder = choices.list(path);
    several |= folder.files().size() > 1;
    byFolder =
        target.isFolders()
            && Files.isDirectory(path)
            && folder.files().stream().noneMatch(file -> path.equals(file.getParent()));
    Set<String> arrays = new LinkedHashSet<>();
    for (Path file : folder.files()) {
      ReadOptions options = options(input);
      for (String label : add(new Given(Containers.open(file, options), file, input, options))) {
        if (folder.files().size() == 1) account.source(label);
        else if (!label.equals(Names.of(file)))
          arrays.add(label.replace(" in " + Names.of(file), ""));
      }
    }
    if (!arrays.isEmpty())
      account.add(
          Remark.manner(
              "taking "
                  + Remark.list(List.copyOf(arrays), MOST_NAMED)
                  + " where there was a choice"),
          "");
    if (folder.files().size() > 1) {
      long places = folder.files().stream().map(Path::getParent).distinct().count();
      account.source(
          "%s in %s%s"
              .formatted(
                  Remark.count(folder.files().size(), "file"),
                  places > 1 ? places + " folders of " : "",
                  Names.of(path.toAbsolutePath().normalize())));
    }
    account.leaveOut("file", folder.others());
  }

  private ReadOptions options(String input) {
    ReadOptions options = choices.options();
    if (takesColumns(input))
      return options.with(
          new Columns(inputs.stream().map(Input::name).toList(), options.columns().drop()));
    int index = Math.max(0, inputs.stream().map(Input::name).toList().indexOf(input));
    return options
        .with(byFolder ? options.columns() : target.leave(options.columns()))
        .with(
            new ReadOptions.Purpose(
                false, Axes.width(inputs.get(index)), joinings.get(index).order()));
  }

  /**
   * Whether the model has one input for each column of a table, as scikit-learn's pipelines do. A
   * numeral would pick a column by its place.
   */
  private boolean takesColumns(String named) {
    return inputs.size() > 1
        && named.isEmpty()
        && choices.options().columns().keep().isEmpty()
        && inputs.stream()
            .allMatch(input -> Axes.width(input) == 1 && !input.name().matches("[\\d-]+"));
  }

  /** Returns the labels of the arrays that it gave. */
  private List<String> add(Given given) {
    Container file = holdings.add(given.file());
    List<String> unused = new ArrayList<>(file.names());
    boolean hasArray =
        target.besideSamples() && !byFolder && !file.hasTables() && target.isArrayOf(file);
    if (hasArray) {
      targets.add(target.whole(file, holdings));
      unused.remove(target.array(file));
    }
    boolean hasColumns = target.besideSamples() && !hasArray && !byFolder;
    if (hasColumns && file instanceof ImageFile)
      throw new InputException(
          "Images hold no targets. Pass a file of them; or, if each class has its subfolder, pass --target folder.");
    if (hasColumns && !file.hasTables() && unused.size() > 1 && choices.variable() == null)
      throw target.missing(file);
    int before = feeds.get(0).size();
    List<String> read =
        isTableOfInputs(given) ? addColumns(given, unused) : addArrays(given, unused, hasColumns);
    long samples =
        feeds.get(0).subList(before, feeds.get(0).size()).stream().mapToLong(Feed::rows).sum();
    if (given.path() != null && samples > 0) paths.add(given.path());
    if (byFolder && samples > 0)
      targets.add(TargetChoice.folder(requireNonNull(given.path()), samples));
    account.leaveOut(
        file.noun(),
        unused.stream().map(name -> name.isEmpty() ? "without a name" : name).toList());
    holdings.release();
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
    StoredArray table = holdings.keep(given.file(), given.file().array(name));
    if (table.shape()[1] != inputs.size())
      throw new InputException(
          "The model takes a column of numbers for each of its inputs, so none of those can be left out. If one is text, pass no data, and use a diagonal criterion.");
    if (target.besideSamples()) targets.add(targetColumns(table, name, given));
    for (int i = 0; i < inputs.size(); i++) feeds.get(i).add(Feed.column(table, inputs.get(i), i));
    table.wording().remarks().forEach(remark -> account.add(remark, table.label()));
    return List.of(table.label());
  }

  private List<String> addArrays(Given given, List<String> unused, boolean hasColumns) {
    List<String> candidates = List.copyOf(unused);
    List<String> read = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      Input input = inputs.get(i);
      boolean meant = inputs.size() == 1 || given.input().equals(input.name());
      if (!meant && !(given.input().isEmpty() && candidates.contains(input.name()))) continue;
      List<String> names =
          meant
              ? new ArrayChoice(given.file(), candidates, input).chooseAll(choices.variable())
              : List.of(input.name());
      unused.removeAll(Set.copyOf(names));
      several |= names.size() > 1;
      for (String name : names) {
        StoredArray array = holdings.keep(given.file(), given.file().array(name, input));
        boolean withTargets = hasColumns && i == 0;
        if (withTargets) targets.add(targetColumns(array, name, given));
        DataAxis.Found found =
            bind(
                array,
                input,
                withTargets ? given.options().columns() : choices.options().columns());
        if (found.names().isEmpty() && meant && !given.file().hasTables())
          found =
              new DataAxis.Found(found.feed(), DataAxis.beside(given.file(), unused, found.feed()));
        if (join(i, found, given.path())) read.add(array.label());
      }
    }
    return read;
  }

  /** Adds samples to an input, unless their file is the axis of the others. */
  private boolean join(int input, DataAxis.Found found, @Nullable Path file) {
    List<String> axis =
        file == null || !several || inputs.size() > 1
            ? List.of()
            : DataAxis.ofFile(file, found.feed());
    if (!axis.isEmpty()) {
      joinings.get(input).axis(axis);
      account.add(Remark.leftOut(found.feed().array().label() + ", which is the axis"), "");
      return false;
    }
    feeds.get(input).add(found.feed());
    joinings.get(input).add(found, !choices.options().columns().keep().isEmpty(), account);
    return true;
  }

  private DataAxis.Found bind(StoredArray array, Input input, Columns columns) {
    boolean detect = choices.orientation() == Feed.Orientation.DETECT;
    array.wording().remarks().forEach(remark -> account.add(remark, array.label()));
    Feed feed =
        Feed.of(
            array,
            input,
            detect && several ? Feed.Orientation.SEQUENCE : choices.orientation(),
            columns,
            note -> account.add(Remark.note(note), array.label()));
    if (feed.inColumns()) account.add(Remark.manner("one to a column"), array.label());
    long dropped =
        columns.all() || array.columnsPicked()
            ? 0
            : array.logicalShape()[1]
                - (feed.inColumns() ? feed.rows() : Tensor.size(feed.shape()));
    if (dropped > 0) account.add(Remark.leftOut(Remark.count(dropped, "column")), array.label());
    DataAxis axis = new DataAxis(feed, choices.options(), account);
    if (Axes.width(input) == 0 && detect) axis.refuseRowsOfATrace();
    return axis.separate();
  }

  /** A table has lost those columns already, and is read again for them. */
  private StoredTargets.Part targetColumns(StoredArray array, String name, Given given) {
    if (!array.columnsPicked()) return target.columns(array);
    Path path = given.path();
    if (path == null || !Files.isRegularFile(path))
      throw new InputException(
          "A column of targets is read in a pass of its own, which a pipe does not allow. Save the table as a file.");
    return target.table(path, given.options().forTargets(target.names()), name, holdings);
  }

  /** The pass, which closes the files in the end. */
  SampleSource.Cursor cursor() {
    FeedCursor samples = new FeedCursor(inputs, feeds);
    Path own = target.file();
    for (Path file : own == null ? List.<Path>of() : Folder.of(own, null, null).files()) {
      List<String> order = targets.isEmpty() ? List.of() : targets.get(0).wording().header();
      targets.add(
          target.read(
              file, ReadOptions.DEFAULT.with(new ReadOptions.Purpose(true, 0, order)), holdings));
      holdings.release();
    }
    if (own != null
        && targets.size() == 1
        && paths.size() > 1
        && samples.total().orElseThrow() == paths.size())
      targets.set(0, Pairing.of(targets.get(0), paths, account));
    List<String> names = inputs.size() == 1 ? joinings.get(0).names() : List.of();
    FileCursor cursor =
        new FileCursor(
            samples,
            names,
            account.line(samples.total().orElseThrow(), each(names)),
            notes(),
            holdings);
    return targets.isEmpty()
        ? cursor
        : new LabelledCursor(cursor, new StoredTargets(targets, samples.total()));
  }

  /** What one sample is. */
  private String each(List<String> names) {
    if (inputs.size() > 1)
      return "the inputs " + Remark.list(inputs.stream().map(Input::name).toList(), MOST_NAMED);
    List<String> shapes =
        feeds.get(0).stream()
            .map(feed -> Axes.describe(Axes.squeeze(feed.shape())))
            .distinct()
            .toList();
    if (shapes.size() > 1) return "several sizes";
    String values = shapes.get(0).isEmpty() ? "1 value" : shapes.get(0) + " values";
    boolean header =
        !names.isEmpty()
            && !feeds.get(0).get(0).inColumns()
            && feeds.get(0).get(0).array().columnsPicked();
    return header ? values + " (" + Remark.list(names, MOST_NAMED) + ")" : values;
  }

  @Override
  public void close() {
    holdings.close();
  }
}
