package org.descrambler.spi;

import java.util.concurrent.CancellationException;

/** Watches a run, and may stop it. Calls may come from any thread. */
public interface Monitor {
  /** Says nothing and never cancels. */
  Monitor NONE = new Monitor() {};

  /**
   * Reports a stage's progress, in samples or in any other unit of work. The total is -1 when it is
   * not known.
   */
  default void progress(String stage, long done, long total) {}

  /** Something that the user should know. Results keep their notes too. */
  default void note(String message) {}

  /**
   * A sentence on the model's score or on what it uses, as soon as that is known. The result has
   * the same ones.
   */
  default void finding(String sentence) {}

  /** A finding that a short summary can leave out. By default it is one like any other. */
  default void detail(String sentence) {
    finding(sentence);
  }

  /** Once this is true, the run ends with a {@link CancellationException}. */
  default boolean cancelled() {
    return false;
  }

  /** Reports progress, and throws if the run is cancelled or its thread is interrupted. */
  default void step(String stage, long done, long total) {
    progress(stage, done, total);
    if (cancelled() || Thread.currentThread().isInterrupted())
      throw new CancellationException("Cancelled during: " + stage);
  }
}
