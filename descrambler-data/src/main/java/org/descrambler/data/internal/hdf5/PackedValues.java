package org.descrambler.data.internal.hdf5;

import io.jhdf.api.Attribute;
import io.jhdf.dataset.DatasetBase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.RawArray;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.support.Hdf5Walk;
import org.descrambler.support.NumberType;

/**
 * A dataset under the attributes of NetCDF's conventions: value = stored × scale_factor +
 * add_offset, and NaN where the stored one marks a missing value.
 *
 * @param wrap what is added to a negative integer that is meant as unsigned, or 0
 * @param valid the lowest and the highest stored value
 */
record PackedValues(
    StoredArray stored, double scale, double offset, double wrap, double[] missing, double[] valid)
    implements StoredArray {
  /** The array itself, if none of the attributes is there. */
  static StoredArray of(RawArray array, DatasetBase dataset) {
    NumberType type = array.type();
    double[] declared = numbers(dataset, "_FillValue");
    double[] fill = declared.length > 0 || !isNetCdf(dataset) ? declared : defaultFill(type);
    double[] missing =
        DoubleStream.concat(Arrays.stream(fill), Arrays.stream(numbers(dataset, "missing_value")))
            .map(value -> type.kind() == 'f' && type.bytes() == 4 ? (float) value : value)
            .toArray();
    double[] range = numbers(dataset, "valid_range");
    double[] valid =
        range.length == 2
            ? range
            : new double[] {
              number(dataset, "valid_min", Double.NEGATIVE_INFINITY),
              number(dataset, "valid_max", Double.POSITIVE_INFINITY)
            };
    boolean unsigned =
        type.kind() == 'i' && Hdf5File.text(dataset, "_Unsigned").equalsIgnoreCase("true");
    double wrap = unsigned ? Math.scalb(1.0, 8 * type.bytes()) : 0;
    PackedValues packed =
        new PackedValues(
            array,
            number(dataset, "scale_factor", 1),
            number(dataset, "add_offset", 0),
            wrap,
            missing,
            valid);
    return packed.isScaled()
            || unsigned
            || missing.length > 0
            || Arrays.stream(valid).anyMatch(Double::isFinite)
        ? packed
        : array;
  }

  static boolean isNetCdf(DatasetBase dataset) {
    return Hdf5File.attribute(dataset.getHdfFile(), "_NCProperties") != null
        || dataset.getAttribute("_Netcdf4Coordinates") != null;
  }

  /** What NetCDF leaves where nothing was written. Among bytes it is an ordinary value. */
  private static double[] defaultFill(NumberType type) {
    if (type.kind() == 'f') return new double[] {9.9692099683868690e36};
    if (type.bytes() == 1) return new double[0];
    double half = Math.scalb(1.0, 8 * type.bytes() - 1);
    return new double[] {type.kind() == 'i' ? 1 - half : 2 * half - 1};
  }

  private static double number(DatasetBase dataset, String name, double otherwise) {
    double[] values = numbers(dataset, name);
    boolean isText = !Hdf5File.text(dataset, name).isEmpty() && !name.startsWith("valid");
    if (values.length > 1 || isText)
      throw new UncheckedIOException(
          new IOException("its attribute " + name + " is not one number"));
    return values.length == 0 ? otherwise : values[0];
  }

  private static double[] numbers(DatasetBase dataset, String name) {
    Attribute attribute = dataset.getAttribute(name);
    if (attribute == null || attribute.isEmpty()) return new double[0];
    Optional<NumberType> type = Hdf5Walk.numberType(attribute.getDataType());
    if (type.isEmpty()) return new double[0];
    double[] values = new double[Math.toIntExact(attribute.getSize())];
    type.get()
        .decode(attribute.getBuffer().slice(0, values.length * type.get().bytes()), values, 0);
    return values;
  }

  private boolean isScaled() {
    return scale != 1 || offset != 0;
  }

  @Override
  public String label() {
    return stored.label();
  }

  @Override
  public long[] shape() {
    return stored.shape();
  }

  @Override
  public ArrayFormat format() {
    List<LogEntry> logEntries = new ArrayList<>(stored.metadata().logEntries());
    if (isScaled()) logEntries.add(LogEntry.manner("unpacked with scale_factor and add_offset"));
    return new ArrayFormat(
        stored.format().layout(),
        ArrayMetadata.logging(logEntries),
        "a missing value (NaN, its fill value, or one outside its valid range)");
  }

  @Override
  public double[] block(boolean lastAxis, long first, int count) throws IOException {
    double[] values = stored.block(lastAxis, first, count);
    Arrays.setAll(
        values, i -> isMissing(values[i]) ? Double.NaN : unwrapped(values[i]) * scale + offset);
    return values;
  }

  private double unwrapped(double value) {
    return value < 0 ? value + wrap : value;
  }

  private boolean isMissing(double value) {
    for (double mark : missing) if (value == mark) return true;
    return unwrapped(value) < unwrapped(valid[0]) || unwrapped(value) > unwrapped(valid[1]);
  }
}
