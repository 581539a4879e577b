package org.descrambler.onnx;

import java.nio.file.Files;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.onnx.internal.OnnxReader;
import org.descrambler.spi.InputException;

/** Descrambles ONNX models that are held as bytes, as ONNX Runtime takes them. */
public final class Onnx {
  private Onnx() {}

  /** Takes a serialised model without external data. */
  public static Descrambler open(byte[] model) {
    return Descrambler.of(new OnnxReader().read(model));
  }

  /** The descrambled model, serialised and checked against the original. */
  public static byte[] bytes(Result result) {
    if (!(result.network().reader() instanceof OnnxReader) || result.network().files().size() > 1)
      throw new InputException(
          "Only an ONNX model without external data fits in one array. Use Result.save instead.");
    return result.export(Files::readAllBytes);
  }
}
