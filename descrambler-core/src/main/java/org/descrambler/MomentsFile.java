package org.descrambler;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.descrambler.data.Npy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.moments.Pass;
import org.descrambler.internal.moments.SignalMoments;
import org.descrambler.internal.moments.TapMoments;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;

/** Saved moments: an uncompressed .npz whose first entry, moments.json, describes its arrays. */
final class MomentsFile {
  private static final String HEADER = "moments.json";
  private static final int FORMAT = 1;

  /** Opens the content anew. */
  interface Source {
    InputStream open() throws IOException;
  }

  private MomentsFile() {}

  static boolean recognises(Path file) {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      return zip.getEntry(HEADER) != null;
    } catch (IOException e) {
      return false;
    }
  }

  static void write(Moments moments, OutputStream out) throws IOException {
    Map<String, Tensor> arrays = new LinkedHashMap<>();
    List<JsonObject> taps = new ArrayList<>();
    moments
        .outcome()
        .taps()
        .forEach(
            (tap, gathered) -> {
              String prefix = "tap" + taps.size() + "_";
              arrays.put(prefix + "examples", tensor(gathered.examples()));
              taps.add(
                  Json.with("layer", tap.layer())
                      .with("tap", tap.side())
                      .with("ofInput", gathered.ofInput())
                      .with("first", put(arrays, prefix + "first", gathered.first()))
                      .with("second", put(arrays, prefix + "second", gathered.second()))
                      .with(
                          "control",
                          gathered.control() == null
                              ? null
                              : put(arrays, prefix + "control", gathered.control()))
                      .build());
            });
    List<JsonObject> batches = new ArrayList<>();
    for (Batch batch : moments.outcome().kept()) {
      String prefix = "batch" + batches.size() + "_";
      for (int i = 0; i < batch.inputs().size(); i++)
        arrays.put(prefix + "input" + i, batch.inputs().get(i));
      batch.masks().forEach((i, mask) -> arrays.put(prefix + "mask" + i, mask));
      batches.add(
          Json.with("types", batch.inputs().stream().map(Tensor::type).toList())
              .with("normalised", batch.normalised())
              .build());
    }
    ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(out));
    zip.setLevel(Deflater.NO_COMPRESSION);
    zip.putNextEntry(new ZipEntry(HEADER));
    zip.write(
        Json.pretty(
                Json.with("format", FORMAT)
                    .with("version", Provenance.VERSION)
                    .with("model", moments.fingerprint())
                    .with("data", moments.description())
                    .with("samples", moments.samples())
                    .with("taps", taps)
                    .with("batches", batches)
                    .build())
            .getBytes(StandardCharsets.UTF_8));
    for (Map.Entry<String, Tensor> array : arrays.entrySet()) {
      zip.putNextEntry(new ZipEntry(array.getKey() + ".npy"));
      Npy.write(array.getValue(), zip);
    }
    zip.close();
  }

  static Moments read(Source source, String label, List<Path> files) {
    try (ZipInputStream zip = new ZipInputStream(source.open());
        InputStream whole = source.open()) {
      ZipEntry first = zip.getNextEntry();
      if (first == null || !first.getName().equals(HEADER))
        throw new IOException("it does not hold moments");
      JsonObject header = Json.parse(Json.read(zip, label), label);
      Json.checkFormat(header, FORMAT, label);
      Map<String, Tensor> arrays = Npy.readArchive(whole, label);
      Map<Tap, TapMoments> taps = new LinkedHashMap<>();
      for (JsonElement element : Json.list(header.get("taps"))) {
        JsonObject tap = element.getAsJsonObject();
        String prefix = "tap" + taps.size() + "_";
        taps.put(
            new Tap(
                tap.get("layer").getAsString(),
                Side.valueOf(tap.get("tap").getAsString().toUpperCase(Locale.ROOT))),
            new TapMoments(
                tap.get("ofInput").getAsBoolean(),
                part(arrays, prefix, tap, "first"),
                part(arrays, prefix, tap, "second"),
                tap.get("control").isJsonNull() ? null : part(arrays, prefix, tap, "control"),
                matrix(array(arrays, prefix + "examples"))));
      }
      List<Batch> batches = new ArrayList<>();
      for (JsonElement batch : Json.list(header.get("batches")))
        batches.add(batch(arrays, "batch" + batches.size() + "_", batch.getAsJsonObject()));
      if (batches.isEmpty()) throw new IOException("it has no samples to check an export on");
      return new Moments(
          header.get("model").getAsString(),
          header.get("data").getAsString(),
          new Pass.Outcome(header.get("samples").getAsLong(), taps, batches),
          files);
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "Cannot read "
              + label
              + ": "
              + (e instanceof IOException
                  ? InputException.reason(e)
                  : "a field is missing or malformed")
              + ". Pass a file that `descramble moments` wrote.",
          e);
    }
  }

  private static Batch batch(Map<String, Tensor> arrays, String prefix, JsonObject description)
      throws IOException {
    List<Tensor> inputs = new ArrayList<>();
    Map<Integer, Tensor> masks = new HashMap<>();
    for (JsonElement type : Json.list(description.get("types"))) {
      Tensor mask = arrays.get(prefix + "mask" + inputs.size());
      if (mask != null) masks.put(inputs.size(), mask);
      inputs.add(
          array(arrays, prefix + "input" + inputs.size())
              .copy(ElementType.valueOf(type.getAsString())));
    }
    return new Batch(inputs, masks, description.get("normalised").getAsBoolean());
  }

  private static long put(Map<String, Tensor> arrays, String name, SignalMoments moments) {
    arrays.put(name + "_mean", Tensor.of(moments.mean(), moments.width()));
    arrays.put(name + "_scatter", tensor(moments.scatter()));
    return moments.count();
  }

  private static SignalMoments part(
      Map<String, Tensor> arrays, String prefix, JsonObject tap, String name) throws IOException {
    SignalMoments moments =
        new SignalMoments(
            tap.get(name).getAsLong(),
            array(arrays, prefix + name + "_mean").toDoubles(),
            matrix(array(arrays, prefix + name + "_scatter")));
    if (moments.count() < 0
        || moments.scatter().numRows != moments.width()
        || moments.scatter().numCols != moments.width()
        || !Matrices.finite(moments.scatter().data)
        || !Matrices.finite(moments.mean())) throw new IOException("its arrays are inconsistent");
    return moments;
  }

  private static Tensor array(Map<String, Tensor> arrays, String name) throws IOException {
    Tensor array = arrays.get(name);
    if (array == null) throw new IOException("the array " + name + " is missing");
    return array;
  }

  private static Tensor tensor(DMatrixRMaj matrix) {
    return Tensor.of(matrix.data, matrix.numRows, matrix.numCols);
  }

  private static DMatrixRMaj matrix(Tensor tensor) {
    return DMatrixRMaj.wrap(tensor.rows(), (int) tensor.shape()[1], tensor.toDoubles());
  }
}
