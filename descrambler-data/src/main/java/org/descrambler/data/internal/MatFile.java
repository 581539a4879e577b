package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.format.Mat5Reader;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Source;
import us.hebi.matlab.mat.types.Sources;

/** MATLAB's format up to -v7. The chosen variable is held in memory; no other is read. */
final class MatFile implements Container {
  private static final Set<MatlabType> NOT_NUMERIC =
      EnumSet.of(
          MatlabType.Cell,
          MatlabType.Structure,
          MatlabType.Object,
          MatlabType.Character,
          MatlabType.Function,
          MatlabType.Opaque);

  private final String label;
  private final FileChannel channel;
  private final List<String> names = new ArrayList<>();

  MatFile(String label, FileChannel channel) throws IOException {
    this.label = label;
    this.channel = channel;
    read(
        header -> {
          if (!NOT_NUMERIC.contains(header.getType()) && !header.getName().isEmpty())
            names.add(header.getName());
          return false;
        });
  }

  private us.hebi.matlab.mat.types.MatFile read(Mat5Reader.EntryFilter filter) throws IOException {
    long stored = channel.size();
    if (stored > Integer.MAX_VALUE)
      throw new InputException(
          label + " is over 2 GB in MATLAB's older format. Save it with -v7.3.");
    BufferAllocator guarded =
        new BufferAllocator() {
          @Override
          public ByteBuffer allocate(int bytes) {
            Limits.checkExpansion(label, stored, bytes);
            Limits.checkMemory(
                "Reading " + label + " (saved with -v7.3, it would be streamed)",
                bytes + (32L << 20));
            return ByteBuffer.allocate(bytes);
          }

          @Override
          public void release(ByteBuffer buffer) {}
        };
    try (Source source = Sources.wrap(channel.map(FileChannel.MapMode.READ_ONLY, 0, stored))) {
      return Mat5.newReader(source)
          .setBufferAllocator(guarded)
          .disableSubsystemProcessing()
          .setEntryFilter(filter)
          .readMat();
    }
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public StoredArray array(String name) {
    String inner = "\"" + name + "\" in " + label;
    Matrix matrix =
        Containers.reading(
            inner,
            () ->
                read(header ->
                        header.getName().equals(name) && !NOT_NUMERIC.contains(header.getType()))
                    .getMatrix(name));
    if (matrix.isComplex())
      throw new InputException(
          inner
              + " holds complex numbers, but models take real ones. Save what the model receives.");
    return new Variable(
        inner,
        matrix,
        Axes.reverse(Arrays.stream(matrix.getDimensions()).asLongStream().toArray()));
  }

  @Override
  public void close() {
    Spool.release(channel);
  }

  private record Variable(String label, Matrix matrix, long[] shape) implements StoredArray {
    @Override
    public boolean reversed() {
      return true;
    }

    @Override
    public boolean eitherWay() {
      return true;
    }

    @Override
    public synchronized double[] block(boolean lastAxis, long first, int count) {
      return Axes.block(shape, lastAxis, first, count).mapToDouble(this::at).toArray();
    }

    /** A sparse matrix's single index counts only its stored entries. */
    private double at(int index) {
      return matrix.getType() == MatlabType.Sparse
          ? matrix.getDouble(index % matrix.getNumRows(), index / matrix.getNumRows())
          : matrix.getDouble(index);
    }
  }
}
