package org.descrambler.data.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.stream.DoubleStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** Targets in stored arrays. All are checked when it opens, so that a fault costs no pass. */
public final class StoredTargets implements Targets {
  private static final int MOST_CLASSES = 10_000;
  private static final int ROWS = 1024;

  /** One array of targets, or some of its columns. */
  public record Part(StoredArray array, Columns columns, ArrayMetadata metadata) {
    /** Some rows of a table, held in memory. */
    public Part inOrder(int[] rows) {
      Tensor picked = array.readAll().rows(rows).copy(ElementType.FLOAT64);
      return new Part(new MemoryArray(array.label(), picked), Columns.ALL, metadata);
    }

    /** A class label for each sample, coded by its place among the sorted labels. */
    public static Part ofLabels(String label, List<String> given) {
      List<String> texts = given.stream().map(String::strip).toList();
      List<String> words = texts.stream().distinct().sorted().toList();
      double[] codes =
          texts.stream().mapToDouble(text -> Collections.binarySearch(words, text)).toArray();
      return new Part(
          new MemoryArray(label, Tensor.of(codes, codes.length)),
          Columns.ALL,
          ArrayMetadata.ofWords(words));
    }
  }

  private final List<Part> parts;
  private final List<InputFeed> feeds;
  private final IdentityHashMap<StoredArray, List<String>> wordsOf = new IdentityHashMap<>();
  private final Input input;
  private final FeedCursor cursor;
  private List<String> classes = List.of();

  /** Where each sample has one target, all of them; coded, if there are classes. */
  private double @Nullable [] column;

  private int position;
  private Tensor latest = Tensor.zeros(ElementType.FLOAT64, 0);

  /** Takes the number of samples, if it is known. */
  public StoredTargets(List<Part> parts, OptionalLong samples) {
    this(parts, samples, null);
  }

  /** The same where some samples are left out. Those without a target are added to them. */
  public StoredTargets(
      List<Part> parts, OptionalLong samples, @Nullable IncompleteSamples incomplete) {
    this.parts = parts;
    Part first = parts.get(0);
    long[] whole = first.array().logicalShape();
    long count = samples.orElse(-1);
    boolean inColumns =
        parts.size() == 1
            && first.columns().all()
            && whole.length == 2
            && whole[0] != count
            && whole[1] == count;
    input = Input.of("target", ElementType.FLOAT64, shape(first, inColumns));
    InputFeed.Orientation orientation =
        inColumns ? InputFeed.Orientation.COLUMNS : InputFeed.Orientation.ROWS;
    List<InputFeed> all =
        parts.stream()
            .map(part -> InputFeed.of(part.array(), input, orientation, part.columns(), note -> {}))
            .toList();
    feeds = incomplete == null ? all : complete(all, count, incomplete);
    if (incomplete != null) count -= incomplete.count();
    for (int i = 0; i < all.size(); i++)
      wordsOf.put(all.get(i).array(), parts.get(i).metadata().words());
    cursor = open(feeds);
    if (Tensor.size(shape(first, inColumns)) == 1) readColumn(count);
    else scan(open(feeds), batch -> {});
    if (count >= 0 && count != total())
      throw mismatch(
          "there are "
              + count
              + " samples"
              + (total() == count + 1 ? " (if its first row is a header, remove that)" : ""));
  }

  private List<InputFeed> complete(
      List<InputFeed> all, long samples, IncompleteSamples incomplete) {
    long rows = all.stream().mapToLong(InputFeed::rows).sum();
    int header = rows == samples + 1 && !parts.get(0).metadata().words().isEmpty() ? 1 : 0;
    if (rows != samples + header) throw mismatch(rows, "there are " + samples + " samples");
    incomplete.find(all, header);
    return incomplete.leaveOut(all, header);
  }

  private static long[] shape(Part part, boolean inColumns) {
    long[] whole = part.array().logicalShape();
    if (whole.length < 2) return new long[] {1};
    if (inColumns) return new long[] {whole[0]};
    if (part.columns().all()) return Arrays.copyOfRange(whole, 1, whole.length);
    return new long[] {
      part.columns().resolve(part.array().label(), Math.toIntExact(whole[1]), List.of()).length
    };
  }

