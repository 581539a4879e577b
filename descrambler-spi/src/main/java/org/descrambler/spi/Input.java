package org.descrambler.spi;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * One input of a model.
 *
 * @param shape the shape of one sample, without the batch axis; {@link #FREE} marks a free axis
 * @param typicalShape the same with a workable length for each free axis, used for noise
 * @param key what the model's callers call it; its name, unless Keras takes it from a dictionary
 * @param columns how the values along its last axis are read: one for each, or one for all; none if
 *     they are plain numbers
 */
public record Input(
    String name,
    ElementType type,
    List<Long> shape,
    List<Long> typicalShape,
    String key,
    List<InputColumn> columns) {
  /** An axis of any length. */
  public static final long FREE = -1;

  private static final long DEFAULT_LENGTH = 32;

  public Input {
    shape = List.copyOf(shape);
    typicalShape = List.copyOf(typicalShape);
    columns = List.copyOf(columns);
  }

  /** An input of plain numbers. */
  public Input(String name, ElementType type, List<Long> shape, List<Long> typicalShape) {
    this(name, type, shape, typicalShape, name, List.of());
  }

  /** An input whose free axes have the typical length 32. */
  public static Input of(String name, ElementType type, long... shape) {
    List<Long> axes = Arrays.stream(shape).boxed().toList();
    return new Input(
        name, type, axes, axes.stream().map(n -> n == FREE ? DEFAULT_LENGTH : n).toList());
  }

  /** The shape of one sample for people: {@code 28 x 28}, or {@code any x 6}. */
  public String describeShape() {
    return shape.isEmpty()
        ? "1"
        : shape.stream()
            .map(n -> n == FREE ? "any" : n.toString())
            .collect(Collectors.joining(" x "));
  }

  /** How the value at this position of a sample is read. */
  public InputColumn column(int position) {
    return columns.isEmpty() ? InputColumn.NUMBER : columns.get(position % columns.size());
  }

  /** Whether any of its values is a word. */
  public boolean isText() {
    return columns.stream().anyMatch(InputColumn::text);
  }
}
