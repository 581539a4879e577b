package org.descrambler;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.descrambler.data.Npy;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** A matrix P for each of some taps, to apply again or to start a solver from. Immutable. */
public final class Rotations {
  /** Loose enough for a matrix that was kept in float32. */
  private static final double ORTHOGONAL = 1e-5;

  private final Map<Tap, DMatrixRMaj> matrices;

  /** Puts back the choices under which the rotations were found, so that they are scored alike. */
  private final Consumer<Settings> choices;

  private Rotations(Map<Tap, DMatrixRMaj> matrices, Consumer<Settings> choices) {
    this.matrices = matrices;
    this.choices = choices;
  }

  /** Rotations of your own. The matrices are copied. */
  public static Rotations of(Map<Tap, DMatrixRMaj> matrices) {
    if (matrices.isEmpty())
      throw new InputException("No rotation was given. Give one for at least one tap.");
    Map<Tap, DMatrixRMaj> copies = new LinkedHashMap<>();
    matrices.forEach((tap, p) -> copies.put(tap, p.copy()));
    return new Rotations(copies, settings -> {});
  }

  static Rotations of(Result result) {
    Map<Tap, DMatrixRMaj> matrices = new LinkedHashMap<>();
    result.taps().forEach(tap -> matrices.put(tap.tap(), tap.p()));
    return new Rotations(
        matrices,
        choices(
            result.settings().criterion, result.settings().nextWeight, result.settings().group));
  }

  /** Reads a saved result, given its folder or its result.json. */
  public static Rotations load(Path saved) {
    Path file =
        (Files.isDirectory(saved) ? saved.resolve(ResultFile.NAME) : saved)
            .toAbsolutePath()
            .normalize();
    try {
      JsonObject document = Json.read(file);
      Json.checkFormat(document, ResultFile.FORMAT, file.toString());
      List<JsonObject> taps =
          Json.list(document.get("taps")).stream().map(JsonElement::getAsJsonObject).toList();
      Map<Tap, DMatrixRMaj> matrices = new LinkedHashMap<>();
      for (JsonObject tap : taps) {
        Path matrix =
            file.resolveSibling(tap.get("directory").getAsString()).resolve("P.npy").normalize();
        if (!matrix.startsWith(requireNonNull(file.getParent())))
          throw new IOException("it points outside its own folder");
        matrices.put(
            new Tap(
                tap.get("layer").getAsString(),
                Side.valueOf(tap.get("tap").getAsString().toUpperCase(Locale.ROOT))),
            Npy.readMatrix(matrix));
      }
      JsonObject first = taps.get(0);
      return new Rotations(
          matrices,
          choices(
              criterion(first),
              first.get("nextWeight").getAsDouble(),
              Group.valueOf(first.get("group").getAsString().toUpperCase(Locale.ROOT))));
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "Cannot read the result "
              + file
              + (e instanceof IOException
                  ? ": " + InputException.reason(e)
                  : ": a field is missing or malformed")
              + ". Pass the folder that a run wrote.",
          e);
    }
  }

  /**
   * Null if the criterion came from a plug-in that is absent now; the rotations serve all the same.
   */
  private static @Nullable Criterion criterion(JsonObject tap) {
    String name = tap.get("criterion").getAsString();
    if (Criteria.all().stream().noneMatch(criterion -> criterion.name().equals(name))) return null;
    Criterion criterion = Criteria.named(name);
    for (Map.Entry<String, JsonElement> option : tap.getAsJsonObject("options").entrySet())
      criterion = criterion.with(option.getKey(), option.getValue().getAsString());
    return criterion;
  }

  private static Consumer<Settings> choices(
      @Nullable Criterion criterion, double nextWeight, Group group) {
    return settings -> {
      if (criterion != null) settings.criterion = criterion;
      settings.nextWeight = nextWeight;
      settings.group = group;
    };
  }

  public List<Tap> taps() {
    return List.copyOf(matrices.keySet());
  }

  /** A copy of one tap's P. */
  public DMatrixRMaj get(Tap tap) {
    return matrix(tap).copy();
  }

  DMatrixRMaj matrix(Tap tap) {
    DMatrixRMaj p = matrices.get(tap);
    if (p == null)
      throw new InputException(
          "There is no rotation for " + tap + ". There are some for " + taps() + ".");
    return p;
  }

  void restore(Settings settings) {
    choices.accept(settings);
  }

  /** Refuses a matrix that does not fit. A guess may be absent, but must be a proper rotation. */
  void check(Site site, Group group, boolean guess) {
    if (guess && !matrices.containsKey(site.tap())) return;
    DMatrixRMaj p = matrix(site.tap());
    String name = "The rotation for " + site.tap();
    if (p.numRows != site.width() || p.numCols != site.width()) {
      throw new InputException(
          name
              + " is "
              + p.numRows
              + " x "
              + p.numCols
              + ", but the layer has "
              + site.width()
              + " neurons. Use the model that it was found for.");
    }
    if (!Matrices.finite(p.data) || Matrices.orthogonalityError(Backends.algebra(), p) > ORTHOGONAL)
      throw new InputException(name + " is not orthogonal. Use a P.npy that a run wrote.");
    if (group == Group.PERMUTATION && Matrices.asOrder(p).isEmpty())
      throw new InputException(name + " is not a permutation. Use the rotation group.");
    if (guess && Backends.algebra().determinantSign(p) < 0)
      throw new InputException(
          name + " is a reflection, with determinant -1. Negate one of its rows.");
  }
}
