package org.descrambler.dl4j;

import java.util.Optional;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.optimize.api.BaseTrainingListener;
import org.descrambler.History;
import org.descrambler.Result;
import org.descrambler.dl4j.internal.Dl4jNetwork;
import org.jspecify.annotations.Nullable;

/**
 * Descrambles during training, and keeps the objectives by epoch. Made by {@link DescramblingHook}.
 * DL4J ends an epoch only when it is fitted on an iterator.
 */
public final class DescramblingListener extends BaseTrainingListener {
  private final DescramblingHook hook;
  private final int period;
  private final boolean repeats;
  private int epoch;
  private History history = new History();
  private @Nullable Result latest;
  private boolean handedOut;
  private boolean fired;

  DescramblingListener(DescramblingHook hook, int period, boolean repeats) {
    this.hook = hook;
    this.period = period;
    this.repeats = repeats;
  }

  @Override
  public synchronized void onEpochEnd(Model network) {
    epoch++;
    if (repeats ? epoch % period != 0 : epoch != period) return;
    fired = true;
    hook.run(
        () -> network,
        result -> {
          history = history.with(epoch, result);
          // A copy of the network that no one else has seen is freed now, not at some later
          // collection.
          if (latest != null && !handedOut && latest.network() instanceof Dl4jNetwork old)
            old.release();
          handedOut = false;
          latest = result.withHistory(history);
          return latest;
        });
  }

  /** The objectives so far, with epochs counted from this listener's first. */
  public synchronized History history() {
    warnUnlessFired();
    return history;
  }

  /**
   * The most recent result, with the history attached. If the listener has not fired, a warning
   * says why.
   */
  public synchronized Optional<Result> latest() {
    warnUnlessFired();
    handedOut = true;
    return Optional.ofNullable(latest);
  }

  private void warnUnlessFired() {
    if (fired) return;
    DescramblingHook.warn(
        "The listener has not fired, so it has no result: it waits for epoch %s, and has seen %s end. DL4J ends an epoch only in fit(iterator), and only listeners added before that see it."
            .formatted(period, epoch));
  }
}
