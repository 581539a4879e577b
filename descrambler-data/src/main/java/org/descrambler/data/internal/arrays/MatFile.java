package org.descrambler.data.internal.arrays;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.IndexedContainer;
import org.descrambler.data.internal.MatlabErrors;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.format.Mat5Reader;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.Cell;
import us.hebi.matlab.mat.types.Char;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Source;
import us.hebi.matlab.mat.types.Sources;
import us.hebi.matlab.mat.types.Struct;

/**
 * MATLAB's level 5, which is -v6 and -v7. Structs, cell arrays and the chosen matrix are held in
 * memory.
 */
public final class MatFile extends IndexedContainer {
  private static final Set<MatlabType> HOLDERS = EnumSet.of(MatlabType.Cell, MatlabType.Structure);
  private static final Set<MatlabType> OBJECTS = EnumSet.of(MatlabType.Object, MatlabType.Opaque);
  private static final String OBJECT = "table or other object";

  private final ArraySpool spool = new ArraySpool();

  /** The matrices within structs and cell arrays; several under one name are samples. */
  private final Map<String, List<Matrix>> nested = new HashMap<>();

  private final Map<String, List<String>> texts = new HashMap<>();

  public MatFile(DataFile file) throws IOException {
    super(file, new LinkedHashMap<>());
    List<String> holders = new ArrayList<>();
    read(
        header -> {
          if (HOLDERS.contains(header.getType()) || header.getType() == MatlabType.Character)
            holders.add(header.getName());
          else list(header);
          return false;
        });
    for (String name : holders) {
      try {
        explore(name, List.of(variable(name)), 0);
      } catch (InputException e) {
        refuse(name, e.withFlags());
      }
    }
  }

  private void list(Mat5Reader.EntryHeader header) {
    String name = header.getName();
    MatlabType type = header.getType();
    String what = name.isEmpty() ? "A variable in " + label() : label(name);
    String obstacle = header.isComplex() ? ReadErrors.complex(what) : null;
    if (OBJECTS.contains(type)) refuse(name, MatlabErrors.object(what, OBJECT));
    else if (!name.isEmpty() && type != MatlabType.Function)
      items.put(name, Item.of(name, shape(header.getDimensions()), obstacle, false));
  }

  /**
   * Lists what some values hold: one, or those that an array of cells or structs has side by side.
   */
  private void explore(String name, List<Array> values, int depth) {
    if (values.isEmpty() || depth > Limits.NESTING) return;
    if (values.stream().anyMatch(value -> OBJECTS.contains(value.getType()))) {
      refuse(name, MatlabErrors.object(label(name), OBJECT));
    } else if (values.stream().allMatch(Char.class::isInstance)) {
      texts.put(name, values.stream().map(Char.class::cast).flatMap(MatFile::rows).toList());
    } else if (values.stream().allMatch(Matrix.class::isInstance)) {
      add(name, values.stream().map(Matrix.class::cast).toList());
    } else if (values.stream()
        .anyMatch(
            value ->
                HOLDERS.contains(value.getType())
                    && Shapes.squeeze(shape(value.getDimensions())).length > 1)) {
      refuse(name, MatlabErrors.grid(label(name)));
    } else if (values.stream().allMatch(Cell.class::isInstance)) {
      explore(name, members(values, (cell, i) -> ((Cell) cell).get(i)), depth + 1);
    } else if (values.stream().allMatch(Struct.class::isInstance)) {
      for (String field : ((Struct) values.get(0)).getFieldNames())
        if (values.stream().allMatch(each -> ((Struct) each).getFieldNames().contains(field)))
          explore(
              name + "." + field,
              members(values, (struct, i) -> ((Struct) struct).get(field, i)),
              depth + 1);
    } else if (values.stream().anyMatch(Matrix.class::isInstance)) {
      refuse(
          name,
          label(name) + " mixes numbers with other values. Save the samples as a plain matrix.");
    }
  }

