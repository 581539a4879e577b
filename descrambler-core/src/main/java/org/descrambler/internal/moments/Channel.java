package org.descrambler.internal.moments;

import java.util.List;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;

/**
 * What to read for one tap.
 *
 * @param control the same signal with shuffled weights, unless it is unwanted or can be derived
 * @param spools none, or where to keep the rows of the first half, the second half and the control
 */
public record Channel(
    Tap tap, int width, Probe signal, @Nullable Probe control, List<SignalSpool> spools) {
  public boolean ofInput() {
    return signal.point() == Probe.Point.INPUT;
  }
}
