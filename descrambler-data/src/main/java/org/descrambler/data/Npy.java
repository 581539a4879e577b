package org.descrambler.data;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.arrays.NpyFormat;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** NumPy's .npy format. */
public final class Npy {
  private static final int BLOCK = 1 << 15;

  private Npy() {}

  /** Reads a whole file of any numeric type, byte order and memory order, as float64. */
  public static Tensor read(Path file) {
    try (Container container = Containers.open(file, ReadOptions.DEFAULT)) {
      if (!container.names().equals(List.of("")))
        throw new InputException(
            container.label() + " is an archive, not one array. Pass a .npy file.");
      return container.array("").readAll();
    }
  }

  /** Reads a two-dimensional file. */
  public static DMatrixRMaj readMatrix(Path file) {
    Tensor tensor = read(file);
    long[] shape = tensor.shape();
    if (shape.length != 2)
      throw new InputException("%s has the shape %s. Pass a matrix.", file, Arrays.toString(shape));
    return DMatrixRMaj.wrap((int) shape[0], (int) shape[1], tensor.toDoubles());
  }

  /** Reads every array of a .npz file, as float64. */
  public static Map<String, Tensor> readArchive(InputStream archive, String label) {
    try (Container container = Containers.open(archive, label, ReadOptions.DEFAULT)) {
      Map<String, Tensor> arrays = new LinkedHashMap<>();
      for (String name : container.names()) arrays.put(name, container.array(name).readAll());
      return arrays;
    }
  }

  /** Writes a float64 matrix. */
  public static void write(DMatrixRMaj matrix, Path file) throws IOException {
    write(
        Tensor.of(
            DoubleBuffer.wrap(matrix.data, 0, matrix.getNumElements()),
            matrix.numRows,
            matrix.numCols),
        file);
  }

  /** Writes a tensor in its own type. */
  public static void write(Tensor tensor, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      write(tensor, out);
    }
  }

  /** Writes a tensor in its own type, and leaves the stream open. */
  public static void write(Tensor tensor, OutputStream out) throws IOException {
    out.write(NpyFormat.header(tensor.type(), tensor.shape()));
    ByteBuffer block = ByteBuffer.allocate(BLOCK * 8).order(ByteOrder.LITTLE_ENDIAN);
    Buffer values = tensor.buffer();
    for (int first = 0; first < tensor.size(); first += BLOCK) {
      int count = Math.min(BLOCK, tensor.size() - first);
      if (values instanceof FloatBuffer floats) block.asFloatBuffer().put(0, floats, first, count);
      else if (values instanceof DoubleBuffer doubles)
        block.asDoubleBuffer().put(0, doubles, first, count);
      else block.asLongBuffer().put(0, (LongBuffer) values, first, count);
      out.write(block.array(), 0, count * tensor.type().bytes());
    }
  }
}
