package org.descrambler.spi;

import java.util.List;

/**
 * What kind of export a list of {@link Edit}s makes, and what it needs besides them.
 *
 * @param preserveNames whether each layer's name must give what it gave before. Every change of a
 *     signal is then undone by a fixed map.
 * @param exposed the signals that become outputs, after the model's own: Wx + b of an edit that has
 *     a map after it, or x of one that has a map before it
 */
public record ExportOptions(Kind kind, boolean preserveNames, List<Probe> exposed) {
  /** Those of {@link Network#writer()}. */
  public static final ExportOptions PLAIN = new ExportOptions(Kind.ROTATED, false, List.of());

  /** What the edits do to the weights. */
  public enum Kind {
    /** They are multiplied by orthogonal matrices. */
    ROTATED,
    /**
     * They are multiplied by other invertible matrices. An optimiser's steps no longer suit them,
     * so the edited layers are frozen.
     */
    STRETCHED,
    /**
     * They are factored. Each edit has a map before it with fewer rows than columns, which becomes
     * an ordinary layer without a bias.
     */
    REDUCED
  }

  public ExportOptions {
    exposed = List.copyOf(exposed);
  }
}
