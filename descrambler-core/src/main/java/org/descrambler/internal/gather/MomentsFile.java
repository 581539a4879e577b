package org.descrambler.internal.gather;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.descrambler.data.Npy;
import org.descrambler.data.internal.Header;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.Headers;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.schema.TaskMetric;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.internal.statistics.Statistic;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;

/** Saved moments: an uncompressed .npz whose first entry, moments.json, describes its arrays. */
public final class MomentsFile {
  private static final String HEADER = "moments.json";
  private static final int FORMAT = 1;

  /** The statistics that a file may hold, by a pattern for their names, and how each is read. */
  private static final Map<String, Kind> KINDS =
      Map.of(
          "first|second|control|far",
          SignalMoments::restore,
          "(output|input|target)-(first|second|control|far)",
          CrossMoments::restore);

  private interface Kind {
    Optional<Statistic> restore(long count, Function<String, Tensor> arrays);
  }

  /** Opens the content anew. */
  public interface Content {
    InputStream open() throws IOException;
  }

  private final Map<String, Tensor> arrays;

  private MomentsFile(Map<String, Tensor> arrays) {
    this.arrays = arrays;
  }

  public static boolean recognises(Path file) {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      return zip.getEntry(HEADER) != null;
    } catch (IOException e) {
      return false;
    }
  }

  public static void write(SavedMoments saved, OutputStream out) throws IOException {
    MomentsFile file = new MomentsFile(new LinkedHashMap<>());
    List<Json.Members> taps = new ArrayList<>();
    saved
        .moments()
        .forEach((tap, held) -> taps.add(file.put("tap" + taps.size() + "_", tap, held)));
    List<Json.Members> batches = new ArrayList<>();
    for (Batch batch : saved.summary().kept())
      batches.add(file.put("batch" + batches.size() + "_", batch));
    CrossMoments score = saved.summary().score();
    if (score != null)
      score.arrays().forEach((part, array) -> file.arrays.put("score_" + part, array));
    JsonObject header =
        Json.with("format", FORMAT)
            .with("version", StoredFormats.VERSION)
            .with("model", saved.model())
            .with("data", saved.summary().source().description())
            .with("samples", saved.summary().samples())
            .with("taps", taps)
            .with("batches", batches)
            .with("score", score == null ? null : score.count())
            .with("columns", saved.summary().headers().first().names())
            .with("inputColumns", saved.summary().headers().byInput())
            .with("output", saved.summary().output().map(MomentsFile::describe))
            .with("references", saved.references().stream().map(MomentsFile::describe).toList())
            .build();
    try (ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(out))) {
      zip.setLevel(Deflater.NO_COMPRESSION);
      zip.putNextEntry(new ZipEntry(HEADER));
      zip.write(Json.pretty(header).getBytes(StandardCharsets.UTF_8));
      for (Map.Entry<String, Tensor> array : file.arrays.entrySet()) {
        zip.putNextEntry(new ZipEntry(array.getKey() + ".npy"));
        Npy.write(array.getValue(), zip);
      }
    }
  }

  private static Json.Members describe(ResolvedReference reference) {
    return StoredFormats.describe(reference.quantity()).with("classes", reference.classes());
  }

  private static Json.Members describe(OutputInfo output) {
    return Json.with("name", output.name())
        .with("kind", output.kind().name().toLowerCase(Locale.ROOT))
        .with("labels", output.labels())
        .with("threshold", output.threshold());
  }

  /** The first releases show only by their score whether some output has classes. */
  private static Optional<OutputInfo> output(JsonObject header, @Nullable CrossMoments score) {
    if (!(header.get("output") instanceof JsonObject output))
      return Optional.ofNullable(score)
          .flatMap(TaskMetric::task)
          .map(task -> task.accuracy().isPresent() ? OutputInfo.Kind.LOGIT : OutputInfo.Kind.VALUE)
          .map(kind -> new OutputInfo(new Answer("", List.of()), kind, List.of(), 0));
    return Optional.of(
        new OutputInfo(
            new Answer(output.get("name").getAsString(), List.of()),
            OutputInfo.Kind.valueOf(output.get("kind").getAsString().toUpperCase(Locale.ROOT)),
            StoredFormats.strings(output.get("labels")),
            output.get("threshold").getAsDouble()));
  }

  private static ResolvedReference reference(JsonElement element) {
    JsonObject description = element.getAsJsonObject();
    return new ResolvedReference(
        StoredFormats.quantity(description), StoredFormats.strings(description.get("classes")));
  }

  private Json.Members put(String prefix, Tap tap, TapMoments held) {
    arrays.put(prefix + "examples", Matrices.tensor(held.examples()));
    Json.Members entry = StoredFormats.describe(tap).with("ofInput", held.ofInput());
    held.statistics()
        .forEach(
            (name, statistic) -> {
              entry.with(name, statistic.count());
              statistic
                  .arrays()
                  .forEach((part, array) -> arrays.put(prefix + name + "_" + part, array));
            });
    return held.statistics().containsKey(TapMoments.CONTROL)
        ? entry
        : entry.with(TapMoments.CONTROL, null);
  }

  private Json.Members put(String prefix, Batch batch) {
    for (int i = 0; i < batch.inputs().size(); i++)
      arrays.put(prefix + "input" + i, batch.inputs().get(i));
    batch.masks().forEach((i, mask) -> arrays.put(prefix + "mask" + i, mask));
    return Json.with("types", batch.inputs().stream().map(Tensor::type).toList())
        .with("normalised", batch.normalised());
  }

  public static SavedMoments read(Content content, String label, List<Path> files) {
    try (ZipInputStream zip = new ZipInputStream(content.open());
        InputStream whole = content.open()) {
      ZipEntry first = zip.getNextEntry();
      if (first == null || !first.getName().equals(HEADER))
        throw new IOException("it does not hold moments");
      JsonObject header = Json.parse(Json.read(zip, label), label);
      StoredFormats.check(header, FORMAT, label);
      return new MomentsFile(Npy.readArchive(whole, label)).restore(header, files);
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "Cannot read %s: %s. Pass a file that `descramble moments` wrote.",
          label, StoredFormats.fault(e), e);
    }
  }

  private SavedMoments restore(JsonObject header, List<Path> files) throws IOException {
    Map<Tap, TapMoments> taps = new LinkedHashMap<>();
    for (JsonElement tap : Json.list(header.get("taps")))
      taps.put(
          StoredFormats.tap(tap.getAsJsonObject()),
          moments("tap" + taps.size() + "_", tap.getAsJsonObject()));
    List<Batch> batches = new ArrayList<>();
    for (JsonElement batch : Json.list(header.get("batches")))
      batches.add(batch("batch" + batches.size() + "_", batch.getAsJsonObject()));
    if (batches.isEmpty()) throw new IOException("it has no samples to check an export on");
    CrossMoments score = score(header.get("score"));
    SampleSummary source =
        new SampleSummary(
            SampleSummary.Source.moments(header.get("data").getAsString(), files),
            header.get("samples").getAsLong(),
            batches,
            new Headers(
                Header.of(StoredFormats.strings(header.get("columns"))),
                Json.list(header.get("inputColumns")).stream()
                    .map(StoredFormats::strings)
                    .toList()),
            score,
            output(header, score),
            Optional.empty());
    List<ResolvedReference> references =
        Json.list(header.get("references")).stream().map(MomentsFile::reference).toList();
    return new SavedMoments(header.get("model").getAsString(), source, references, taps);
  }

  private @Nullable CrossMoments score(@Nullable JsonElement count) throws IOException {
    if (count == null || count.isJsonNull()) return null;
    return (CrossMoments)
        CrossMoments.restore(count.getAsLong(), part -> array("score_" + part))
            .filter(MomentsFile::isSound)
            .orElseThrow(() -> new IOException("its arrays are inconsistent"));
  }

  private TapMoments moments(String prefix, JsonObject tap) throws IOException {
    Map<String, Statistic> statistics = new LinkedHashMap<>();
    for (Map.Entry<String, JsonElement> member : tap.entrySet()) {
      Kind kind =
          KINDS.keySet().stream()
              .filter(member.getKey()::matches)
              .findFirst()
              .map(KINDS::get)
              .orElse(null);
      if (kind == null || member.getValue().isJsonNull()) continue;
      String start = prefix + member.getKey() + "_";
      Optional<Statistic> statistic =
          kind.restore(member.getValue().getAsLong(), part -> array(start + part))
              .filter(MomentsFile::isSound);
      statistics.put(
          member.getKey(),
          statistic.orElseThrow(() -> new IOException("its arrays are inconsistent")));
    }
    if (!statistics.keySet().containsAll(List.of(TapMoments.FIRST, TapMoments.SECOND)))
      throw new IOException("a tap has no moments");
    return new TapMoments(
        tap.get("ofInput").getAsBoolean(), statistics, Matrices.of(array(prefix + "examples")));
  }

  private static boolean isSound(Statistic statistic) {
    return statistic.count() >= 0
        && statistic.arrays().values().stream().map(Tensor::toDoubles).allMatch(Matrices::finite);
  }

  private Batch batch(String prefix, JsonObject description) {
    List<Tensor> inputs = new ArrayList<>();
    Map<Integer, Tensor> masks = new HashMap<>();
    for (JsonElement type : Json.list(description.get("types"))) {
      Tensor mask = arrays.get(prefix + "mask" + inputs.size());
      if (mask != null) masks.put(inputs.size(), mask);
      inputs.add(
          array(prefix + "input" + inputs.size()).copy(ElementType.valueOf(type.getAsString())));
    }
    return new Batch(inputs, masks, description.get("normalised").getAsBoolean());
  }

  private Tensor array(String name) {
    Tensor array = arrays.get(name);
    if (array == null)
      throw new UncheckedIOException(new IOException("the array " + name + " is missing"));
    return array;
  }
}