  private FeedCursor open(List<InputFeed> some) {
    return new FeedCursor(List.of(input), List.of(some));
  }

  /** Reading a value refuses a NaN. */
  private static void scan(FeedCursor all, Consumer<Tensor> action) {
    for (Batch batch = all.next(ROWS, 0); batch != null; batch = all.next(ROWS, 0))
      action.accept(batch.inputs().get(0));
  }

  private void readColumn(long samples) {
    DoubleStream.Builder numbers = DoubleStream.builder();
    List<String> words = new ArrayList<>();
    for (InputFeed feed : feeds) {
      List<String> coded = requireNonNull(wordsOf.get(feed.array()));
      DoubleConsumer keep = coded.isEmpty() ? numbers : code -> words.add(coded.get((int) code));
      scan(open(List.of(feed)), batch -> Arrays.stream(batch.toDoubles()).forEach(keep));
    }
    double[] values = numbers.build().toArray();
    if (values.length > 0 && !words.isEmpty())
      throw new InputException(
          "Some files have numbers as targets, and others words. Write all alike.");
    // Nothing but the count tells a header above a list of words from a label.
    if (words.size() == samples + 1 && samples > 0 && words.lastIndexOf(words.get(0)) == 0)
      words.remove(0);
    column = words.isEmpty() ? coded(values) : coded(words);
  }

  private double[] coded(double[] values) {
    double[] distinct =
        Arrays.stream(values).map(value -> value + 0.0).sorted().distinct().toArray();
    if (distinct.length > MOST_CLASSES
        || Arrays.stream(distinct).anyMatch(value -> value != (int) value)) return values;
    classes = Arrays.stream(distinct).mapToObj(value -> Integer.toString((int) value)).toList();
    return Arrays.stream(values).map(value -> Arrays.binarySearch(distinct, value + 0.0)).toArray();
  }

  private double[] coded(List<String> words) {
    ArrayMetadata first = parts.get(0).metadata();
    if (first.ordered() && Set.copyOf(first.words()).containsAll(words)) {
      classes = first.words();
      return words.stream().mapToDouble(classes::indexOf).toArray();
    }
    Part labels = Part.ofLabels(label(), words);
    classes = labels.metadata().words();
    if (classes.size() > MOST_CLASSES)
      throw new InputException(
          "%s has %s different words, past the limit of %s classes. Choose the column of labels.",
          label(), classes.size(), MOST_CLASSES);
    return labels.array().readAll().toDoubles();
  }

  private String label() {
    return parts.get(0).array().label() + (parts.size() > 1 ? " with the files after it" : "");
  }

  private long total() {
    return column == null ? cursor.total().orElseThrow() : column.length;
  }

  private InputException mismatch(String samples) {
    return mismatch(total(), samples);
  }

  private InputException mismatch(long targets, String samples) {
    return new InputException(
        "%s has %s targets, but %s. Give one row of targets for each sample.%s",
        label(),
        targets,
        samples,
        parts.get(0).metadata().rows().emptyAfter().isEmpty()
            ? ""
            : Spelling.of(
                " If its empty rows are missing targets, pass %s.", Flags.DROP_INCOMPLETE));
  }

  /** Moves on to the targets of the next batch, or to the end. */
  void advance(@Nullable Batch batch) {
    if (batch == null && position < total()) throw mismatch("there are " + position + " samples");
    if (batch == null) return;
    int rows = batch.rows();
    if (position + rows > total()) throw mismatch("there are more samples");
    latest =
        column == null
            ? read(rows)
            : Tensor.of(Arrays.copyOfRange(column, position, position + rows), rows, 1);
    position += rows;
  }

  private Tensor read(int rows) {
    long[] shape = Shapes.stacked(rows, feeds.get(0).shape());
    Tensor all = Tensor.zeros(ElementType.FLOAT64, shape);
    for (int done = 0; done < rows; ) {
      Tensor some = requireNonNull(cursor.next(rows - done, 0)).inputs().get(0);
      some.copyInto(all.rows(done, some.rows()));
      done += some.rows();
    }
    return all;
  }

  @Override
  public Tensor latest() {
    return latest;
  }

  @Override
  public List<String> classes() {
    return classes;
  }

  @Override
  public List<String> columns() {
    return parts.get(0).metadata().columns();
  }
}
