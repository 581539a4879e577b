package org.descrambler.data.internal.hdf5;

import static java.util.Objects.requireNonNull;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.HdfException;
import io.jhdf.nio.FileChannelFromSeekableByteChannel;
import io.jhdf.object.datatype.ArrayDataType;
import io.jhdf.object.datatype.CompoundDataType;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.object.datatype.OpaqueDataType;
import io.jhdf.object.datatype.Reference;
import io.jhdf.object.datatype.VariableLength;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.IndexedContainer;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.MatlabErrors;
import org.descrambler.data.internal.RawArray;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Hdf5Walk;
import org.descrambler.support.NumberType;
import org.jspecify.annotations.Nullable;

/** HDF5, which is also NetCDF-4 and MATLAB's -v7.3. Datasets are streamed. */
public final class Hdf5File extends IndexedContainer {
  private static final String SIGNATURE = "\u0089HDF\r\n\u001a\n";
  private static final int SMALLEST_USER_BLOCK = 512;
  private static final Pattern MATLAB_PLAIN =
      Pattern.compile("|double|single|logical|u?int\\d+|cell|struct");
  private static final Pattern COMPLEX_PARTS = Pattern.compile("(?i)r(e|eal)?,i(m|mag)?");

  private final boolean matlab;
  private final HdfFile root;

  private final Map<String, DatasetBase> datasets = new HashMap<>();
  private final ArraySpool cells = new ArraySpool();
  private @Nullable FileChannel spool;

  /** Takes the position of the superblock. */
  public Hdf5File(DataFile file, long superblock) throws IOException {
    super(file, new TreeMap<>());
    matlab = file.text(0, 6).equals("MATLAB");
    root =
        new HdfFile(
            new FileChannelFromSeekableByteChannel(new HeaderVersionShim(file, superblock)));
    if (attribute(root, "PYTABLES_FORMAT_VERSION") != null
        && root.getChildren().values().stream()
            .anyMatch(node -> attribute(node, "pandas_type") != null))
      throw new InputException(
          label()
              + " was written by pandas' to_hdf, which regroups the columns by type. Save the table with to_parquet or to_csv.");
    Hdf5Walk.visit(root, label(), this::list);
  }

  /** Where the superblock is, at the start or after a user block; empty if this is no HDF5 file. */
  public static OptionalLong superblock(DataFile file) throws IOException {
    for (long at = 0; at < file.channel().size(); at = Math.max(SMALLEST_USER_BLOCK, 2 * at))
      if (file.text(at, SIGNATURE.length()).equals(SIGNATURE)) return OptionalLong.of(at);
    return OptionalLong.empty();
  }

  /** An attribute that is text; otherwise empty. */
  static String text(Node node, String name) {
    Attribute attribute = attribute(node, name);
    if (attribute == null || attribute.isEmpty() || attribute.getJavaType() != String.class)
      return "";
    return attribute.getData() instanceof String[] several
        ? several[0]
        : attribute.getData().toString();
  }

  /**
   * Null if there is none. A group's attributes never change a value, so they need not be readable.
   */
  static @Nullable Attribute attribute(Node node, String name) {
    try {
      return node.getAttribute(name);
    } catch (HdfException e) {
      if (node.isGroup()) return null;
      throw e;
    }
  }

  private void list(Node node) {
    String name = node.getPath().replaceAll("^/|/$", "");
    try {
      list(node, name);
    } catch (HdfException e) {
      long[] shape = node instanceof DatasetBase dataset ? dataset.getDimensionsAsLong() : null;
      String obstacle = ReadErrors.unreadable("the attributes of " + label(name), e).withFlags();
      items.put(name, Item.of(name, shape, obstacle, false));
    }
  }

  private void list(Node node, String name) {
    String kind = text(node, "MATLAB_class");
    boolean placeholder =
        text(node, "NAME").startsWith("This is a netCDF dimension but not")
            || attribute(node, "MATLAB_empty") != null;
    if (name.startsWith("#")
        || kind.equals("char")
        || placeholder
        || attribute(node.getParent(), "MATLAB_sparse") != null) return;
    if (attribute(node, "MATLAB_sparse") != null) {
      refuse(
          name,
          label(name) + " is a sparse matrix in a -v7.3 file. Save full(x), or save it with -v7.");
    } else if (!MATLAB_PLAIN.matcher(kind).matches()) {
      refuse(name, MatlabErrors.object(label(name), kind));
    } else if (node instanceof DatasetBase dataset && !dataset.isScalar()) {
      datasets.put(name, dataset);
      listDataset(name, dataset);
    }
  }

  private void listDataset(String name, DatasetBase dataset) {
    long[] shape =
        matlab ? Shapes.reverse(dataset.getDimensionsAsLong()) : dataset.getDimensionsAsLong();
    DataType type = dataset.getDataType();
    if (Hdf5Walk.numberType(type).isPresent()) items.put(name, Item.of(name, shape));
    else if (type instanceof Reference && matlab) listCells(name, dataset);
    else
      obstacle(label(name), type)
          .ifPresent(why -> items.put(name, Item.of(name, shape, why, false)));
  }

  /** Why values that could be samples cannot be read; empty for text and the like. */
  private static Optional<String> obstacle(String label, DataType type) {
    if (type instanceof FloatingPoint || type instanceof FixedPoint)
      return Optional.of(
          label
              + " holds numbers of a type that is not standard, such as bfloat16. Save them as float32.");
    if (type instanceof OpaqueDataType
        || type instanceof ArrayDataType
        || (type instanceof VariableLength list && !list.isVariableLengthString()))
      return Optional.of(
          label
              + " holds records, lists or complex numbers, not plain real ones. Save a numeric array.");
    if (!(type instanceof CompoundDataType record)) return Optional.empty();
    String parts =
        record.getMembers().stream()
            .map(CompoundDataType.CompoundDataMember::getName)
            .collect(Collectors.joining(","));
    return Optional.of(
        COMPLEX_PARTS.matcher(parts).matches()
            ? ReadErrors.complex(label)
            : label + " holds records, not plain numbers. Save a numeric array.");
  }

