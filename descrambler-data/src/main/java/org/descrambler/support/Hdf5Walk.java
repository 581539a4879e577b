package org.descrambler.support;

import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.links.ExternalLink;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** What every reader of HDF5 needs: a walk that stays in the file and ends, and number types. */
public final class Hdf5Walk {
  private static final int MOST_NODES = 1_000_000;

  /** Bytes, bits of the mantissa and of the exponent, and the exponent's bias. */
  private static final Set<List<Integer>> FLOATS =
      Set.of(
          List.of(2, 10, 5, 15),
          List.of(4, 23, 8, 127),
          List.of(8, 52, 11, 1023),
          List.of(16, 64, 15, 16_383));

  private Hdf5Walk() {}

  /**
   * Visits all groups and datasets, parents first. Soft links only repeat them, and are skipped.
   */
  public static void visit(Group root, String label, Consumer<Node> visitor) {
    visit(root, label, visitor, 0, new int[1]);
  }

  private static void visit(
      Group group, String label, Consumer<Node> visitor, int depth, int[] seen) {
    for (Node node : group) {
      if (depth > Limits.NESTING || ++seen[0] > MOST_NODES)
        throw new InputException(
            "%s nests groups more than %s deep, or has over a million. Save a plainer file.",
            label, Limits.NESTING);
      if (node instanceof ExternalLink)
        throw new InputException(
            "%s links to another file at %s, and links are never followed. Save it as one self-contained file.",
            label, node.getPath());
      if (node.isLink()) continue;
      visitor.accept(node);
      if (node instanceof Group inner) visit(inner, label, visitor, depth + 1, seen);
    }
  }

  /** The type as a number, if it is a standard one: bfloat16 and 12-bit integers are not. */
  public static Optional<NumberType> numberType(DataType type) {
    if (type instanceof EnumDataType labelled) return numberType(labelled.getBaseType());
    NumberType number = null;
    if (type instanceof FloatingPoint real && isStandard(real))
      number = new NumberType('f', real.getSize(), real.getByteOrder());
    if (type instanceof FixedPoint whole && whole.getBitPrecision() == 8 * whole.getSize())
      number = new NumberType(whole.isSigned() ? 'i' : 'u', whole.getSize(), whole.getByteOrder());
    return Optional.ofNullable(number).filter(NumberType::supported);
  }

  /** IEEE 754's half, single and double precision, or x86's long double. */
  private static boolean isStandard(FloatingPoint real) {
    List<Integer> layout =
        List.of(
            real.getSize(),
            (int) real.getMantissaSize(),
            (int) real.getExponentSize(),
            real.getExponentBias());
    return real.getBitOffset() == 0
        && real.getMantissaLocation() == 0
        && real.getExponentLocation() == real.getMantissaSize()
        && FLOATS.contains(layout);
  }
}