  private static List<Array> members(
      List<Array> holders, BiFunction<Array, Integer, Array> member) {
    return holders.stream()
        .flatMap(
            holder ->
                IntStream.range(0, holder.getNumElements()).mapToObj(i -> member.apply(holder, i)))
        .toList();
  }

  private static Stream<String> rows(Char text) {
    return IntStream.range(0, Math.max(1, text.getNumRows()))
        .mapToObj(i -> text.getNumElements() == 0 ? "" : text.getRow(i).strip());
  }

  private void add(String name, List<Matrix> matrices) {
    long[] shape = Shapes.ofStack(matrices.size(), shape(matrices.get(0).getDimensions()));
    String obstacle =
        matrices.stream().anyMatch(Matrix::isComplex) ? ReadErrors.complex(label(name)) : null;
    items.put(name, Item.of(name, shape, obstacle, true));
    nested.put(name, matrices);
  }

  private static long[] shape(int[] dimensions) {
    return Arrays.stream(dimensions).asLongStream().toArray();
  }

  private Array variable(String name) {
    return ReadErrors.reading(
        label(name), () -> read(header -> header.getName().equals(name)).getArray(name));
  }

  private us.hebi.matlab.mat.types.MatFile read(Mat5Reader.EntryFilter filter) throws IOException {
    long stored = file.channel().size();
    if (stored > Integer.MAX_VALUE)
      throw new InputException(
          label() + " is over 2 GB in MATLAB's older format. Save it with -v7.3.");
    BufferAllocator guarded =
        new BufferAllocator() {
          private long total;

          @Override
          public ByteBuffer allocate(int bytes) {
            total += bytes;
            Limits.checkExpansion(label(), stored, total);
            Limits.checkMemory(
                "Reading " + label() + " (saved with -v7.3, it would be streamed)",
                total + (32L << 20));
            return ByteBuffer.allocate(bytes);
          }

          @Override
          public void release(ByteBuffer buffer) {}
        };
    try (Source source = Sources.wrap(content(stored))) {
      return Mat5.newReader(source)
          .setBufferAllocator(guarded)
          .disableSubsystemProcessing()
          .setEntryFilter(filter)
          .readMat();
    }
  }

  /** Mappings are released late, and a process has few of them, so small files are read instead. */
  private ByteBuffer content(long stored) throws IOException {
    if (stored > 1 << 20) return file.channel().map(FileChannel.MapMode.READ_ONLY, 0, stored);
    return Spool.read(file.channel(), ByteBuffer.allocate((int) stored), 0);
  }

  @Override
  protected StoredArray read(String name) {
    List<Matrix> matrices =
        nested.containsKey(name) ? nested.get(name) : List.of((Matrix) variable(name));
    return ReadErrors.reading(
        label(name),
        () ->
            spool.stack(
                label(name), matrices.size(), i -> new Variable(label(name), matrices.get(i))));
  }

  @Override
  public Optional<List<String>> texts(String name) {
    return Optional.ofNullable(texts.get(name.replace('/', '.')));
  }

  @Override
  public void close() {
    spool.close();
    Spool.release(file.channel());
  }

  private record Variable(String label, Matrix matrix) implements StoredArray {
    @Override
    public long[] shape() {
      return Shapes.reverse(MatFile.shape(matrix.getDimensions()));
    }

    @Override
    public ArrayFormat format() {
      return ArrayFormat.MATLAB;
    }

    @Override
    public synchronized double[] block(boolean lastAxis, long first, int count) {
      return Shapes.block(shape(), lastAxis, first, count).mapToDouble(this::at).toArray();
    }

    private double at(int index) {
      // A sparse matrix's single index counts only its stored entries.
      if (matrix.getType() == MatlabType.Sparse)
        return matrix.getDouble(index % matrix.getNumRows(), index / matrix.getNumRows());
      double value = matrix.getDouble(index);
      // The library reads unsigned 64-bit integers as signed ones.
      return matrix.getType() == MatlabType.UInt64 && value < 0
          ? new BigInteger(Long.toUnsignedString(matrix.getLong(index))).doubleValue()
          : value;
    }
  }
}
