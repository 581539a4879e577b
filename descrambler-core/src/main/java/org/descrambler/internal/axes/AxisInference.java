package org.descrambler.internal.axes;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.spi.Coordinates;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What tells the axis of some values.
 *
 * @param shape that of one row, without axes of length 1
 * @param header what a header or the model calls the values, or none
 */
public record AxisInference(Reference.Kind role, DMatrixRMaj samples, long[] shape, Header header) {

  private static final int MOST_CHANNELS = 4;

  /** The axis that the user gave, if it fits; or else the one that the evidence shows. */
  public Axis axis(@Nullable Axis given) {
    Axis axis = given == null ? inferred() : fitted(given);
    if (!axis.name().isEmpty()) return axis;
    // Targets that sum to 1 are classes only if they are one-hot.
    boolean mayBeClasses =
        role == Reference.Kind.OUTPUT
            || (role == Reference.Kind.TARGET
                && Arrays.stream(samples.data).allMatch(value -> value == 0 || value == 1));
    return axis.named(
        mayBeClasses && OutputInfo.areRivals(samples) ? OutputInfo.CLASS : role.toString());
  }

  /** The user's axis for values of which only the number, and perhaps the names, are known. */
  public static Axis fit(Axis given, Reference.Kind role, int width, List<String> names) {
    return new AxisInference(role, new DMatrixRMaj(0, width), new long[0], Header.of(names))
        .axis(given);
  }

  private Axis fitted(Axis given) {
    List<String> names = header.names();
    int width = samples.numCols;
    Axis axis = given.sized(width);
    // A single score is that of the second of two classes.
    if (role == Reference.Kind.OUTPUT && width == 1 && given.labels().size() == 2)
      return Axis.labels(given.labels().subList(1, 2));
    if (axis.size() != width) {
      String what = given.grid().isPresent() ? given.toString() : "in the file";
      throw new InputException(
          "The axis %s has %s values, but the %s has %s. Correct %s, or leave it out.",
          what,
          axis.size(),
          role,
          width,
          role == Reference.Kind.INPUT ? Flags.INPUT_AXIS : Flags.OUTPUT_AXIS);
    }
    if (axis.kind() == Axis.Kind.LABELS && axis.labels().isEmpty() && names.size() == width)
      return Axis.labels(names);
    if (!axis.labels().equals(names)
        && Set.copyOf(axis.labels()).equals(Set.copyOf(names))
        && names.size() == width)
      throw new InputException(
          "The axis has the names of the %s in another order than the model or the header, where they start with %s. Put the axis or the columns in the order of the model.",
          role, String.join(", ", names.subList(0, Math.min(width, 5))));
    // The tensor knows where its channels are.
    return grid()
        .filter(
            own ->
                axis.grid()
                    .filter(
                        theirs -> theirs.rows() == own.rows() && theirs.columns() == own.columns())
                    .isPresent())
        .map(Axis::image)
        .orElse(axis);
  }

  private Axis inferred() {
    List<String> names = header.names();
    int width = samples.numCols;
    boolean named = names.size() == width;
    // The numbers of classes are no quantity.
    Optional<Axis> stated =
        named && role == Reference.Kind.INPUT && grid().isEmpty()
            ? header.coordinates().flatMap(AxisInference::stated).or(this::withUnit)
            : Optional.empty();
    if (stated.isPresent()) return stated.get();
    // Names such as pixel0, pixel1 only count the values.
    if (named
        && names.stream().map(name -> name.replaceAll("[-+\\d.,]+", "#")).distinct().count() > 1)
      return Axis.labels(names).inferred("they have names");
    if (grid().isPresent()) return Axis.image(grid().get()).inferred("the tensor has that shape");
    LagCorrelation neighbours = new LagCorrelation(samples);
    Optional<Axis.Grid> image = neighbours.image();
    if (image.isPresent())
      return Axis.image(image.get()).inferred("values one row apart correlate");
    if (neighbours.ordered()) return counted().inferred("neighbouring values correlate");
    return (named ? Axis.labels(names) : Axis.unordered().sized(width))
        .inferred("neighbouring values show no order");
  }

  /** The axis of some coordinates, unless they are uneven or only count. */
  private static Optional<Axis> stated(Coordinates coordinates) {
    double[] values = coordinates.values();
    double step = coordinates.step();
    boolean even =
        values.length >= 3
            && IntStream.range(0, values.length)
                .allMatch(i -> Math.abs(values[i] - values[0] - i * step) < Math.abs(step) / 2);
    boolean unnamed = coordinates.quantity().isEmpty();
    if (!even || (unnamed && step == 1 && (values[0] == 0 || values[0] == 1)))
      return Optional.empty();
    return Optional.of(
        Axis.ordered(
                unnamed ? "the data's axis" : coordinates.quantity(),
                values[0],
                values[values.length - 1])
            .sized(values.length)
            .inferred("the data gives its values"));
  }

  /** Where the samples show no order, as white noise does not, the weights that read them may. */
  public Axis orFromWeights(Axis axis, DMatrixRMaj weights) {
    if (axis.kind() != Axis.Kind.LABELS || axis.evidence().isEmpty() || !axis.labels().isEmpty())
      return axis;
    LagCorrelation neighbours = new LagCorrelation(weights);
    Optional<Axis.Grid> image = neighbours.image();
    if (image.isPresent())
      return Axis.image(image.get()).inferred("weights one row apart correlate");
    return neighbours.ordered() ? counted().inferred("neighbouring weights correlate") : axis;
  }

  /** The axis of names such as 400nm, 404nm. */
  private Optional<Axis> withUnit() {
    List<String> names = header.names();
    String unit = names.get(0).replaceFirst("^[-+\\d.,]+", "");
    if (unit.isBlank() || !names.stream().allMatch(name -> name.endsWith(unit)))
      return Optional.empty();
    return Coordinates.ofHeader(
            names.stream().map(name -> name.substring(0, name.length() - unit.length())).toList())
        .flatMap(found -> stated(new Coordinates(unit.strip(), found.values())));
  }

  private Axis counted() {
    return Axis.ordered(role + " index", 0, samples.numCols - 1).sized(samples.numCols);
  }

  private Optional<Axis.Grid> grid() {
    int[] sides = Arrays.stream(shape).mapToInt(Math::toIntExact).toArray();
    if (sides.length == 2 && Math.min(sides[0], sides[1]) > MOST_CHANNELS)
      return Optional.of(new Axis.Grid(sides[0], sides[1], 1, false));
    if (sides.length != 3) return Optional.empty();
    if (sides[0] <= MOST_CHANNELS && sides[0] <= sides[2])
      return Optional.of(new Axis.Grid(sides[1], sides[2], sides[0], true));
    return sides[2] <= MOST_CHANNELS
        ? Optional.of(new Axis.Grid(sides[0], sides[1], sides[2], false))
        : Optional.empty();
  }
}
