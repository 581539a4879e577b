package org.descrambler.data.internal;

import static java.util.Objects.requireNonNull;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Hdf5Walk;
import org.descrambler.support.NumberType;

/** HDF5, which is also MATLAB's -v7.3. Datasets are streamed. */
final class Hdf5File implements Container {
  private static final long SLAB_BYTES = 32 << 20;

  private final List<FileChannel> spools = new ArrayList<>();
  private final String label;
  private final FileChannel channel;
  private final boolean matlab;
  private final HdfFile file;
  private final Map<String, DatasetBase> datasets = new TreeMap<>();

  Hdf5File(String label, FileChannel channel, boolean matlab) {
    this.label = label;
    this.channel = channel;
    this.matlab = matlab;
    file = new HdfFile(channel);
    Hdf5Walk.visit(
        file,
        label,
        node -> {
          Attribute kind = node.getAttribute("MATLAB_class");
          if (node instanceof DatasetBase dataset
              && !dataset.isScalar()
              && !node.getPath().startsWith("/#")
              && (kind == null || !"char".equals(kind.getData()))
              && Hdf5Walk.numberType(dataset.getDataType()).isPresent()) {
            datasets.put(node.getPath().substring(1), dataset);
          }
        });
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public List<String> names() {
    return List.copyOf(datasets.keySet());
  }

  @Override
  public StoredArray array(String name) {
    String inner = "\"" + name + "\" in " + label;
    return Containers.reading(
        inner,
        () -> {
          DatasetBase dataset = requireNonNull(datasets.get(name));
          NumberType type = Hdf5Walk.numberType(dataset.getDataType()).orElseThrow();
          long[] shape = dataset.getDimensionsAsLong();
          Limits.checkExpansion(
              inner, channel.size(), Math.multiplyExact(Tensor.size(shape), type.bytes()));
          if (dataset.isEmpty())
            throw new InputException(
                inner + " is empty, or was never written. Save the samples again.");
          RawArray raw =
              dataset instanceof ContiguousDataset plain
                  ? new RawArray(
                      inner,
                      channel,
                      file.getUserBlockSize() + plain.getDataAddress(),
                      type,
                      shape,
                      false,
                      false)
                  : new RawArray(inner, unpacked(dataset, shape), 0, type, shape, false, false);
          return matlab ? new Matlab(raw) : raw;
        });
  }

  /**
   * Chunks are expanded into a temporary file, a row of them at a time, so that each is inflated
   * once.
   */
  private FileChannel unpacked(DatasetBase dataset, long[] shape) throws IOException {
    FileChannel spool = Spool.create();
    spools.add(spool);
    if (!(dataset instanceof ChunkedDataset chunked)) {
      Spool.append(spool, dataset.getDataBuffer().rewind());
      return spool;
    }
    long rowBytes = dataset.getSizeInBytes() / shape[0];
    Limits.checkMemory("One row of " + label, 2 * rowBytes);
    long step = Math.max(1, Math.min(chunked.getChunkDimensions()[0], SLAB_BYTES / rowBytes));
    long[] offset = new long[shape.length];
    int[] extent = Arrays.stream(shape).skip(1).mapToInt(Math::toIntExact).toArray();
    for (; offset[0] < shape[0]; offset[0] += step) {
      int rows = (int) Math.min(step, shape[0] - offset[0]);
      Spool.append(
          spool,
          dataset
              .getSliceDataBuffer(
                  offset, IntStream.concat(IntStream.of(rows), Arrays.stream(extent)).toArray())
              .rewind());
    }
    return spool;
  }

  /** jHDF's own close fails for a file that it was given as a channel. */
  @Override
  public void close() {
    spools.forEach(Spool::release);
    Spool.release(channel);
  }

  /** MATLAB writes its column-major arrays with the axes reversed. */
  private record Matlab(StoredArray stored) implements StoredArray {
    @Override
    public String label() {
      return stored.label();
    }

    @Override
    public long[] shape() {
      return stored.shape();
    }

    @Override
    public boolean reversed() {
      return true;
    }

    @Override
    public boolean eitherWay() {
      return true;
    }

    @Override
    public double[] block(boolean lastAxis, long first, int count) throws IOException {
      return stored.block(lastAxis, first, count);
    }
  }
}
