package org.descrambler.spi;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Carries out edits on a copy of a model, using only the format's stock layers. */
public interface ModelWriter {
  /**
   * Writes the edited model. Companion files go beside it. The model in memory stays as it is.
   *
   * @param provenance JSON to embed
   */
  Written write(List<Edit> edits, String provenance, Path file) throws IOException;

  /**
   * Those of {@link Written#notes} that can be told without writing, such as how the export trains
   * on.
   */
  default List<String> notes(List<Edit> edits) {
    return List.of();
  }

  /**
   * What a writer did.
   *
   * @param outputs by edited layer, the tensor or layer of the export that holds its Wx + b
   * @param inputs by edited layer, the tensor or layer of the export that holds its x
   * @param notes anything dropped, such as optimiser state
   */
  record Written(Map<String, String> outputs, Map<String, String> inputs, List<String> notes) {}
}