  /** A cell array, or one field of an array of structs, refers to a dataset for each element. */
  private void listCells(String name, DatasetBase cells) {
    if (cells.getSize() == 0) return;
    Node element = root.getNodeByAddress(((long[]) cells.getDataFlat())[0]);
    if (!(element instanceof DatasetBase first) || first.getDataType() instanceof Reference) {
      refuse(
          name,
          label(name)
              + " has cells or structs within its cells. Save the samples as a plain matrix, or with -v7.");
      return;
    }
    if (text(first, "MATLAB_class").equals("char")) return;
    long[] shape = Shapes.ofStack(cells.getSize(), Shapes.reverse(first.getDimensionsAsLong()));
    if (Shapes.squeeze(cells.getDimensionsAsLong()).length > 1)
      refuse(name, MatlabErrors.grid(label(name)));
    else items.put(name, Item.of(name, shape, null, true));
  }

  @Override
  protected StoredArray read(String name) {
    DatasetBase dataset = requireNonNull(datasets.get(name));
    return ReadErrors.reading(
        label(name),
        () -> {
          if (!(dataset.getDataType() instanceof Reference)) return values(label(name), dataset);
          long[] addresses = (long[]) dataset.getDataFlat();
          return cells.stack(label(name), addresses.length, i -> cell(label(name), addresses[i]));
        });
  }

  @Override
  public Optional<List<String>> texts(String name) {
    DatasetBase dataset = datasets.get(name);
    if (dataset == null || items.containsKey(name) || dataset.isEmpty()) return Optional.empty();
    return ReadErrors.reading(
        label(name),
        () -> {
          Limits.checkMemory(
              "Reading " + label(name), 64 * dataset.getSize() + dataset.getSizeInBytes());
          Object values = dataset.getDataFlat();
          if (values instanceof String[] texts) return Optional.of(List.of(texts));
          return matlab && values instanceof long[] cells
              ? Optional.of(Arrays.stream(cells).mapToObj(this::characters).toList())
              : Optional.empty();
        });
  }

  /** MATLAB keeps a text as an array of UTF-16 units. */
  private String characters(long address) {
    int[] units = (int[]) ((DatasetBase) root.getNodeByAddress(address)).getDataFlat();
    return new String(units, 0, units.length);
  }

  private StoredArray cell(String label, long address) {
    Node node = root.getNodeByAddress(address);
    if (!(node instanceof DatasetBase dataset)
        || attribute(node, "MATLAB_empty") != null
        || !MATLAB_PLAIN.matcher(text(node, "MATLAB_class")).matches())
      throw new InputException(
          label
              + " has a cell that is empty, or holds no numbers. Save the samples as a plain matrix.");
    return ReadErrors.reading(label, () -> values(label, dataset));
  }

  private StoredArray values(String label, DatasetBase dataset) throws IOException {
    NumberType type = Hdf5Walk.numberType(dataset.getDataType()).orElse(null);
    if (type == null)
      throw new InputException(
          obstacle(label, dataset.getDataType())
              .orElse(label + " holds no numbers. Save a numeric array."));
    long[] shape = dataset.getDimensionsAsLong();
    Limits.checkExpansion(
        label, file.channel().size(), Math.multiplyExact(Tensor.size(shape), type.bytes()));
    Chunks chunks =
        dataset instanceof ChunkedDataset
            ? new Chunks(label, dataset, root.getHdfBackingStorage())
            : null;
    if (Tensor.size(shape) == 0 || (chunks == null ? dataset.isEmpty() : chunks.isEmpty()))
      throw new InputException(label + " is empty, or was never written. Save the samples again.");
    ArrayFormat format = matlab ? ArrayFormat.MATLAB : ArrayFormat.PLAIN;
    if (dataset instanceof ContiguousDataset plain) {
      long start = root.getUserBlockSize() + plain.getDataAddress();
      RawArray inPlace = new RawArray(label, file.channel(), start, type, shape, format);
      return matlab ? inPlace : PackedValues.of(inPlace, dataset);
    }
    if (spool == null) spool = Spool.create();
    long offset = spool.position();
    if (chunks == null) Spool.append(spool, dataset.getDataBuffer().rewind());
    else chunks.appendTo(spool);
    // NetCDF's fill value marks a missing one, which is refused where it is read.
    if (chunks != null && chunks.unwritten() > 0 && !PackedValues.isNetCdf(dataset))
      format = format.with(filled(label, chunks, type));
    RawArray expanded = new RawArray(label, spool, offset, type, shape, format);
    return matlab ? expanded : PackedValues.of(expanded, dataset);
  }

  private static ArrayMetadata filled(String label, Chunks chunks, NumberType type) {
    double[] fill = new double[1];
    type.decode(ByteBuffer.wrap(chunks.fill()), fill, 0);
    return ArrayMetadata.logging(
        List.of(
            LogEntry.note(
                "%s has %s that nothing was written to, read as its fill value, %s."
                    .formatted(label, LogEntry.count(chunks.unwritten(), "chunk"), fill[0]))));
  }

  /** jHDF's own close fails for a file that it was given as a channel. */
  @Override
  public void close() {
    cells.close();
    if (spool != null) Spool.release(spool);
    Spool.release(file.channel());
  }
}
