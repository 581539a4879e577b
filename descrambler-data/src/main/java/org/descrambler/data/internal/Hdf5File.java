package org.descrambler.data.internal;

import java.util.Arrays;
import java.nio.channels.FileChannel;
import java.io.IOException;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import java.util.List;
import java.util.Map;
import org.descrambler.spi.Tensor;
import java.util.TreeMap;
import static java.util.Objects.requireNonNull;
import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;

/** HDF5, which is also MATLAB's -v7.3. Datasets are streamed. */
final class Hdf5File implements Container {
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
    Hdf5Walk.visit(file, label, node -> {
      Attribute kind = node.getAttribute("MATLAB_class");
      if (node instanceof DatasetBase dataset && !dataset.isScalar() && !node.getPath().startsWith("/#")
          && (kind == null || !"char".equals(kind.getData())) && Hdf5Walk.numberType(dataset.getDataType()).isPresent()) {
        datasets.put(node.getPath().substring(1), dataset);
      }
    });
  }

  @Override
  public String label() { return label; }

  @Override
  public List<String> names() { return List.copyOf(datasets.keySet()); }

  @Override
  public StoredArray array(String name) {
    String inner = "\"" + name + "\" in " + label;
    return Containers.reading(inner, () -> {
      DatasetBase dataset = requireNonNull(datasets.get(name));
      NumberType type = Hdf5Walk.numberType(dataset.getDataType()).orElseThrow();
      long[] shape = dataset.getDimensionsAsLong();
      Limits.checkExpansion(inner, channel.size(), Math.multiplyExact(Tensor.size(shape), type.bytes()));
      if (dataset instanceof ChunkedDataset) return new Slices(inner, dataset, type, shape, matlab);
      if (dataset.isEmpty()) throw new InputException(inner + " was never written. Save the samples again.");
      if (dataset instanceof ContiguousDataset plain) {
        RawArray raw = new RawArray(inner, channel, file.getUserBlockSize() + plain.getDataAddress(), type, shape, false, false);
        return matlab ? new Matlab(raw) : raw;
      }
      double[] values = new double[Math.toIntExact(Tensor.size(shape))];
      type.decode(dataset.getDataBuffer(), values, 0);
      MemoryArray compact = new MemoryArray(inner, Tensor.of(values, shape));
      return matlab ? new Matlab(compact) : compact;
    });
  }

  @Override
  public void close() { file.close(); }

  /** MATLAB writes its column-major arrays with the axes reversed. */
  private record Matlab(StoredArray stored) implements StoredArray {
    @Override public String label() { return stored.label(); }

    @Override public long[] shape() { return stored.shape(); }

    @Override public boolean reversed() { return true; }

    @Override public boolean eitherWay() { return true; }

    @Override
    public double[] block(boolean lastAxis, long first, int count) throws IOException { return stored.block(lastAxis, first, count); }
  }

  private record Slices(String label, DatasetBase dataset, NumberType type, long[] shape, boolean reversed) implements StoredArray {
    @Override public boolean eitherWay() { return reversed; }

    @Override
    public double[] block(boolean lastAxis, long first, int count) {
      int axis = lastAxis ? shape.length - 1 : 0;
      long[] offset = new long[shape.length];
      long[] extent = shape.clone();
      offset[axis] = first;
      extent[axis] = count;
      double[] values = new double[Math.toIntExact(Tensor.size(extent))];
      type.decode(dataset.getSliceDataBuffer(offset, Arrays.stream(extent).mapToInt(Math::toIntExact).toArray()).rewind(), values, 0);
      return values;
    }
  }
}
