package org.descrambler;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;

/**
 * A saved result.
 *
 * @param model the descrambled model
 * @param report report.html, if it was wanted and descrambler-report is present
 * @param signals for each tap, the tensor or layer of the model that holds the descrambled signal
 * @param notes what the export leaves out, such as optimiser state
 */
public record Export(
    Path directory,
    @Nullable Path model,
    Optional<Path> report,
    @Nullable Equivalence equivalence,
    Map<Tap, String> signals,
    List<String> notes) {
  /**
   * False if {@link Result#undescrambled() nothing was descrambled}. Asking for the model or its
   * check is then an {@link InputException}.
   */
  public boolean hasModel() {
    return model != null;
  }

  @Override
  public Path model() {
    return written(model);
  }

  @Override
  public Equivalence equivalence() {
    return written(equivalence);
  }

  private static <T> T written(@Nullable T part) {
    if (part == null)
      throw new InputException(
          "Nothing was descrambled, so no model was written. Ask hasModel() first.");
    return part;
  }
}
