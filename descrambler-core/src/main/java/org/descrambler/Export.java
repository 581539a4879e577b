package org.descrambler;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.spi.Tap;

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
    Path model,
    Optional<Path> report,
    Equivalence equivalence,
    Map<Tap, String> signals,
    List<String> notes) {}
